import { createHash } from "node:crypto";
import { serve } from "zirconia/worker";
import { Jobs } from "../gen/example.jobs.js";

serve(Jobs, {
  hash: ({ algorithm, data }) => ({ digest: createHash(algorithm).update(data).digest("hex") }),
});
