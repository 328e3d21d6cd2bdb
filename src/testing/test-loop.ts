import { Loop, type LoopOptions, swapDefaultLoop } from "../async-loop/index.js";
import { afterHostTurn, Status, setVirtualClock, type VirtualClock, ZxError } from "../channel/index.js";
import { MicrotaskDriver } from "./microtask-driver.js";
import { ShuffledQueue } from "./shuffled-queue.js";

/** Settings for a new test loop. */
export interface TestLoopOptions extends LoopOptions {
  /** Run ready work without being told to, so that a call can simply be awaited. True by default. */
  autoRun?: boolean | undefined;
  /** Varies the order among ready handles; the same seed gives the same order. Without one it is first come, first served. */
  seed?: number | undefined;
  /** Callbacks in one stretch past which the loop fails and shuts down. 1,000,000 by default. */
  maxSteps?: number | undefined;
}

/** The test loops that are open. The newest is the thread's default loop and its clock. */
const openLoops: TestLoop[] = [];
let displacedLoop: Loop | undefined;

/**
 * A loop whose time starts at 0 and moves only when told to. It is the thread's default loop until it is disposed.
 *
 * @example
 * using loop = new TestLoop();
 * loop.postDelayed(ring, 60_000);
 * await loop.advance(60_000); // calls `ring` without waiting a minute
 */
export class TestLoop extends Loop {
  /** The seed that the loop was given. */
  readonly seed: number | undefined;
  private readonly maxSteps: number;
  private readonly microtasks = new MicrotaskDriver({ now: () => this.time, step: () => this.step() });
  private time = 0;
  /** Callbacks in this stretch: a call of `settle` or `advance`, or else a turn of the host's event loop. */
  private steps = 0;
  private isResetPending = false;
  private isAdvancing = false;
  private runaway: ZxError | undefined;

  private readonly clock: VirtualClock = {
    now: () => this.time,
    startTimer: (callback, delay) => {
      const task = this.postDelayed(callback, delay);
      return () => task.cancel();
    },
    timeToNextTimer: () => this.timeToNextTimer(),
    skip: (duration) => {
      this.time += duration;
      this.timersChanged();
    },
  };

  /** Makes the loop, which is this thread's default until it is disposed. */
  constructor({ autoRun = true, seed, maxSteps = 1_000_000, onError }: TestLoopOptions = {}) {
    super({ autoRun, onError });
    this.driver.stop();
    if (seed !== undefined && !Number.isSafeInteger(seed)) throw invalid("seed must be an integer", seed);
    if (!(maxSteps >= 1)) throw invalid("maxSteps must be at least 1", maxSteps);
    this.seed = seed;
    this.maxSteps = maxSteps;
    this.driver = this.microtasks;
    if (autoRun) this.microtasks.start();
    if (seed !== undefined) this.ready = new ShuffledQueue(seed);
    const previous = swapDefaultLoop(this);
    if (openLoops.push(this) === 1) displacedLoop = previous;
    setVirtualClock(this.clock);
  }

  /** Virtual milliseconds since the loop was made. */
  override now(): number {
    return this.time;
  }

  /** Runs the loop and pending promises until neither has anything left to do. No virtual time passes. */
  settle(): Promise<void> {
    return this.drive(() => this.quiesce());
  }

  /** Moves time on by `duration` milliseconds, settling first and at each timer on the way. */
  async advance(duration: number): Promise<void> {
    if (!Number.isFinite(duration) || duration < 0) throw invalid("time advances by 0 or more milliseconds", duration);
    if (this.isAdvancing) throw new ZxError(Status.BAD_STATE, "time is already advancing: await the earlier call");
    const end = this.time + duration;
    this.isAdvancing = true;
    try {
      await this.drive(async () => {
        await this.quiesce();
        while (this.time < end && !this.isQuitting) {
          this.time = Math.max(this.time, Math.min(end, this.timers.first?.due ?? end));
          await this.quiesce();
        }
      });
    } finally {
      this.isAdvancing = false;
    }
  }

  /** Also ends `settle` or `advance` after the current callback, with time where it is. If neither is under way, the next. */
  override quit(): void {
    super.quit();
    if (this.microtasks.settling === 0) return;
    this.isQuitting = true;
    this.microtasks.isPaused = true;
  }

  /** Ends the loop for good, and gives the thread its former default loop and real time back. */
  override shutdown(): void {
    const index = openLoops.indexOf(this);
    if (index < 0) return;
    openLoops.splice(index, 1);
    const newest = openLoops.at(-1);
    swapDefaultLoop(newest ?? displacedLoop);
    setVirtualClock(newest?.clock);
    super.shutdown();
  }

  /** @internal */
  override runOne(): boolean {
    if (!this.ready.isEmpty) this.countStep();
    return super.runOne();
  }

  /** @internal Only the newest loop's time can move while the thread blocks. */
  override timeToNextTimer(): number {
    const time = super.timeToNextTimer();
    return time === 0 || openLoops.at(-1) === this ? time : Infinity;
  }

  private async drive(run: () => Promise<void>): Promise<void> {
    if (this.runaway !== undefined) throw this.runaway;
    this.checkOpen();
    if (this.microtasks.settling++ === 0) this.steps = 0;
    this.microtasks.isPaused = this.isQuitting;
    try {
      await run();
    } finally {
      if (--this.microtasks.settling === 0) this.endStretch();
    }
  }

  private endStretch(): void {
    this.steps = 0;
    if (!this.takeQuit()) return;
    afterHostTurn(() => {
      this.microtasks.isPaused = this.isQuitting && this.microtasks.settling > 0;
      this.microtasks.wake();
    });
  }

  /** Waits for a whole turn of the host's loop, and so for every pending promise, in which nothing runs here. */
  private async quiesce(): Promise<void> {
    for (let before = -1; before !== this.steps && !this.isQuitting; ) {
      before = this.steps;
      this.microtasks.wake();
      await new Promise<void>(afterHostTurn);
      if (this.runaway !== undefined) throw this.runaway;
    }
  }

  private step(): boolean {
    try {
      return this.runWhileBlocked();
    } catch (error) {
      // `settle` throws it, if it is there to.
      if (this.microtasks.settling === 0) this.report(error);
      return false;
    }
  }

  private countStep(): void {
    if (++this.steps > this.maxSteps) {
      const seed = this.seed === undefined ? "" : ` with seed ${this.seed}`;
      const summary = `the test loop${seed} ran ${this.maxSteps} callbacks without coming to rest, and has shut down`;
      this.runaway = new ZxError(Status.BAD_STATE, `${summary}. If that much work is meant, raise maxSteps`);
      this.shutdown();
      throw this.runaway;
    }
    if (this.isResetPending || this.microtasks.settling > 0) return;
    this.isResetPending = true;
    afterHostTurn(() => {
      this.isResetPending = false;
      if (this.microtasks.settling === 0) this.steps = 0;
    });
  }
}

function invalid(rule: string, value: unknown): ZxError {
  return new ZxError(Status.INVALID_ARGS, `${rule}, not ${String(value)}`);
}
