// The root is the thread that first calls `spawn`, usually the main thread. It makes the memory and the supervisor.
import type { MessagePort } from "node:worker_threads";
import { now } from "../../channel/index.js";
import { RootKeepAlive } from "../idle/root-keep-alive.js";
import { resolveStall } from "../idle/stall.js";
import { JoinedThread } from "../join/joined-thread.js";
import type { Ending, Request, SupervisorData } from "../join/messages.js";
import { joinIfSpawned } from "../join/worker-thread.js";
import { formatHeap } from "../memory/heap.js";
import { attachMemory, createMemory, ROOT, ROOT_IS_EXITING, sharedWords } from "../memory/memory.js";
import { transact } from "../memory/transaction.js";
import { isSupervisorWanted, SupervisorNeed, withdrawSupervisorNeed } from "../wake/supervisor-need.js";
import { bootScript, supervisorScript } from "./scripts.js";
import { clearUpAfter, noteLastWords, type SupervisedThread } from "./supervised-thread.js";

/** How long a root may go on blocking without a supervisor. A short program ends before that. */
const UNSUPERVISED_MS = 500;

type WatchRequest = Extract<Request, { kind: "watch" }>;

/**
 * The supervisor costs as much as a worker, and most programs have one worker and never block. So the root clears up
 * after a single worker itself, and starts the supervisor only when something needs it.
 */
class RootThread extends JoinedThread<RootKeepAlive> {
  /** The supervisor's end of the root's port, until the supervisor starts. */
  private supervisorPort: MessagePort | undefined;
  /** The one worker that no supervisor watches, and the request to kill it if there was one. */
  private ownWorker: { readonly watch: WatchRequest; kill?: Request } | undefined;
  private readonly blockingDeadline = now() + UNSUPERVISED_MS;

  constructor() {
    const { port1, port2 } = new (process.getBuiltinModule("node:worker_threads").MessageChannel)();
    attachMemory(createMemory(), ROOT);
    transact(formatHeap);
    super(port1, 0, new RootKeepAlive(port1));
    this.supervisorPort = port2;
    process.on("beforeExit", () => {
      if (resolveStall()) this.keepAlive.stay();
    });
    process.on("exit", () => Atomics.store(sharedWords, ROOT_IS_EXITING, 1));
  }

  override send(request: Request): void {
    if (this.supervisorPort !== undefined && this.tryHandleHere(request, this.supervisorPort)) return;
    this.requireSupervisor();
    super.send(request);
  }

  requireSupervisor(): void {
    const { supervisorPort: port, ownWorker } = this;
    if (port === undefined) return;
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    const workerData: SupervisorData = { memory: sharedWords.buffer, port, bootScript: bootScript() };
    // With no flags and no NODE_OPTIONS, so that no preloaded module runs there.
    const options = { name: "zirconia supervisor", eval: true, execArgv: [], env: {}, stdout: true, stderr: true };
    new Worker(supervisorScript(), { ...options, workerData, transferList: [port] }).unref();
    this.supervisorPort = this.ownWorker = undefined;
    if (ownWorker !== undefined) this.handOver(ownWorker.watch);
    if (ownWorker?.kill !== undefined) super.send(ownWorker.kill);
  }

  override prepareToBlock(): number {
    if (this.supervisorPort === undefined) return Infinity;
    const timeLeft = this.blockingDeadline - now();
    if (timeLeft > 0 && !isSupervisorWanted(SupervisorNeed.IF_ROOT_BLOCKS)) return timeLeft;
    this.requireSupervisor();
    return Infinity;
  }

  protected override handleControlWake(): void {
    if (isSupervisorWanted(SupervisorNeed.NOW)) this.requireSupervisor();
    super.handleControlWake();
  }

  private tryHandleHere(request: Request, reportPort: MessagePort): boolean {
    const { ownWorker } = this;
    if (isSupervisorWanted(SupervisorNeed.NOW)) return false;
    if (request.kind === "watch" && ownWorker === undefined) this.ownWorker = { watch: request };
    else if (request.kind === "kill" && ownWorker !== undefined) ownWorker.kill = request;
    else if (request.kind === "ended" && ownWorker !== undefined)
      this.clearUp(ownWorker.watch, request.ending, reportPort);
    else return false;
    return true;
  }

  private clearUp({ id, settings, port }: WatchRequest, ending: Ending, reportPort: MessagePort): void {
    const parent = { id: { index: ROOT, serial: 0 }, port: reportPort, hasEnded: false };
    const thread: SupervisedThread = { id, name: settings.name, parent, port, hasEnded: false, ending: {} };
    this.ownWorker = undefined;
    withdrawSupervisorNeed(SupervisorNeed.IF_ROOT_BLOCKS);
    clearUpAfter(thread, ending, (request) => noteLastWords(thread, request), new Map([[id.index, thread]]));
  }

  /** The port of a worker that has just died may have closed, and so cannot be sent. Any closed port says as much. */
  private handOver(watch: WatchRequest): void {
    try {
      super.send(watch);
    } catch (error) {
      if ((error as Error).name !== "DataCloneError") throw error;
      const { port1, port2 } = new (process.getBuiltinModule("node:worker_threads").MessageChannel)();
      super.send({ ...watch, port: port1 });
      port2.close();
    }
  }
}

let thisThread: JoinedThread | undefined;

/** This thread. One that `spawn` did not start becomes a root. */
export function joinThreads(): JoinedThread {
  thisThread ??= joinIfSpawned() ?? new RootThread();
  return thisThread;
}
