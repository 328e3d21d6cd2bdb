import { isUrl, Status, ZxError } from "../../channel/index.js";
import type { ProcessEndpoint } from "../../link/index.js";
import { nodeHosts } from "./hooks.js";
import type { Host, HostSettings } from "./host.js";
import { isWorker, type WorkerLike, webWorkerHost } from "./web-worker.js";

/**
 * Where a worker runs. A URL or a path means a thread over shared memory. A function makes any other host: a Web
 * Worker, a Worker of Node or a child process.
 */
export type WorkerSource = URL | string | (() => WorkerLike | ProcessEndpoint);

const EXAMPLE = '() => new Worker(new URL("./worker.js", import.meta.url), { type: "module" })';

export function checkSource(source: unknown): void {
  if (typeof source === "function") return;
  if (!isUrl(source) && (typeof source !== "string" || source === "")) {
    throw new ZxError(
      Status.INVALID_ARGS,
      `expected the URL of the worker's module, or a function that makes the worker, such as ${EXAMPLE}`,
    );
  }
  if (nodeHosts !== undefined) return;
  throw new ZxError(Status.NOT_SUPPORTED, `a URL means a thread of Node; in a browser, give a function: ${EXAMPLE}`);
}

/** Starts a worker from a source that has passed `checkSource`. */
export function startHost(source: WorkerSource, settings: HostSettings): Host {
  if (typeof source !== "function") return nodeHosts?.startThread(source, settings) as Host;
  let made: unknown;
  const create = (): unknown => {
    made = source();
    return made;
  };
  if (nodeHosts === undefined) create();
  const host = nodeHosts?.start(create, settings);
  if (host !== undefined) return host;
  if (isWorker(made)) return webWorkerHost(made, settings);
  const got = made instanceof Promise ? "a promise" : made === undefined ? "nothing" : "something else";
  throw new ZxError(Status.INVALID_ARGS, `the function must return a new Worker or child process, but returned ${got}`);
}
