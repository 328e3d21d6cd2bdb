import { type Handle, type KernelObject, type Observer, Rights } from "../channel/index.js";
import { Job } from "./job.js";

/** The part of a loop that a watcher needs. */
export interface WatcherHost {
  enqueue(job: Job): void;
  post(callback: () => void): unknown;
  readonly isShutDown: boolean;
  /** Throws if the loop has shut down. */
  checkOpen(): void;
  addWatcher(watcher: Job): void;
  removeWatcher(watcher: Job): void;
}

/**
 * Runs on its loop for as long as a wanted signal is asserted. After each turn it goes to the back of the queue, so a
 * busy handle starves no other.
 */
export abstract class Watcher extends Job implements Observer {
  readonly handle: Handle;
  previousObserver: Observer | null = null;
  nextObserver: Observer | null = null;
  /** Null once the watcher has stopped. */
  private object: KernelObject | null;
  protected readonly host: WatcherHost;
  private wanted: number;

  constructor(host: WatcherHost, handle: Handle, wanted: number) {
    super();
    this.handle = handle;
    this.object = handle.access(Rights.WAIT, "wait on");
    this.host = host;
    this.wanted = wanted | 0;
    host.addWatcher(this);
    this.object.observe(this);
    this.changed();
  }

  get isWatching(): boolean {
    return this.object !== null;
  }

  /** One turn of work. `signals` includes a wanted one. */
  protected abstract ready(signals: number): void;

  /** The watcher has stopped because its loop shut down or its handle became invalid. */
  protected abstract interrupted(cause: "shutdown" | "handle"): void;

  deadlockReason(_txid: number): string | undefined {
    return undefined;
  }

  /** Changes the signals that the watcher runs for. */
  want(signals: number): void {
    if (this.wanted === (signals | 0)) return;
    this.wanted = signals | 0;
    this.changed();
  }

  /** False if the watcher had already stopped. */
  stop(): boolean {
    const object = this.object;
    if (object === null) return false;
    this.object = null;
    object.unobserve(this);
    this.host.removeWatcher(this);
    return true;
  }

  changed(): void {
    if (!this.isQueued && this.object !== null && this.object.state.signals() & this.wanted) this.host.enqueue(this);
  }

  cancelled(): void {
    this.object = null;
    this.host.removeWatcher(this);
    this.interrupted("handle");
  }

  run(): void {
    const signals = this.object === null ? 0 : this.object.state.signals();
    if ((signals & this.wanted) === 0) return;
    try {
      this.ready(signals);
    } finally {
      this.changed();
    }
  }

  abandon(): void {
    if (this.stop()) this.interrupted("shutdown");
  }
}
