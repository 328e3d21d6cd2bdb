import type { FidlError } from "zirconia";
import { startPool, startWorker, startWorkerSync } from "zirconia/worker";
import { Echo } from "./gen/example.echo.js";

const url = new URL(import.meta.url.endsWith(".ts") ? "./served.ts" : "./served.js", import.meta.url);
await using worker = startWorker(Echo, url);
console.log((await worker.echoString({ value: "worker" })).response);
// A worker must outlast a time with nothing to do.
await new Promise((resolve) => setTimeout(resolve, 100));
await worker.echoString({ value: "again" });
await using pool = startPool(Echo, url, { size: 2 });
console.log((await pool.echoString({ value: "pool" })).response);
using blocking = startWorkerSync(Echo, url);
console.log(blocking.echoString({ value: "blocking" }).response);
try {
  blocking.echoString({ value: "exit" });
} catch (error) {
  console.log((error as FidlError).reason);
}
