import { Job } from "./job.js";
import { timeSlice } from "./time-slice.js";
import type { Timer } from "./timer-heap.js";

/** Work that a loop has yet to run. */
export interface Cancellable extends Disposable {
  /** Stops the work from running. False if it has already run or been cancelled. */
  cancel(): boolean;
}

let taskCount = 0;

/** A callback that runs once, now or when it is due. */
export class Task extends Job implements Timer, Cancellable {
  readonly due: number;
  readonly sequence: number = taskCount++;
  heapIndex = -1;
  private callback: (() => void) | undefined;
  private readonly onCancel: ((task: Task) => void) | undefined;

  constructor(callback: () => void, due = 0, onCancel?: (task: Task) => void) {
    super();
    this.callback = callback;
    this.due = due;
    this.onCancel = onCancel;
  }

  run(): void {
    const callback = this.callback;
    this.callback = undefined;
    timeSlice.expectLongJob();
    callback?.();
  }

  abandon(): void {
    this.callback = undefined;
  }

  cancel(): boolean {
    if (this.callback === undefined) return false;
    this.callback = undefined;
    this.onCancel?.(this);
    return true;
  }

  [Symbol.dispose](): void {
    this.cancel();
  }
}
