// Runs a component on the realm's own thread.
import { actAs } from "../../binding/index.js";
import { afterHostTurn, startTimer } from "../../channel/index.js";
import { installInlineHooks } from "./hooks.js";
import { environmentWith } from "./inline-modules.js";
import { PendingWork } from "./pending-work.js";
import { closeCauseOf } from "./program/crash.js";
import { Execution } from "./program/execution.js";
import type { ComponentMain, Program, ProgramEnds, ProgramInfo, ProgramObserver } from "./program/types.js";
import { adoptLoop, runIn, type Scope } from "./scope.js";

/** No hook tells of a timer's or socket's end without slowing promises further, so a component that has one is polled. */
const POLL_MS = 10;

export class InlineProgram implements Program, Scope {
  readonly moniker: string;
  readonly dataDir: string;
  readonly env: NodeJS.ProcessEnv | undefined;
  readonly execution: Execution;
  readonly pendingWork: PendingWork = new PendingWork();
  readonly gone: Promise<void>;
  private isCheckDue = false;

  constructor(
    main: ComponentMain | Promise<ComponentMain>,
    info: ProgramInfo,
    ends: ProgramEnds,
    observer: ProgramObserver,
  ) {
    let markGone: () => void;
    this.gone = new Promise((resolve) => {
      markGone = resolve;
    });
    const report: ProgramObserver = (event) => {
      runIn(undefined, () => observer(event));
      if (event.kind !== "ended") return;
      runIn(this, () => this.execution.release(closeCauseOf(info.moniker, event.exit)));
      this.pendingWork.clear();
      // The calls that this has cut off are about to reject, and those rejections are still the component's.
      afterHostTurn(() => {
        this.pendingWork.clear();
        removeHooks();
        markGone();
      });
    };
    this.moniker = info.moniker;
    this.dataDir = info.dataDir;
    this.env = environmentWith(info.environ);
    this.execution = actAs(info.moniker, () => new Execution(info, ends, report));
    const removeHooks = installInlineHooks();
    const { loop } = this.execution;
    adoptLoop(this, loop);
    loop.afterJob = () => this.checkSoon(afterHostTurn);
    const call = (loaded: ComponentMain): void => {
      if (!loop.isShutDown) loop.post(() => this.execution.call(loaded));
    };
    if (typeof main === "function") call(main);
    else main.then(call);
  }

  stop(): void {
    runIn(this, () => this.execution.stop());
  }

  kill(): void {
    this.execution.end({ reason: "killed" });
  }

  endIfStalled(): void {
    runIn(this, () => this.execution.endIfStalled());
  }

  private checkSoon(schedule: (check: () => void) => unknown): void {
    if (this.isCheckDue || !this.execution.endsWhenIdle) return;
    this.isCheckDue = true;
    // As the host, so that the check is not taken for work of the component's.
    runIn(undefined, () => schedule(() => this.finishIfIdle()));
  }

  private finishIfIdle(): void {
    this.isCheckDue = false;
    if (!this.execution.endsWhenIdle) return;
    if (this.pendingWork.hasImmediate) this.checkSoon(afterHostTurn);
    else if (this.execution.abortTimeouts.isPending || this.pendingWork.hasTimerOrIo)
      this.checkSoon((check) => startTimer(check, POLL_MS));
    else if (!this.execution.isLoopBusy) this.execution.finish();
  }
}
