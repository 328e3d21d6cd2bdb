import { serve } from "zirconia/worker";
import { Jobs } from "../../../worker/gen/test.worker.js";
import { makeJobs } from "../../../worker/programs/actions.js";

await new Promise((resolve) => setTimeout(resolve, 100));
if (self.name === "reject") throw new Error("failed after an await");
serve(Jobs, (args) => makeJobs(args));
