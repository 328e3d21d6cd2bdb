import { serve } from "zirconia/worker";
import { Jobs } from "../../../worker/gen/test.worker.js";
import { makeJobs } from "../../../worker/programs/actions.js";

serve(Jobs, (args) => makeJobs(args, (line) => postMessage(line)));
