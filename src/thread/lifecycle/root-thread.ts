// The root is the thread that first calls `spawn`, usually the main thread. It makes the memory and the supervisor.
import { RootKeepAlive } from "../idle/root-keep-alive.js";
import { resolveStall } from "../idle/stall.js";
import { JoinedThread } from "../join/joined-thread.js";
import type { SupervisorData } from "../join/messages.js";
import { joinIfSpawned } from "../join/worker-thread.js";
import { formatHeap } from "../memory/heap.js";
import { attachMemory, createMemory, ROOT, ROOT_IS_EXITING, sharedWords } from "../memory/memory.js";
import { transact } from "../memory/transaction.js";
import { bootScript, supervisorScript } from "./scripts.js";

let thisThread: JoinedThread | undefined;

/** This thread. One that `spawn` did not start becomes a root. */
export function joinThreads(): JoinedThread {
  thisThread ??= joinIfSpawned() ?? becomeRoot();
  return thisThread;
}

/**
 * Keeps this thread and the process alive, and so keeps asynchronous calls from being taken for a deadlock, until
 * `releaseThread` has been called as often. The pair is cheap enough to use around each call.
 */
export function holdThread(): void {
  joinThreads().keepAlive.hold();
}

export function releaseThread(): void {
  joinThreads().keepAlive.release();
}

function becomeRoot(): JoinedThread {
  const { MessageChannel, Worker } = process.getBuiltinModule("node:worker_threads");
  const memory = createMemory();
  const { port1, port2 } = new MessageChannel();
  const workerData: SupervisorData = { memory, port: port2, bootScript: bootScript() };
  // With no flags and no NODE_OPTIONS, so that no preloaded module runs there.
  const options = { name: "zirconia supervisor", eval: true, execArgv: [], env: {}, stdout: true, stderr: true };
  new Worker(supervisorScript(), { ...options, workerData, transferList: [port2] }).unref();
  attachMemory(memory, ROOT);
  transact(formatHeap);
  const keepAlive = new RootKeepAlive(port1);
  process.on("beforeExit", () => {
    if (resolveStall()) keepAlive.stay();
  });
  process.on("exit", () => Atomics.store(sharedWords, ROOT_IS_EXITING, 1));
  return new JoinedThread(port1, 0, keepAlive);
}
