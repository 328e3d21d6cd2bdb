// Clearing up after a thread. The supervisor does it, or else the root for a worker that no supervisor watches.
import type { MessagePort, Worker } from "node:worker_threads";
import { type CloseCause, decodeError } from "../../channel/index.js";
import { quote } from "../../text/index.js";
import { freeThread } from "../idle/worker-states.js";
import type { Ending, ExitReport, Progress, Request } from "../join/messages.js";
import { ROOT } from "../memory/memory.js";
import { LockBusy, recoverLockFrom } from "../memory/transaction.js";
import { releaseAll } from "../objects/release.js";
import {
  claimedThreads,
  hasFinished,
  hasFlag,
  KILLED,
  parentSerialOf,
  type ThreadId,
  WATCHED,
} from "../wake/thread-table.js";
import { ALL_OBJECTS_KEY, CONTROL_KEY, endSleep, wakeThread } from "../wake/wake-keys.js";
import { mergeEndings, printFailure, toThreadExit } from "./exit.js";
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

/** Keeps what a thread says of its own end. False for any other request. */
export function noteLastWords(thread: SupervisedThread, request: Request): boolean {
  if (request.kind === "ending") {
    thread.ending = { ...request.ending, ...thread.ending };
    thread.progress = request.progress;
  } else if (request.kind === "cause") {
    thread.cause = { message: request.message, error: request.error && decodeError(request.error) };
  }
  return request.kind === "ending" || request.kind === "cause";
}

/**
 * The thread runs no more code. Passes its last requests to `handleRequest`, closes its handles, reports to its parent,
 * and removes it from `threads`, which has every thread that was started, by index.
 */
export function clearUpAfter(
  thread: SupervisedThread,
  ending: Ending,
  handleRequest: (request: Request) => void,
  threads: Map<number, SupervisedThread>,
): void {
  const { id, parent } = thread;
  thread.hasEnded = true;
  clearTimeout(thread.timer);
  recoverLockFrom(id.index);
  // Node crashes if a port is read during its `close` event.
  if (!thread.isPortClosed) takeLastRequests(thread.port, handleRequest);
  const report: ExitReport = {
    serial: id.serial,
    ending: mergeEndings(thread.ending, ending),
    wasKilled: hasFlag(id.index, KILLED),
    hasFinished: hasFinished(id.index),
  };
  const exit = toThreadExit(report);
  // Before its handles close, since PEER_CLOSED may well bring the whole process down.
  if (exit.error !== undefined && (parent.hasEnded || !hasFlag(id.index, WATCHED)))
    printFailure(thread.name, exit.error);
  if (exit.reason !== "returned") repeatLostWakes();
  const cause = causeOfExit(thread, exit);
  for (const index of claimedThreads()) {
    // The thread died in `spawn`, after it had claimed an entry for a child and before it asked for it to be started.
    if (parentSerialOf(index) === id.serial && !threads.has(index)) closeHandles(index, cause, () => freeThread(index));
  }
  closeHandles(id.index, cause, () => {
    if (!parent.hasEnded) {
      parent.port.postMessage(report);
      wakeThread(parent.id.index, CONTROL_KEY);
    }
    threads.delete(id.index);
    freeThread(id.index);
  });
}

function takeLastRequests(port: MessagePort, handleRequest: (request: Request) => void): void {
  const { receiveMessageOnPort } = process.getBuiltinModule("node:worker_threads");
  for (let got = receiveMessageOnPort(port); got !== undefined; got = receiveMessageOnPort(port)) {
    handleRequest(got.message as Request);
  }
  port.close();
}

/** A thread that was cut short may have changed an object and woken nobody. */
function repeatLostWakes(): void {
  for (const thread of [ROOT, ...claimedThreads()]) {
    wakeThread(thread, ALL_OBJECTS_KEY);
    endSleep(thread);
  }
}

function closeHandles(thread: number, cause: CloseCause, done: () => void): void {
  try {
    releaseAll(thread, cause);
  } catch (error) {
    if (!(error instanceof LockBusy)) throw error;
    setImmediate(closeHandles, thread, cause, done);
    return;
  }
  done();
}

/** What the peers of a thread's handles are told when those close. */
function causeOfExit(thread: SupervisedThread, exit: ThreadExit): CloseCause {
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
