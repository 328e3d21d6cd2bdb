import { getEventListeners } from "node:events";
import { startTimer } from "../../../channel/index.js";

const POLL_MS = 20;

/**
 * The signals that a component has got from `AbortSignal.timeout`. Node does not wait for their timers, so a component
 * that only waits for one would pass for deadlocked. This keeps the thread running while one has a listener.
 */
export class AbortTimeouts {
  private signals: AbortSignal[] = [];
  private stopTimer: (() => void) | undefined;

  get isPending(): boolean {
    return this.stopTimer !== undefined;
  }

  add(signal: AbortSignal): void {
    this.signals.push(signal);
    this.stopTimer ??= startTimer(() => this.poll(), POLL_MS);
  }

  clear(): void {
    this.stopTimer?.();
    this.stopTimer = undefined;
    this.signals = [];
  }

  private poll(): void {
    this.signals = this.signals.filter((signal) => !signal.aborted && getEventListeners(signal, "abort").length > 0);
    this.stopTimer = this.signals.length > 0 ? startTimer(() => this.poll(), POLL_MS) : undefined;
  }
}
