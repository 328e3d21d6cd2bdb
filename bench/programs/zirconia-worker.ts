import { serve } from "zirconia/worker";
import { Echo } from "../gen/jobs.js";

serve(Echo, { echo: ({ value }) => ({ value }) });
