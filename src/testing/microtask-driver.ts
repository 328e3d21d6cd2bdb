import type { Driver } from "../async-loop/index.js";

/** The part of a test loop that its driver needs. */
export interface DrivenTestLoop {
  now(): number;
  /** Runs one job that is ready or due. False if there was none. */
  step(): boolean;
}

/** Runs a loop in microtasks without breaks for the host, whose timing would make the order differ between runs. */
export class MicrotaskDriver implements Driver {
  /** The calls of `settle` under way. They run the loop even if it is stopped. */
  settling = 0;
  /** Set by a `quit` during `settle`, until the caller of `settle` has seen the loop as it was then. */
  isPaused = false;
  private readonly loop: DrivenTestLoop;
  private isOn = false;
  private isAwake = false;

  constructor(loop: DrivenTestLoop) {
    this.loop = loop;
  }

  start(): void {
    this.isOn = true;
    this.wake();
  }

  stop(): void {
    this.isOn = false;
  }

  wake(): void {
    if (this.isAwake || !this.mayRun) return;
    this.isAwake = true;
    Promise.resolve().then(() => {
      while (this.mayRun && this.loop.step());
      this.isAwake = false;
    });
  }

  setAlarm(due: number): void {
    if (due <= this.loop.now()) this.wake();
  }

  private get mayRun(): boolean {
    return !this.isPaused && (this.isOn || this.settling > 0);
  }
}
