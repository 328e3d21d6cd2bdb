// A worker lets its event loop run dry, since Node has no other way to tell that it has no timer or I/O left.
import { afterHostTurn, type KernelObject, now, Signals, startTimer } from "../../channel/index.js";
import { currentThread } from "../memory/memory.js";
import { someHeldObject } from "../wake/held-objects.js";
import { BACKGROUND, IDLE } from "../wake/thread-table.js";
import { awaitsOtherThreads, PortKeepAlive } from "./port-keep-alive.js";
import { isRootInterested, leaveBusyState, markBusy } from "./worker-states.js";

/**
 * When its loop runs dry, Node waits for the compiler's background jobs, which would stall a quick exchange. So after
 * several wakes at short intervals, a timer keeps the loop alive until the wakes stop.
 */
const SHORT_INTERVAL_MS = 2;
const WAKES_BEFORE_DELAY = 4;
const IDLE_DELAY_MS = 20;
/** How many turns of the event loop a background worker gives its servers to read what they were sent. */
const TURNS_TO_READ = 1000;

export class WorkerKeepAlive extends PortKeepAlive {
  private isBackground = false;
  private isBusy = true;
  private lastWake = -Infinity;
  private quickWakes = 0;
  private cancelDelay: (() => void) | undefined;
  private turnsLeft = 0;

  override woke(): void {
    super.woke();
    this.becomeBusy();
    const time = now();
    this.quickWakes = time - this.lastWake < SHORT_INTERVAL_MS ? this.quickWakes + 1 : 0;
    this.lastWake = time;
    if (this.quickWakes >= WAKES_BEFORE_DELAY) this.delayIdle();
  }

  markActive(): void {
    if (this.isBusy) return;
    this.becomeBusy();
    // The caller may be a `beforeExit` listener, and without another turn the thread would end.
    afterHostTurn(() => this.review());
  }

  /** The event loop has run dry, but another thread may yet give it work. */
  becomeIdle(): void {
    this.isBusy = false;
    this.setRefed(true);
    leaveBusyState(currentThread, IDLE);
  }

  /** From now on, the end of the process may cut the worker's own timers and I/O short. */
  runInBackground(): void {
    this.isBackground = true;
    this.review();
  }

  /** The module has loaded, and its default export has returned. */
  moduleReturned(): void {
    // Node says when the loop runs dry.
  }

  /** Lets the event loop run dry as soon as it can. */
  stopDelayingIdle(): void {
    this.quickWakes = 0;
    this.cancelDelay?.();
    this.cancelDelay = undefined;
  }

  /** Whether the loop must not run dry, and the thread can at most go to the background. */
  protected mustStay(): boolean {
    return false;
  }

  protected delayEnded(): void {
    // The loop can now run dry.
  }

  protected review(): void {
    if (!this.isBusy || this.holds > 0) return;
    const mustStay = this.mustStay();
    this.setRefed(mustStay);
    if (!(this.isBackground || mustStay) || !isRootInterested()) return;
    const isTrying = this.turnsLeft > 0;
    this.turnsLeft = TURNS_TO_READ;
    if (!isTrying) afterHostTurn(this.tryBackground);
  }

  private readonly tryBackground = (): void => {
    if (--this.turnsLeft > 0 && someHeldObject(hasUnreadInput)) {
      afterHostTurn(this.tryBackground);
      return;
    }
    this.turnsLeft = 0;
    if (!this.isBusy || this.holds > 0) return;
    this.isBusy = false;
    leaveBusyState(currentThread, BACKGROUND);
  };

  private becomeBusy(): void {
    if (this.isBusy) return;
    this.isBusy = true;
    markBusy();
  }

  protected delayIdle(): void {
    this.cancelDelay ??= startTimer(() => {
      this.cancelDelay = undefined;
      if (now() - this.lastWake < SHORT_INTERVAL_MS) this.delayIdle();
      else this.delayEnded();
    }, IDLE_DELAY_MS);
  }
}

/**
 * Deno ends a worker whose loop runs dry, with no `beforeExit`. So there a worker looks shortly after each activity, and
 * stays in the background if it awaits another thread.
 */
export class DenoKeepAlive extends WorkerKeepAlive {
  override markActive(): void {
    this.delayIdle();
    super.markActive();
  }

  override moduleReturned(): void {
    this.delayIdle();
  }

  override stopDelayingIdle(): void {
    // The delay is what makes the thread look again.
  }

  protected override delayEnded(): void {
    this.review();
  }

  protected override mustStay(): boolean {
    return awaitsOtherThreads();
  }
}

function hasUnreadInput(object: KernelObject): boolean {
  return object.isAwaited && (object.state.signals() & Signals.READABLE) !== 0;
}
