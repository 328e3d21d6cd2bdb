// The receiving side of a wake: sleep, deliver the pending keys, let the work run, perhaps spin, and sleep again.
import { type SpinPolicy, timeSlice } from "../../async-loop/index.js";
import { afterHostTurn, now } from "../../channel/index.js";
import { notifyAllObjects, notifyObjects, outgoing } from "./held-objects.js";
import type { KeepAlive } from "./hooks.js";
import { ALL_OBJECTS_KEY, CONTROL_KEY, hasPendingWake, lookForWake, nextWake, takeWakeKeys } from "./wake-keys.js";

/** How long messages may keep the thread before its timers and I/O get a turn. */
const SLICE_MS = 1;
/** Each step of a spin looks this many times more than the last, so the first steps hardly delay other microtasks. */
const LOOKS_INCREMENT = 4;
const MAX_LOOKS = 128;
/** The steps in which the work of a wake may send its answer, before it is taken to be waiting for the host. */
const STEPS_TO_ANSWER = 8;

const settled = Promise.resolve();

// Each step of the listener inherits the AsyncLocalStorage context of the step before. The first step is chained here,
// at load, so that the context of whoever first calls `spawn` is not kept and shown to every handler.
let runFirstStep: (step: () => void) => void;
new Promise<() => void>((resolve) => {
  runFirstStep = resolve;
}).then((step) => step());

/** Tells this thread's objects what other threads have changed. A thread has one, which does not keep it alive. */
export class WakeListener {
  private readonly keepAlive: KeepAlive;
  private readonly spin: SpinPolicy;
  private readonly onControl: () => void;
  private wasObserved = false;
  private sliceEnd = 0;
  private spinEnd = 0;
  private spinSteps = 0;

  constructor(keepAlive: KeepAlive, spin: SpinPolicy, onControl: () => void) {
    this.keepAlive = keepAlive;
    this.spin = spin;
    this.onControl = onControl;
    runFirstStep(this.sleep);
  }

  /** Delivers the pending keys. False if nothing observed their objects. A blocked thread calls this itself. */
  poll(): boolean {
    if (!hasPendingWake()) return false;
    this.keepAlive.markActive();
    outgoing.hasNotified = false;
    this.wasObserved = false;
    takeWakeKeys(this.deliverKey);
    return this.wasObserved;
  }

  private readonly deliverKey = (key: number): void => {
    if (key === CONTROL_KEY) {
      this.onControl();
    } else if (key === ALL_OBJECTS_KEY) {
      notifyAllObjects();
      this.wasObserved = true;
      this.onControl();
    } else if (notifyObjects(key)) {
      this.wasObserved = true;
    }
  };

  private readonly sleep = (): void => {
    const wake = nextWake();
    if (wake === undefined) {
      settled.then(this.chooseNextStep);
    } else {
      wake.then(this.wake);
      this.keepAlive.willSleep();
    }
  };

  private readonly wake = (): void => {
    this.keepAlive.woke();
    const time = now();
    this.sliceEnd = time + SLICE_MS;
    if (!this.deliver(this.spin.skipsWait(time) ? this.sleep : this.chooseNextStep)) this.sleep();
  };

  /**
   * The next step waits for two microtasks: one for the loops, and one for a caller that awaited a reply. False, with no
   * next step, if nothing had work to do: the close of an end that nobody watches must not end the wait for a reply.
   */
  private deliver(nextStep: () => void): boolean {
    if (!this.poll()) return false;
    settled.then().then(nextStep);
    return true;
  }

  private readonly chooseNextStep = (): void => {
    const time = now();
    if (time >= this.sliceEnd || timeSlice.isOver) {
      afterHostTurn(this.startSlice);
      return;
    }
    const spinLength = this.spin.beginWait(time);
    if (this.deliver(this.chooseNextStep)) return;
    if (spinLength === 0) {
      this.sleep();
    } else {
      this.spinEnd = time + spinLength;
      this.spinSteps = 0;
      this.continueSpin();
    }
  };

  private readonly startSlice = (): void => {
    this.sliceEnd = now() + SLICE_MS;
    this.chooseNextStep();
  };

  /**
   * A spin is a chain of microtasks, which lets other promises settle and costs far less than turns of the host. It takes
   * those only while this thread has sent nothing, since the next message may then depend on a timer or I/O here.
   */
  private readonly continueSpin = (): void => {
    if (lookForWake(Math.min(MAX_LOOKS, ++this.spinSteps * LOOKS_INCREMENT)) && this.deliver(this.chooseNextStep)) {
      this.spin.countHit();
    } else if (this.spinSteps < STEPS_TO_ANSWER) {
      settled.then(this.continueSpin);
    } else if (now() >= this.spinEnd) {
      this.spin.countMiss(this.spinEnd);
      this.sleep();
    } else if (outgoing.hasNotified) {
      settled.then(this.continueSpin);
    } else {
      afterHostTurn(this.continueSpin);
    }
  };
}
