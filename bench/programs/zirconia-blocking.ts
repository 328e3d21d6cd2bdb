import { startWorkerSync } from "zirconia/worker";
import { Echo } from "../gen/jobs.js";

const worker = startWorkerSync(Echo, new URL("./zirconia-worker.js", import.meta.url));
for (let i = 0; i < Number(process.argv[2]); i++) {
  const value = `n${i}`;
  if (worker.echo({ value }).value !== value) throw new Error("Wrong reply");
}
