import { joinThreads } from "./root-thread.js";
import { spawnModule } from "./spawn-module.js";
import type { SpawnOptions } from "./spawn-options.js";
import type { Thread } from "./thread.js";

/**
 * Runs a JavaScript or TypeScript module on a new thread, and calls its default export with `(handles, args)`. The
 * handles' peers can be used at once. The thread ends when that call has returned and nothing is left to wait for.
 *
 * @example
 * const { clientEnd, serverEnd } = createEndpoints(Echo);
 * const thread = spawn(new URL("./server.js", import.meta.url), { handles: [serverEnd] });
 *
 * @throws A `ZxError` if an option is wrong, or if shared memory or the table of threads is full. The handles are closed.
 */
export function spawn(module: URL | string, options: SpawnOptions = {}): Thread {
  const thread = spawnModule(module, options);
  // The caller may wait for the thread, or for one that it starts, in ways of its own.
  joinThreads().requireSupervisor();
  return thread;
}
