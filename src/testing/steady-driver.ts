import type { Driver } from "../async-loop/index.js";

/** The part of a test loop that its driver needs. */
export interface Driven {
  now(): number;
  /** Runs one job that is ready or due. False if there was none. */
  step(): boolean;
}

/** Runs a loop in microtasks without breaks for the host, whose timing would make the order differ between runs. */
export class SteadyDriver implements Driver {
  /** The calls of `settle` under way. They run the loop even if it is stopped. */
  holds = 0;
  private readonly loop: Driven;
  private isOn = false;
  private isAwake = false;

  constructor(loop: Driven) {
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
    return this.isOn || this.holds > 0;
  }
}
