// The receiving side of a wake: sleep, deliver the pending keys, let the work run, perhaps spin, and sleep again.
import { afterHostTurn, now, unfaked } from "../../channel/index.js";
import { notifyAllObjects, notifyObjects } from "./held-objects.js";
import type { KeepAlive } from "./hooks.js";
import { type SpinPolicy, spinUntil } from "./spin.js";
import { ALL_OBJECTS_KEY, CONTROL_KEY, hasPendingWake, nextWake, takeWakeKeys } from "./wake-keys.js";

/** How long messages may keep the thread before its timers and I/O get a turn. */
const SLICE_MS = 1;
/** The first part of a spin does nothing else. The rest lets the host run, since the next message may depend on it. */
const TIGHT_SPIN_MS = 0.012;

// Captured at load, so that a test which fakes timers does not stop IPC.
const nextTick = unfaked(process, "nextTick");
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
      settled.then(this.afterWork);
    } else {
      wake.then(this.wake);
      this.keepAlive.willSleep();
    }
  };

  private readonly wake = (): void => {
    this.keepAlive.woke();
    const time = now();
    this.sliceEnd = time + SLICE_MS;
    // With no spin to time, two microtasks will do: one for the loops, and one for a caller that awaited a reply.
    if (this.spin.skipsWait(time) && this.poll()) settled.then().then(this.sleep);
    else this.deliver();
  };

  private deliver(): void {
    if (this.poll()) settled.then(this.afterWork);
    else this.sleep();
  }

  /** A tick that is queued by a microtask runs once all microtasks have: the loops, and whatever awaited them. */
  private readonly afterWork = (): void => nextTick(this.chooseNextStep);

  private readonly chooseNextStep = (): void => {
    const time = now();
    if (time >= this.sliceEnd) {
      afterHostTurn(this.startSlice);
      return;
    }
    const spinLength = this.spin.beginWait(time);
    if (hasPendingWake()) {
      this.deliver();
    } else if (spinLength === 0) {
      this.sleep();
    } else {
      this.spinEnd = time + spinLength;
      spinUntil(time + TIGHT_SPIN_MS);
      this.continueSpin();
    }
  };

  private readonly startSlice = (): void => {
    this.sliceEnd = now() + SLICE_MS;
    this.chooseNextStep();
  };

  private readonly continueSpin = (): void => {
    if (hasPendingWake()) {
      this.spin.countHit();
      this.deliver();
    } else if (now() < this.spinEnd) {
      afterHostTurn(this.continueSpin);
    } else {
      this.spin.countMiss(this.spinEnd);
      this.sleep();
    }
  };
}
