import { serve } from "zirconia/worker";
import { Echo } from "./gen/example.echo.js";

serve(Echo, {
  echoString: ({ value }) => (value === "exit" ? process.exit(3) : { response: value.toUpperCase() }),
  sendString: () => {},
});
