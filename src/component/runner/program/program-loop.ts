import { Loop } from "../../../async-loop/index.js";
import { DEFAULT_QUEUE_LIMIT, type Handle, messageCost, Signals } from "../../../channel/index.js";

/** A task that posts itself again cannot prevent a stop for more jobs than this. */
const MAX_FINAL_JOBS = 10_000;
/** The messages that a channel holds when its sender has closed, and flushed as many again that waited for room. */
const MAX_UNREAD_MESSAGES = (2 * DEFAULT_QUEUE_LIMIT) / messageCost(0);

/** The loop of one run of a component, or of the manager. */
export class ProgramLoop extends Loop {
  /** Called after each job. */
  afterJob: (() => void) | undefined = undefined;

  /** Whether it has work or a timer, or waits for a handle other than the one with the koid `except`. */
  isBusy(except: bigint): boolean {
    if (!this.ready.isEmpty || this.timers.first !== undefined) return true;
    for (const watcher of this.watchers) {
      const { handle } = watcher as { handle?: Handle };
      if (handle?.object?.isAwaited && handle.koid !== except) return true;
    }
    return false;
  }

  /** Runs what is ready, with every message that has arrived, unless the caller is one of its jobs. */
  catchUp(): void {
    const allowed = new Set<object>();
    for (let jobs = MAX_FINAL_JOBS; jobs > 0 && this.runWhileBlocked(); ) {
      if (--jobs > 0) continue;
      // Each channel has one allowance, so a peer that keeps sending cannot prevent a stop either.
      for (const watcher of this.watchers) {
        const { handle } = watcher as { handle?: Handle };
        if (allowed.has(watcher) || !(handle?.isValid && handle.signals & Signals.READABLE)) continue;
        allowed.add(watcher);
        jobs += MAX_UNREAD_MESSAGES;
      }
    }
  }

  /** @internal */
  override runOne(): boolean {
    const ran = super.runOne();
    if (ran) this.afterJob?.();
    return ran;
  }
}
