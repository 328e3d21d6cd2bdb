import { addWait, describeNonHandle, Handle, Status, ZxError } from "../channel/index.js";
import { Job } from "./job.js";
import type { Cancellable } from "./task.js";
import { timeSlice } from "./time-slice.js";
import type { WatcherHost } from "./watcher.js";

/** Told the asserted signals, or CANCELED if the handle or the loop went away first. */
export type WaitCallback = (error: ZxError | undefined, signals: number) => void;

/** Calls back once. As in Zircon, a signal counts even if it is cleared again before the loop gets to run. */
export class SignalWait extends Job implements Cancellable {
  readonly handle: Handle;
  private readonly host: WatcherHost;
  private readonly wait: { cancel(): void };
  /** The signals that ended the wait; undefined if the handle went away. */
  private observed: number | undefined = undefined;
  private callback: WaitCallback | undefined;

  constructor(host: WatcherHost, handle: Handle, wanted: number, callback: WaitCallback) {
    super();
    if (!(handle instanceof Handle)) {
      throw new ZxError(Status.BAD_HANDLE, `expected a handle, got ${describeNonHandle(handle)}`);
    }
    host.checkOpen();
    this.handle = handle;
    this.host = host;
    this.callback = callback;
    this.wait = addWait(handle, wanted, (signals) => {
      this.observed = signals;
      // A loop that is shutting down is about to abandon the wait.
      if (!host.isShutDown) host.enqueue(this);
    });
    host.addWatcher(this);
  }

  run(): void {
    const { observed } = this;
    timeSlice.expectLongJob();
    this.finish()?.(observed === undefined ? cancellation("the handle was closed or moved") : undefined, observed ?? 0);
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
    this.wait.cancel();
    this.host.removeWatcher(this);
    return callback;
  }
}

function cancellation(cause: string): ZxError {
  return new ZxError(Status.CANCELED, `${cause} during the wait`);
}
