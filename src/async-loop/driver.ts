import { now, startTimer } from "../channel/index.js";
import { timeSlice } from "./time-slice.js";

/** Decides when a loop runs by itself. */
export interface Driver {
  start(): void;
  stop(): void;
  /** The loop has work. That work never runs on the caller's stack. */
  wake(): void;
  /** Says when the loop's first timer is due. */
  setAlarm(due: number): void;
}

/** The part of a loop that a driver runs. */
export interface DrivenLoop {
  /** Runs one ready job. False if there was none. */
  runOne(): boolean;
  /** Makes ready the timers that are due. */
  releaseDueTimers(): void;
}

// A reaction on a settled promise is cheaper than queueMicrotask, and no fake-timer library replaces it.
const settled: Promise<void> = /* @__PURE__ */ Promise.resolve();

/** Runs a loop on JavaScript's event loop: in microtasks for speed, with regular breaks for the host's timers and I/O. */
export class HostDriver implements Driver {
  private readonly loop: DrivenLoop;
  private isOn = false;
  /** Whether `drain` is running or scheduled. */
  private isAwake = false;
  private alarmDue = Infinity;
  private stopAlarm: (() => void) | undefined;

  constructor(loop: DrivenLoop) {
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

  /** The alarm is a host timer, which keeps the process alive, so it is set only while a loop timer needs it. */
  setAlarm(due: number): void {
    const wanted = this.isOn ? due : Infinity;
    // An alarm that fires early is harmless, and cheaper than moving it for each call that has a timeout.
    if (wanted !== Infinity && wanted >= this.alarmDue) return;
    this.stopAlarm?.();
    this.alarmDue = wanted;
    this.stopAlarm = wanted === Infinity ? undefined : startTimer(this.onAlarm, Math.max(0, wanted - now()));
  }

  private readonly onAlarm = (): void => {
    this.alarmDue = Infinity;
    this.stopAlarm = undefined;
    this.loop.releaseDueTimers();
  };

  private readonly drain = (): void => {
    while (!timeSlice.isOver) {
      const start = timeSlice.jobStarting();
      if (!this.isOn || !this.loop.runOne()) {
        this.isAwake = false;
        return;
      }
      timeSlice.jobEnded(start);
    }
    timeSlice.afterBreak(this.drain);
  };
}
