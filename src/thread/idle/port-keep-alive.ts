import type { MessagePort } from "node:worker_threads";
import { afterHostTurn, type KernelObject } from "../../channel/index.js";
import { someHeldObject } from "../wake/held-objects.js";
import type { KeepAlive } from "../wake/hooks.js";

/** Whether something on this thread waits for an object whose other side is on another thread. */
export function awaitsOtherThreads(): boolean {
  return someHeldObject(isAwaitedFromAfar);
}

function isAwaitedFromAfar(object: KernelObject): boolean {
  return object.isAwaited && object.state.localPeer() === undefined;
}

/**
 * What the root's and a worker's keep-alive share: a port that is ref'd to keep the event loop alive, since a pending
 * `Atomics.waitAsync` does not, and a count of holds, each of which keeps the thread busy and so the process alive.
 */
export abstract class PortKeepAlive implements KeepAlive {
  protected holds = 0;
  protected isRefed = false;
  private readonly port: MessagePort;
  /** Whether `review` is sure to run: a hold may be taken and released for each call, so releasing does no more. */
  private isReviewDue = true;

  constructor(port: MessagePort) {
    this.port = port;
    port.unref();
  }

  abstract markActive(): void;

  /** Brings the port and the thread's state up to date, now that the thread has nothing to deliver. */
  protected abstract review(): void;

  woke(): void {
    this.isReviewDue = true;
  }

  willSleep(): void {
    this.isReviewDue = false;
    this.review();
  }

  /**
   * Keeps this thread and the process alive, and so keeps asynchronous calls from being taken for a deadlock, until
   * `release` has been called as often. The pair is cheap enough to use around each call.
   */
  hold(): void {
    if (this.holds++ > 0) return;
    this.markActive();
    this.setRefed(true);
  }

  release(): void {
    if (--this.holds > 0 || this.isReviewDue) return;
    this.isReviewDue = true;
    afterHostTurn(() => this.willSleep());
  }

  protected setRefed(isRefed: boolean): void {
    if (isRefed === this.isRefed) return;
    this.isRefed = isRefed;
    if (isRefed) this.port.ref();
    else this.port.unref();
  }
}
