// Node tells only the root how a worker that the root started has ended, and the root may be blocked. So the supervisor
// watches the worker's port, which closes however the worker ends, and works out the reason for itself.
import type { Ending, WorkerSettings } from "../join/messages.js";
import { ROOT_IS_EXITING, sharedWords } from "../memory/memory.js";
import { hasFinished, hasFlag, hasStarted, KILLED, preventStart } from "../wake/thread-table.js";
import { createWorker } from "./create-worker.js";
import { endingFor } from "./exit.js";
import type { SupervisedThread } from "./supervised-thread.js";

/** A root that is not blocked says within this time why its worker died. */
const ROOT_REPORT_MS = 100;
/** Node stops the workers one by one when the process exits, and the supervisor must not take that for their failure. */
const PROCESS_EXIT_MS = 10_000;
/** A worker that fails very early does not even close its port, so a start that takes this long is looked into. */
const SLOW_START_MS = 2000;
/** How much longer than an empty worker, which began later, the real one may take to reach its first line. */
const START_GRACE_MS = 10_000;

/** Calls `end` once the thread runs no more code. It may call it again, or after the root has reported the end. */
export function watchRootWorker(
  thread: SupervisedThread,
  settings: WorkerSettings,
  end: (ending: Ending) => void,
): void {
  const { id } = thread;

  function after(delay: number, step: () => void): void {
    clearTimeout(thread.timer);
    if (!thread.hasEnded) thread.timer = setTimeout(step, delay);
  }

  function failStart(thrown: unknown): void {
    if (preventStart(id)) end(endingFor(thrown));
  }

  /** Whatever stops the worker before its first line, such as a preloaded module, should stop an empty one too. */
  function tryEmptyWorker(): void {
    if (hasStarted(id.index)) return;
    const giveUp = (): void => failStart(new Error("the thread never reached its first line"));
    try {
      createWorker("process.exit()", settings)
        .on("error", failStart)
        .on("exit", () => hasStarted(id.index) || after(thread.isPortClosed ? 0 : START_GRACE_MS, giveUp));
    } catch (thrown) {
      failStart(thrown);
    }
  }

  /** Only a kill and a full heap stop a thread without running its exit listeners. */
  function assumeFullHeap(): void {
    const error = new Error("the thread stopped without running its exit listeners, as it does when its heap is full");
    end(endingFor(Object.assign(error, { code: "ERR_WORKER_OUT_OF_MEMORY" })));
  }

  after(SLOW_START_MS, tryEmptyWorker);
  thread.port.on("close", () => {
    if (thread.hasEnded) return;
    const delay = Atomics.load(sharedWords, ROOT_IS_EXITING) === 1 ? PROCESS_EXIT_MS : ROOT_REPORT_MS;
    if (thread.ending.code !== undefined || hasFlag(id.index, KILLED) || hasFinished(id.index)) end({});
    else after(delay, hasStarted(id.index) ? assumeFullHeap : tryEmptyWorker);
  });
}
