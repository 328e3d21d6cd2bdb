import {
  checkSignals,
  describeNonHandle,
  Handle,
  type KernelObject,
  type Observer,
  Rights,
  Status,
  ZxError,
} from "../channel/index.js";
import { Job } from "./job.js";
import type { Cancellable } from "./task.js";
import { timeSlice } from "./time-slice.js";
import type { WatcherHost } from "./watcher.js";

/** Told the asserted signals, or CANCELED if the handle or the loop went away first. */
export type WaitCallback = (error: ZxError | undefined, signals: number) => void;

/** Calls back once. As in Zircon, a signal counts even if it is cleared again before the loop gets to run. */
export class SignalWait extends Job implements Observer, Cancellable {
  readonly handle: Handle;
  previousObserver: Observer | null = null;
  nextObserver: Observer | null = null;
  /** Null once the outcome is known. */
  private object: KernelObject | null;
  private readonly host: WatcherHost;
  private readonly wanted: number;
  /** The signals that ended the wait; 0 if the handle went away. */
  private observed = 0;
  private callback: WaitCallback | undefined;

  constructor(host: WatcherHost, handle: Handle, wanted: number, callback: WaitCallback) {
    super();
    if (!(handle instanceof Handle)) {
      throw new ZxError(Status.BAD_HANDLE, `expected a handle, got ${describeNonHandle(handle)}`);
    }
    checkSignals(wanted);
    this.handle = handle;
    this.object = handle.access(Rights.WAIT, "wait on");
    this.host = host;
    this.wanted = wanted;
    this.callback = callback;
    host.addWatcher(this);
    this.object.observe(this);
    this.changed();
  }

  changed(): void {
    const signals = this.object?.state.signals() ?? 0;
    if ((signals & this.wanted) === 0) return;
    this.observed = signals >>> 0;
    this.unobserve();
    this.host.enqueue(this);
  }

  cancelled(): void {
    this.object = null;
    // A loop that is shutting down is about to abandon the wait.
    if (!this.host.isShutDown) this.host.enqueue(this);
  }

  deadlockReason(): undefined {
    return undefined;
  }

  run(): void {
    const error = this.observed === 0 ? cancellation("the handle was closed or moved") : undefined;
    timeSlice.expectLongJob();
    this.finish()?.(error, this.observed);
  }

  abandon(): void {
    this.finish()?.(cancellation("the loop shut down"), 0);
  }

  cancel(): boolean {
    return this.finish() !== undefined;
  }

  [Symbol.dispose](): void {
    this.finish();
  }

  /** Ends the wait, and gives the callback if it is still owed a call. */
  private finish(): WaitCallback | undefined {
    const callback = this.callback;
    this.callback = undefined;
    this.unobserve();
    this.host.removeWatcher(this);
    return callback;
  }

  private unobserve(): void {
    this.object?.unobserve(this);
    this.object = null;
  }
}

function cancellation(cause: string): ZxError {
  return new ZxError(Status.CANCELED, `${cause} during the wait`);
}
