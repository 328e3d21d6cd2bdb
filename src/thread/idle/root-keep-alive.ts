// The root keeps the process alive while any worker is busy, since the workers themselves are unref'd.
import { now, startTimer } from "../../channel/index.js";
import { BUSY, claimedThreads, loadField, STATE } from "../wake/thread-table.js";
import { CONTROL_KEY, wakeThread } from "../wake/wake-keys.js";
import { awaitsOtherThreads, PortKeepAlive } from "./port-keep-alive.js";
import { RootInterest, setRootInterest, workersAreIdle } from "./worker-states.js";

/**
 * Asking the workers to report when they are idle costs a wake on each side, too much to pay after every call. So only
 * the first few requests go at once. Later ones wait for a small share of the time that threads have been in use.
 */
const PROMPT_REQUESTS = 3;
const DELAY_SHARE = 1 / 16;
const MAX_DELAY_MS = 250;

/** Whether no worker is a reason for the process to stay. A background worker is one only while the root waits for it. */
export function mayProcessExit(): boolean {
  return workersAreIdle(false) || (workersAreIdle(true) && !awaitsOtherThreads());
}

export class RootKeepAlive extends PortKeepAlive {
  private readonly startTime = now();
  private requests = 0;
  private cancelTimer: (() => void) | undefined;

  override woke(): void {
    super.woke();
    setRootInterest(RootInterest.NONE);
  }

  markActive(): void {
    if (this.isRefed) return;
    this.setRefed(true);
    if (this.holds === 0) setRootInterest(RootInterest.WAKE_WHEN_IDLE);
  }

  /** Keeps the process alive until the workers are idle, and the root's event loop has had another turn. */
  stay(): void {
    this.hold();
    this.release();
  }

  protected review(): void {
    if (this.holds > 0 || this.tryUnref() || this.cancelTimer !== undefined) return;
    if (this.requests < PROMPT_REQUESTS) this.requestIdleReport();
    else this.requestLater(Math.min(MAX_DELAY_MS, (now() - this.startTime) * DELAY_SHARE));
  }

  private tryUnref(): boolean {
    if (!mayProcessExit()) return false;
    this.setRefed(false);
    setRootInterest(RootInterest.NONE);
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    return true;
  }

  private requestLater(delay: number): void {
    this.cancelTimer = startTimer(() => {
      this.cancelTimer = undefined;
      if (this.holds === 0) this.requestIdleReport();
    }, delay);
  }

  private requestIdleReport(): void {
    this.requests++;
    this.setRefed(true);
    setRootInterest(RootInterest.WAKE_WHEN_IDLE);
    if (this.tryUnref()) return;
    // Only background workers are in the way, and nothing signals that the root has stopped waiting for them.
    if (workersAreIdle(true)) this.requestLater(MAX_DELAY_MS);
    // A worker in a quick exchange puts off going idle until it gets this.
    for (const thread of claimedThreads()) if (loadField(thread, STATE) === BUSY) wakeThread(thread, CONTROL_KEY);
  }
}
