// Starts worker threads on this very copy of the package, be it the TypeScript source or the build.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Worker, type WorkerOptions } from "node:worker_threads";
import { Status, ZxError } from "../../channel/index.js";
import { IS_SOURCE } from "./import-module.js";

/**
 * The first code that a thread runs. It must be JavaScript, and work both as a script and as a module, because the
 * thread inherits `--input-type` along with the other flags. Node 20 does not pass `--import tsx` on to workers.
 */
const BOOT = `import("node:worker_threads").then(async ({ workerData: { entry, tsx, alarm, data } }) => {
  if (alarm) {
    const { writeSync } = await import("node:fs");
    process.on("uncaughtExceptionMonitor", (error) => writeSync(2, String(error?.stack) + "\\n"));
    process.on("exit", () => Atomics.store(alarm, 0, 1));
  }
  if (tsx) (await import(tsx)).register();
  (await import(entry)).main(data);
});`;

type Entry = "supervisor" | "worker";

/** Throws unless this copy of the package can start threads. */
export function checkLaunchable(): void {
  const url = entryUrl("supervisor");
  if (url.protocol === "file:" && existsSync(fileURLToPath(url))) return;
  const problem = `cannot start a thread without ${url.href}: when bundling, leave the zirconia package external`;
  throw new ZxError(Status.NOT_FOUND, problem);
}

/** Runs the entry's `main` on a new thread. If that thread ever ends, it sets `alarm`. */
export function launch(entry: Entry, data: unknown, options: WorkerOptions, alarm?: Int32Array): Worker {
  const tsx = IS_SOURCE ? import.meta.resolve("tsx/esm/api") : undefined;
  return new Worker(BOOT, { ...options, eval: true, workerData: { entry: entryUrl(entry).href, tsx, alarm, data } });
}

function entryUrl(entry: Entry): URL {
  return new URL(`./${entry}.${IS_SOURCE ? "ts" : "js"}`, String(import.meta.url));
}
