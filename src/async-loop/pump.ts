import { afterHostTurn, now, startTimer } from "../channel/index.js";

/** The part of a loop that a pump drives. */
export interface Pumped {
  /** Runs one ready job. False if there was none. */
  runOne(): boolean;
  /** Makes ready the timers that are due. */
  releaseDueTimers(): void;
}

/** Decides when a loop runs by itself. */
export interface Driver {
  start(): void;
  stop(): void;
  /** There is work. It never runs on the caller's stack. */
  wake(): void;
  /** Says when the loop's first timer is due. */
  setAlarm(due: number): void;
}

/** How long loops may keep the thread before its timers and I/O get a turn. */
const SLICE_MS = 2;
/** Reading the clock costs a tenth of a call, so it is read only this often. */
const JOBS_PER_CLOCK_CHECK = 32;

// The slice is shared by all of the thread's loops, or two of them could starve the host between them.
let jobsUntilClockCheck = JOBS_PER_CLOCK_CHECK;
let sliceEnd = 0;

// A reaction on a settled promise is cheaper than queueMicrotask, and no fake-timer library replaces it.
const settled: Promise<void> = /* @__PURE__ */ Promise.resolve();

/** Runs a loop on JavaScript's event loop: in microtasks for speed, with regular breaks for the host. */
export class Pump implements Driver {
  private readonly loop: Pumped;
  private isOn = false;
  /** Whether a drain is under way or on its way. */
  private isAwake = false;
  private alarmDue = Infinity;
  private stopAlarm: (() => void) | undefined;

  constructor(loop: Pumped) {
    this.loop = loop;
  }

  start(): void {
    this.isOn = true;
    this.wake();
  }

  stop(): void {
    this.isOn = false;
    this.setAlarm(Infinity);
  }

  wake(): void {
    if (this.isAwake || !this.isOn) return;
    this.isAwake = true;
    settled.then(this.drain);
  }

  /** The host timer keeps the process alive, so none is left without need. */
  setAlarm(due: number): void {
    const wanted = this.isOn ? due : Infinity;
    // An alarm that rings early is harmless, and cheaper than moving it for each call that has a timeout.
    if (wanted !== Infinity && wanted >= this.alarmDue) return;
    this.stopAlarm?.();
    this.alarmDue = wanted;
    this.stopAlarm = wanted === Infinity ? undefined : startTimer(this.ring, Math.max(0, wanted - now()));
  }

  private readonly ring = (): void => {
    this.alarmDue = Infinity;
    this.stopAlarm = undefined;
    this.loop.releaseDueTimers();
  };

  private readonly drain = (): void => {
    while (this.isOn && this.loop.runOne()) {
      if (--jobsUntilClockCheck > 0) continue;
      jobsUntilClockCheck = JOBS_PER_CLOCK_CHECK;
      if (now() < sliceEnd) continue;
      // Until the break has come, every other loop takes one too.
      jobsUntilClockCheck = 0;
      afterHostTurn(this.resume);
      return;
    }
    this.isAwake = false;
  };

  private readonly resume = (): void => {
    jobsUntilClockCheck = JOBS_PER_CLOCK_CHECK;
    sliceEnd = now() + SLICE_MS;
    this.drain();
  };
}

/** Keeps the process alive until it is released. */
export interface ProcessHold {
  readonly done: Promise<void>;
  release(): void;
}

export function holdProcess(): ProcessHold {
  let stopTimer: () => void;
  let finish: () => void;
  const renew = (): void => {
    stopTimer = startTimer(renew, Infinity);
  };
  renew();
  return {
    done: new Promise((resolve) => {
      finish = resolve;
    }),
    release: (): void => {
      stopTimer();
      finish();
    },
  };
}
