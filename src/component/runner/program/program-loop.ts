import { Loop } from "../../../async-loop/index.js";
import type { Handle } from "../../../channel/index.js";

/** Enough for what was sent before a stop, and little enough that a task which posts itself cannot prevent one. */
const MAX_FINAL_JOBS = 10_000;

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

  /** Runs what is ready, unless the caller is one of its jobs. */
  catchUp(): void {
    for (let jobs = 0; jobs < MAX_FINAL_JOBS && this.runWhileBlocked(); jobs++);
  }

  /** @internal */
  override runOne(): boolean {
    const ran = super.runOne();
    if (ran) this.afterJob?.();
    return ran;
  }
}
