// Decides when the thread's loops must stop for the host's timers and I/O. Reading the clock costs a sixth of a call, so
// jobs are timed one by one only until they have proved quick. After that the clock is read for every few jobs.
import { afterHostTurn, now } from "../channel/index.js";

/** How long loops may keep the thread. */
const SLICE_MS = 2;
/** How many jobs are timed after a sign that some may be long. */
const JOBS_TO_TIME = 256;
const JOBS_PER_CLOCK_CHECK = 8;
/** While jobs are timed, the wall clock only catches long stretches of code that runs between them. */
const TIMED_JOBS_PER_CLOCK_CHECK = 32;

class TimeSlice {
  /** True from the end of a slice until the host has had its turn. No job may run by itself meanwhile. */
  isOver = false;
  private end = 0;
  private jobsToTime = JOBS_TO_TIME;
  /** The time that the timed jobs of this slice took. */
  private spent = 0;
  private jobsUntilCheck = TIMED_JOBS_PER_CLOCK_CHECK;
  private readonly waiting: (() => void)[] = [];

  /** Gives what `jobEnded` needs: the time, or 0 for a job that is not timed. */
  jobStarting(): number {
    return this.jobsToTime > 0 ? now() : 0;
  }

  jobEnded(start: number): void {
    if (start !== 0) this.timedJobEnded(start);
    else if (--this.jobsUntilCheck <= 0) this.checkClock(JOBS_PER_CLOCK_CHECK);
  }

  /** The running job does other work than those before it, so their speed says nothing about its own. */
  expectLongJob(): void {
    this.jobsUntilCheck = this.jobsToTime > 0 ? this.jobsUntilCheck : 0;
    this.jobsToTime = Math.max(this.jobsToTime, JOBS_PER_CLOCK_CHECK);
  }

  /** Calls back in the next slice. Loops take turns to go first, so that one with long jobs starves no other. */
  afterBreak(resume: () => void): void {
    this.waiting.push(resume);
  }

  private timedJobEnded(start: number): void {
    this.jobsToTime--;
    this.spent += now() - start;
    if (this.spent >= SLICE_MS) this.takeBreak(true);
    else if (--this.jobsUntilCheck <= 0) this.checkClock(TIMED_JOBS_PER_CLOCK_CHECK);
  }

  private checkClock(jobsUntilNext: number): void {
    this.jobsUntilCheck = jobsUntilNext;
    const overrun = now() - this.end;
    if (overrun >= 0) this.takeBreak(overrun >= SLICE_MS);
  }

  private takeBreak(wasLong: boolean): void {
    this.isOver = true;
    if (wasLong) this.jobsToTime = JOBS_TO_TIME;
    // The first turn can come before Node's phase for timers, which a long job has probably made due.
    afterHostTurn(wasLong ? () => afterHostTurn(this.start) : this.start);
  }

  private readonly start = (): void => {
    this.isOver = false;
    this.spent = 0;
    this.end = now() + SLICE_MS;
    while (!this.isOver && this.waiting.length > 0) this.waiting.shift()?.();
  };
}

/** One for all of the thread's loops, or two of them could starve the host between them. */
export const timeSlice: TimeSlice = /* @__PURE__ */ new TimeSlice();
