import type { Worker } from "node:worker_threads";
import type { Child, JoinedThread } from "../join/joined-thread.js";
import type { Ending, ExitReport, Job, WorkerData, WorkerSettings } from "../join/messages.js";
import { currentThread, ROOT, sharedWords } from "../memory/memory.js";
import { KILLED, setFlag, type ThreadId, WATCHED } from "../wake/thread-table.js";
import { endingFor, mergeEndings, printFailure, toThreadExit } from "./exit.js";
import { bootScript } from "./scripts.js";
import type { Thread, ThreadExit } from "./thread.js";

/** Only Node is known to close a dead worker's ports, which is how the supervisor hears of a worker not its own. */
const IS_NODE = process.versions.bun === undefined && process.versions.deno === undefined;

/** A parent's view of its child. */
export class SpawnedThread implements Thread, Child {
  readonly name: string;
  isWatched = false;
  /** Like `exited`, but reading it does not keep the parent alive. */
  readonly ended: Promise<ThreadExit>;
  private readonly parent: JoinedThread;
  private readonly id: ThreadId;
  private printsFailure: boolean;
  private settle: ((exit: ThreadExit) => void) | undefined;
  /** Set while a worker that this thread started itself is running. */
  private worker: Worker | undefined;
  private report: ExitReport | undefined;
  private endingFromNode: Ending = {};

  constructor(parent: JoinedThread, job: Job, settings: WorkerSettings) {
    this.name = settings.name;
    this.parent = parent;
    this.id = job.id;
    this.ended = new Promise((resolve) => {
      this.settle = resolve;
    });
    this.printsFailure = job.notTakenMessage === undefined;
    if (!this.printsFailure) setFlag(job.id, WATCHED);
    const hasStarted = currentThread === ROOT && IS_NODE && this.tryStartHere(job, settings);
    if (!hasStarted) parent.send({ kind: "start", job, settings });
    parent.children.set(job.id.serial, this);
    parent.keepAlive.markActive();
  }

  get exited(): Promise<ThreadExit> {
    this.isWatched = true;
    this.printsFailure = false;
    setFlag(this.id, WATCHED);
    return this.ended;
  }

  kill(): Promise<ThreadExit> {
    if (this.report === undefined) {
      this.parent.keepAlive.markActive();
      setFlag(this.id, KILLED);
      this.parent.send({ kind: "kill", id: this.id });
      this.worker?.terminate();
    }
    return this.exited;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.kill();
  }

  reported(report: ExitReport): void {
    this.report = report;
    if (this.worker === undefined) this.finish(report);
    else this.worker.ref();
  }

  /**
   * The root starts its workers itself. The first then boots beside the supervisor and not after it, and each inherits
   * what Node passes only to a direct child, such as the data of `setEnvironmentData`.
   */
  private tryStartHere(job: Job, settings: WorkerSettings): boolean {
    const { MessageChannel, Worker } = process.getBuiltinModule("node:worker_threads");
    const { port1, port2 } = new MessageChannel();
    const { name, resourceLimits } = settings;
    const workerData: WorkerData = { memory: sharedWords.buffer, port: port2, job };
    try {
      this.worker = new Worker(bootScript(), { name, resourceLimits, eval: true, workerData, transferList: [port2] });
    } catch {
      // The other way meets the same error, and reports it as it does for any parent.
      port1.close();
      return false;
    }
    let failure: Ending | undefined;
    this.worker.on("error", (thrown) => {
      failure ??= endingFor(thrown);
    });
    this.worker.on("exit", (code) => this.workerExited({ ...failure, code })).unref();
    this.parent.send({ kind: "watch", id: job.id, settings, port: port1 });
    return true;
  }

  private workerExited(ending: Ending): void {
    this.worker = undefined;
    this.endingFromNode = ending;
    if (this.report === undefined) this.parent.send({ kind: "ended", id: this.id, ending });
    else this.finish(this.report);
  }

  private finish(report: ExitReport): void {
    const exit = toThreadExit({ ...report, ending: mergeEndings(report.ending, this.endingFromNode) });
    // The supervisor prints the failures that it knows of.
    if (exit.error !== undefined && report.ending.error === undefined && this.printsFailure) {
      printFailure(this.name, exit.error);
    }
    this.settle?.(exit);
  }
}
