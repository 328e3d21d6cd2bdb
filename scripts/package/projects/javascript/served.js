import { serve } from "zirconia/worker";
import { Echo } from "./gen/example.echo.js";

serve(Echo, { echoString: ({ value }) => ({ response: `${value} from serve` }), sendString() {} });
