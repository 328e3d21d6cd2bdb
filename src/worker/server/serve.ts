import { checkServer, type Handlers, methodTable, type Protocol } from "../../binding/index.js";
import { Status, ZxError } from "../../channel/index.js";
import { nodeHosts } from "../host/hooks.js";
import { connectToPage } from "../host/web-worker.js";
import { WorkerMain } from "./worker-main.js";

/** The handlers of a worker. If it is disposable, it is disposed of when the worker is closed, after its last call. */
export type WorkerServer<P extends Protocol> = Handlers<P> & Partial<Disposable & AsyncDisposable>;

/** Makes a worker's handlers from the `args` that it was started with. Calls wait until it has finished. */
export type ServerFactory<P extends Protocol, Args> = (args: Args) => WorkerServer<P> | Promise<WorkerServer<P>>;

let hasServed = false;

/**
 * Serves `protocol` to the parent that started this worker, until the parent closes it. The same file runs on a thread,
 * in a Web Worker and in a child process. Calls that were made before `serve` wait for it.
 *
 * @throws A `ZxError` if this is not a worker, or if it serves already.
 * @example
 * serve(Jobs, { hash: async ({ data }, { signal }) => ({ digest: await digestOf(data, signal) }) });
 * @example
 * serve(Words, async ({ path }: { path: string }) => {
 *   const words = new Set((await readFile(path, "utf8")).split("\n"));
 *   return { check: ({ word }) => ({ isKnown: words.has(word) }) };
 * });
 */
export function serve<P extends Protocol, Args = unknown>(
  protocol: P,
  server: WorkerServer<NoInfer<P>> | ServerFactory<NoInfer<P>, Args>,
): void {
  methodTable(protocol);
  if (typeof server !== "function") checkServer(protocol, server, {});
  if (hasServed) {
    const cure = "to serve more, compose the protocols into one, or pass server ends in its calls";
    throw new ZxError(Status.ALREADY_BOUND, `a worker calls serve() once; ${cure}`);
  }
  const parent = nodeHosts?.connectToParent() ?? connectToPage();
  if (parent === undefined) {
    throw new ZxError(
      Status.BAD_STATE,
      "serve() was called outside a worker: start this file with startWorker or startPool, and do not import it. " +
        "A child that serves over stdio needs ZIRCONIA_WORKER=stdio in any `env` that it is given",
    );
  }
  hasServed = true;
  new WorkerMain(parent, protocol, typeof server === "function" ? (server as (args: unknown) => object) : () => server);
}
