// Node runs signal listeners on the event loop, so one for SIGINT would keep Ctrl-C from ending a blocked process.
// A script that is run with `breakOnSigint` is the one thing that the signal can interrupt.
import type { Context } from "node:vm";
import { type Blocker, now, Status, ZxError } from "../../channel/index.js";
import { waitForWake } from "../wake/wake-keys.js";

/** Shorter waits are left alone: watching for the signal starts a thread, and drops one that Node has yet to deliver. */
const WATCH_AFTER_MS = 100;

const longWaits = new WeakMap<Blocker, { readonly start: number; wasInterrupted: boolean }>();
let context: Context | undefined;

/**
 * As `waitForWake`, but runs the SIGINT listeners if that signal comes. They may only have begun a shutdown that needs
 * the event loop, so a second signal during the same wait throws CANCELED.
 */
export function waitInterruptibly(blocker: Blocker, timeout: number): boolean {
  // Node gives signals only to the main thread.
  const { isMainThread } = process.getBuiltinModule("node:worker_threads");
  if (!isMainThread || process.listenerCount("SIGINT") === 0) return waitForWake(timeout);
  const wait = longWaits.get(blocker) ?? { start: now(), wasInterrupted: false };
  longWaits.set(blocker, wait);
  const unwatched = wait.start + WATCH_AFTER_MS - now();
  // True, as for a needless wake: the caller looks again, and comes back for the rest of its time.
  if (unwatched > 0) return waitForWake(Math.min(timeout, unwatched)) || unwatched < timeout;
  const vm = process.getBuiltinModule("node:vm");
  context ??= vm.createContext();
  context.wait = () => waitForWake(timeout);
  try {
    return vm.runInContext("wait()", context, { breakOnSigint: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
  }
  process.emit("SIGINT", "SIGINT");
  if (wait.wasInterrupted) throw new ZxError(Status.CANCELED, "the wait was interrupted by a second SIGINT");
  wait.wasInterrupted = true;
  return true;
}
