import type { MessagePort, Worker } from "node:worker_threads";
import type { CloseCause } from "../../channel/index.js";
import { quote } from "../../text/index.js";
import type { Ending, Progress } from "../join/messages.js";
import type { ThreadId } from "../wake/thread-table.js";
import type { ThreadExit } from "./thread.js";

/** A thread as the supervisor sees it. The root is no more than this. */
export interface Requester {
  readonly id: ThreadId;
  readonly port: MessagePort;
  hasEnded: boolean;
}

export interface SupervisedThread extends Requester {
  readonly name: string;
  readonly parent: Requester;
  /** Undefined if the root started the thread. */
  worker?: Worker;
  /** What the thread has said of its own end. */
  ending: Ending;
  progress?: Progress;
  /** What the thread gave `setExitCause`. */
  cause?: CloseCause;
  /** The port has delivered all its messages, and closed. */
  isPortClosed?: boolean;
  /** The next step of watch-root-worker.ts. */
  timer?: NodeJS.Timeout;
}

/** What the peers of a thread's handles are told when those close. */
export function causeOfExit(thread: SupervisedThread, exit: ThreadExit): CloseCause {
  return thread.cause ?? { message: `thread ${quote(thread.name)} ${describeExit(thread, exit)}`, error: exit.error };
}

function describeExit({ progress }: SupervisedThread, { reason, code, error }: ThreadExit): string {
  const notTaken = progress?.notTakenMessage;
  if (reason === "out-of-memory") return "ran out of memory";
  if (error === undefined) {
    if (reason === "killed") return "was killed";
    if (reason === "returned") return "has finished";
    return notTaken === undefined ? `exited with code ${code}` : `exited with code ${code}: ${notTaken}`;
  }
  if (error.message === notTaken) return `has finished: ${notTaken}`;
  return `${progress?.hasLoaded ? "crashed" : "failed to load"}: ${error}`;
}
