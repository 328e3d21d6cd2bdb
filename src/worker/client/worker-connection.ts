import type { MethodEntry, Teardown } from "../../binding/index.js";
import { BackgroundConnection } from "./background-connection.js";
import { ManagedWorker } from "./managed-worker.js";
import type { WorkerSettings } from "./options.js";

/** Starts a worker and calls it. Its calls keep the process alive, and its end is the worker's end. */
export abstract class WorkerConnection extends BackgroundConnection {
  readonly worker: ManagedWorker;
  /** Whether a two-way call awaits its reply. */
  hasPendingCalls = false;
  /** How long the worker may take to finish once the connection has ended. */
  timeToFinish: number;

  constructor(settings: WorkerSettings) {
    const worker = new ManagedWorker(settings);
    super(settings.table, worker.channel, settings.loop);
    this.worker = worker;
    worker.callersTold = this.ended;
    this.timeToFinish = settings.closeTimeout;
    this.onPendingChange = (isPending): void => {
      this.hasPendingCalls = isPending;
      if (isPending) {
        worker.keepAlive.hold();
      } else {
        worker.keepAlive.release();
        this.callsSettled();
      }
    };
  }

  /** The last pending two-way call has settled. */
  protected abstract callsSettled(): void;

  override send(method: MethodEntry, request: unknown): void {
    super.send(method, request);
    if (this.teardown === undefined) this.worker.countOneWayCall();
  }

  override end(teardown: Teardown): void {
    if (this.teardown !== undefined) return;
    if (this.hasPendingCalls) this.worker.isFailureKnown = true;
    super.end(teardown);
    this.worker.stop(this.timeToFinish);
  }
}
