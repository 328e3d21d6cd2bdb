// Runs a component on the realm's own thread.
import { actAs } from "../../binding/index.js";
import { afterHostTurn, startTimer } from "../../channel/index.js";
import { Execution } from "./execution.js";
import { installInlineHooks, installTranslationHook } from "./hooks.js";
import { loadMain } from "./load.js";
import { adoptLoop, runIn, type Scope } from "./scope.js";
import type { ComponentMain, Program, ProgramEnds, ProgramInfo, ProgramObserver } from "./types.js";

/** No hook tells of a timer's end without slowing promises further, so a component that waits for one is polled. */
const TIMER_POLL_MS = 10;
const MIN_SWEEP = 64;
// Captured at load, so that a test which fakes timers does not keep real ones running.
const { clearTimeout } = globalThis;

/** The modules of inline components. One that has been loaded can be started in the middle of a blocking call. */
export class InlineModules {
  private readonly modules = new Map<string, ComponentMain | Promise<ComponentMain>>();

  /** Never rejects: a module that cannot be loaded gives a program that throws why. */
  load(path: string, dataDir: string): ComponentMain | Promise<ComponentMain> {
    const known = this.modules.get(path) ?? runIn(undefined, () => this.import(path, dataDir));
    this.modules.set(path, known);
    return known;
  }

  private async import(path: string, dataDir: string): Promise<ComponentMain> {
    await installTranslationHook(dataDir, "inline");
    const main = await loadMain(path).catch((error: unknown) => (): never => {
      throw error;
    });
    this.modules.set(path, main);
    return main;
  }
}

export class InlineProgram implements Program, Scope {
  readonly moniker: string;
  readonly dataDir: string;
  readonly execution: Execution;
  readonly gone: Promise<void>;
  private timers: NodeJS.Timeout[] = [];
  /** They run in order, so the last stands for all. */
  private lastImmediate: NodeJS.Immediate | undefined;
  private sweepAt = MIN_SWEEP;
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
    const reporter: ProgramObserver = {
      log: (entry) => runIn(undefined, () => observer.log(entry)),
      serving: () => runIn(undefined, () => observer.serving()),
      ended: (exit, detail) => {
        runIn(undefined, () => observer.ended(exit, detail));
        runIn(this, () => this.execution.release());
        this.clearTimers();
        // The calls that this has cut off are about to reject, and those rejections are still the component's.
        afterHostTurn(() => {
          this.clearTimers();
          removeHooks();
          markGone();
        });
      },
    };
    this.moniker = info.moniker;
    this.dataDir = info.dataDir;
    this.execution = actAs(info.moniker, () => new Execution(info, ends, reporter));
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

  timerStarted(timer: NodeJS.Timeout): void {
    if (this.timers.push(timer) < this.sweepAt) return;
    this.timers = this.timers.filter(isPending);
    this.sweepAt = Math.max(MIN_SWEEP, 2 * this.timers.length);
  }

  immediateStarted(immediate: NodeJS.Immediate): void {
    this.lastImmediate = immediate;
  }

  /** A timer that holds nothing alive may be a library's, shared with the host. */
  private clearTimers(): void {
    for (const timer of this.timers.splice(0)) if (timer.hasRef()) clearTimeout(timer);
  }

  private checkSoon(schedule: (check: () => void) => unknown): void {
    if (this.isCheckDue || !this.execution.isWindingDown) return;
    this.isCheckDue = true;
    // As the host, so that the check is not taken for work of the component's.
    runIn(undefined, () => schedule(() => this.check()));
  }

  private check(): void {
    this.isCheckDue = false;
    if (!this.execution.isWindingDown) return;
    const hasTimers = this.timers.some((timer) => isPending(timer) && timer.hasRef());
    // An immediate that has run or been cleared has no ref.
    if (this.lastImmediate?.hasRef()) this.checkSoon(afterHostTurn);
    else if (hasTimers) this.checkSoon((check) => startTimer(check, TIMER_POLL_MS));
    else if (!this.execution.isLoopBusy) this.execution.exit(0);
  }
}

/** Node has no public way to ask this but a `destroy` hook, which has every promise tracked until it is collected. */
function isPending(timer: NodeJS.Timeout): boolean {
  return Reflect.get(timer, "_destroyed") !== true;
}
