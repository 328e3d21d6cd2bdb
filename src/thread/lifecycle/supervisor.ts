// The thread that starts all workers and clears up after them. Only a worker's parent hears of its end, and any other
// parent might be blocked. It runs no user code, and carries no messages.
import { inspect } from "node:util";
import { MessageChannel, type MessagePort, receiveMessageOnPort, type Worker } from "node:worker_threads";
import { attachMemory, ROOT, SUPERVISOR, sharedWords } from "../memory/memory.js";
import { LockBusy, recoverLockFrom } from "../memory/transaction.js";
import { releaseAll } from "../objects/release.js";
import { EVERYTHING, NUDGE, ring, rouse } from "../wake/doorbell.js";
import {
  claimedThreads,
  freeThread,
  hasFinished,
  isWatched,
  parentSerialOf,
  type ThreadId,
} from "../wake/thread-table.js";
import { reportError, type ThreadExit } from "./exit.js";
import { launch } from "./launch.js";
import type { Request, SpawnRequest, SupervisorData, WorkerData } from "./messages.js";
import { writeNow } from "./output.js";

interface Member {
  readonly id: ThreadId;
  readonly port: MessagePort;
  hasEnded: boolean;
}

interface Supervised extends Member {
  readonly name: string;
  readonly parent: Member;
  worker?: Worker;
  wasKilled: boolean;
  failure?: { readonly thrown: unknown };
}

/** By index, until their entries are free again. */
const workers = new Map<number, Supervised>();

export function main({ memory, port }: SupervisorData): void {
  attachMemory(memory, SUPERVISOR);
  serve({ id: { index: ROOT, serial: 0 }, port, hasEnded: false });
}

function serve(member: Member): void {
  member.port.on("message", (request: Request) => handle(member, request));
}

function handle(sender: Member, request: Request): void {
  if (request.kind === "spawn") {
    start(sender, request);
    return;
  }
  const thread = workers.get(request.id.index);
  if (thread?.id.serial !== request.id.serial || thread.hasEnded) return;
  thread.wasKilled = true;
  thread.worker?.terminate();
}

function start(parent: Member, { id, name, moduleUrl, handles, args, trace, env, resourceLimits }: SpawnRequest): void {
  const { port1, port2 } = new MessageChannel();
  const thread: Supervised = { id, name, parent, port: port1, hasEnded: false, wasKilled: false };
  workers.set(id.index, thread);
  serve(thread);
  try {
    const data: WorkerData = { memory: sharedWords.buffer, port: port2, id, moduleUrl, handles, args, trace };
    thread.worker = launch("worker", data, { name, env, resourceLimits, transferList: [port2] });
  } catch (thrown) {
    thread.failure = { thrown };
    ended(thread, 1);
    return;
  }
  thread.worker.on("error", (thrown) => {
    thread.failure ??= { thrown };
  });
  thread.worker.on("exit", (code) => ended(thread, code));
}

function ended(thread: Supervised, code: number): void {
  const { id, parent, port, failure } = thread;
  thread.hasEnded = true;
  recoverLockFrom(id.index);
  const reason = reasonFor(thread);
  // Before its handles close, since PEER_CLOSED may well bring the whole process down.
  if (failure !== undefined && (parent.hasEnded || !isWatched(id.index))) {
    writeNow(2, `Thread ${JSON.stringify(thread.name)} failed: ${inspect(failure.thrown)}\n`);
  }
  for (let got = receiveMessageOnPort(port); got !== undefined; got = receiveMessageOnPort(port)) {
    handle(thread, got.message as Request);
  }
  port.close();
  if (reason !== "returned") makeUpForLostRings();
  for (const index of claimedThreads()) {
    // It died in `spawn`, after it had claimed an entry for the child and before it asked for it to be started.
    if (parentSerialOf(index) === id.serial && !workers.has(index)) closeHandles(index, () => freeThread(index));
  }
  closeHandles(id.index, () => {
    if (!parent.hasEnded) {
      const error = failure === undefined ? undefined : reportError(failure.thrown);
      parent.port.postMessage({ serial: id.serial, reason, code: reason === "killed" ? 1 : code, error });
      ring(parent.id.index, NUDGE);
    }
    workers.delete(id.index);
    freeThread(id.index);
  });
}

function reasonFor({ id, failure, wasKilled }: Supervised): ThreadExit["reason"] {
  if (failure !== undefined) {
    const code = (failure.thrown as NodeJS.ErrnoException | undefined)?.code;
    return code === "ERR_WORKER_OUT_OF_MEMORY" ? "out-of-memory" : "error";
  }
  if (wasKilled) return "killed";
  return hasFinished(id.index) ? "returned" : "exited";
}

/** A thread that was cut short may have changed an object and told nobody. */
function makeUpForLostRings(): void {
  for (const thread of [ROOT, ...claimedThreads()]) {
    ring(thread, EVERYTHING);
    rouse(thread);
  }
}

function closeHandles(thread: number, done: () => void): void {
  try {
    releaseAll(thread);
  } catch (error) {
    if (!(error instanceof LockBusy)) throw error;
    setImmediate(closeHandles, thread, done);
    return;
  }
  done();
}
