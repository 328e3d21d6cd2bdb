import { appendFileSync, existsSync } from "node:fs";
import { serve, startWorker } from "zirconia/worker";
import { Jobs } from "../gen/test.worker.js";
import { makeJobs } from "./actions.js";

await new Promise((resolve) => setImmediate(resolve));

serve(Jobs, async (args: { log?: string; needs?: string }) => {
  const log = (line) => args?.log && appendFileSync(args.log, `${line}\n`);
  if (args?.needs && !existsSync(args.needs)) {
    log("refused");
    throw new Error("a file is missing");
  }
  process.on("exit", () => log("exit hook"));
  return makeJobs(args, log, () => startWorker(Jobs, new URL(import.meta.url)));
});
