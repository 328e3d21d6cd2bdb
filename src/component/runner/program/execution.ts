// One run of a program, seen from its own side. Threads and inline components share these rules.
import { setMaxListeners } from "node:events";
import { inspect, types } from "node:util";
import { waitingOn } from "../../../binding/index.js";
import { afterHostTurn, type CloseCause, withCloseCause } from "../../../channel/index.js";
import { type Logger, makeLogger, Output } from "../../logs/index.js";
import type { Config } from "../../manifest/index.js";
import { AbortTimeouts } from "./abort-timeouts.js";
import { describeCrash } from "./crash.js";
import { Incoming } from "./incoming.js";
import { ProgramLoop } from "./program-loop.js";
import { ProgramOutgoing } from "./program-outgoing.js";
import type {
  ComponentContext,
  ComponentExit,
  ComponentMain,
  ProgramEnds,
  ProgramInfo,
  ProgramObserver,
} from "./types.js";

/** The tag of what the framework says about a component. */
export const MANAGER_TAG = "component_manager";
const MAX_NAMED = 10;

export class Execution {
  readonly loop: ProgramLoop = new ProgramLoop({ autoRun: true, onError: (error) => this.crash(error) });
  readonly output: Output;
  readonly abortTimeouts: AbortTimeouts = new AbortTimeouts();
  /** Gives the code with which the program finishes by itself. Only a thread has a `process.exitCode` of its own. */
  exitCode: () => number = () => 0;
  /** "returned" is for an export that gave no promise, and may have left work behind. */
  private phase: "loading" | "calling" | "returned" | "resolved" | "ended" = "loading";
  private readonly info: ProgramInfo;
  private readonly observer: ProgramObserver;
  private readonly log: Logger;
  private readonly managerLog: Logger;
  private readonly incoming: Incoming;
  private readonly outgoing: ProgramOutgoing;
  private readonly outgoingKoid: bigint;
  /** Made when the program first takes `signal` from its context. */
  private aborter: AbortController | undefined;
  private isStopping = false;

  constructor(info: ProgramInfo, ends: ProgramEnds, observer: ProgramObserver) {
    this.info = info;
    this.observer = observer;
    this.log = makeLogger((entry) => {
      if (!this.hasEnded) observer({ kind: "log", entry });
    });
    this.managerLog = this.log.withTag(MANAGER_TAG);
    this.output = new Output(this.log);
    this.incoming = new Incoming(ends.namespace, info.mounts, this.loop);
    this.outgoingKoid = ends.outgoing.channel.koid;
    this.outgoing = new ProgramOutgoing(this.loop, ends.outgoing, info.servicePaths, {
      firstEntry: () => observer({ kind: "serving" }),
      refused: (reason) => this.managerLog.warn(reason),
    });
  }

  get hasEnded(): boolean {
    return this.phase === "ended";
  }

  /** Whether the program finishes as soon as it has nothing to wait for. */
  get endsWhenIdle(): boolean {
    return this.phase === "returned" && !this.outgoing.hasEntries && !this.isStopping;
  }

  get isLoopBusy(): boolean {
    return this.loop.isBusy(this.outgoingKoid);
  }

  call(main: ComponentMain): void {
    if (this.hasEnded) return;
    this.phase = "calling";
    try {
      const result = main(this.context());
      if (typeof (result as PromiseLike<unknown> | undefined)?.then !== "function") {
        this.exportEnded("returned");
        return;
      }
      Promise.resolve(result).then(
        () => this.exportEnded("resolved"),
        (error) => this.crash(error),
      );
    } catch (error) {
      this.crash(error);
    }
  }

  stop(): void {
    this.loop.catchUp();
    if (this.hasEnded || this.isStopping) return;
    this.isStopping = true;
    this.aborter?.abort();
    // A program that never took the signal cannot know of the stop, so there is nothing to wait for.
    if (this.aborter === undefined) this.end({ reason: "stopped" });
    else if (this.phase !== "calling") afterHostTurn(() => this.end({ reason: "stopped" }));
  }

  /** For when nothing in the process can run any more. A server, or a program that has taken its signal, waits on. */
  endIfStalled(): void {
    if (this.hasEnded || this.outgoing.hasEntries || this.aborter !== undefined) return;
    if (this.phase === "returned") {
      this.finish();
      return;
    }
    const awaited = this.describeWaiting() ?? "a promise";
    const error = new Error(`can never finish: it awaits ${awaited}, and nothing is left running that could end that`);
    this.end({ reason: "failed", error }, error.message);
  }

  crash(thrown: unknown): void {
    const isError = thrown instanceof Error || types.isNativeError(thrown);
    if (this.isStopping && isError && thrown.name === "AbortError") {
      this.end({ reason: "stopped" });
      return;
    }
    const error = isError ? thrown : new Error(inspect(thrown));
    this.end({ reason: "failed", error }, `crashed: ${describeCrash(thrown)}`);
  }

  /** Ends a program that has nothing more to do. */
  finish(): void {
    this.exit(this.isStopping ? 0 : this.exitCode());
  }

  /** Does what `process.exit` means to a component. */
  exit(code: number): void {
    if (code !== 0) {
      const message = `exited with code ${code}`;
      this.end({ reason: "failed", error: new Error(message) }, message);
    } else if (this.isStopping) {
      this.end({ reason: "stopped" });
    } else {
      const waiting = this.describeWaiting();
      if (waiting)
        this.managerLog.warn(`finished while it still waited for ${waiting}; await that, or close the client`);
      this.end({ reason: "finished" });
    }
  }

  /** `failure` is logged as an error. */
  end(exit: ComponentExit, failure?: string): void {
    if (this.hasEnded) return;
    this.output.flush();
    if (failure !== undefined) this.managerLog.error("%s", failure);
    this.phase = "ended";
    this.observer({ kind: "ended", exit });
  }

  /** Closes what the program still has open, which also sends the messages that were waiting for room. */
  release(cause: CloseCause): void {
    withCloseCause(cause, () => {
      this.aborter?.abort();
      this.outgoing.close();
      this.loop.shutdown();
      this.outgoing.closeUnbound();
      this.incoming.close();
    });
    this.abortTimeouts.clear();
  }

  private describeWaiting(): string | undefined {
    const names = waitingOn(this.loop);
    if (names.length === 0) return undefined;
    return names.slice(0, MAX_NAMED).join(", ") + (names.length > MAX_NAMED ? " and more" : "");
  }

  private exportEnded(phase: "returned" | "resolved"): void {
    if (this.hasEnded) return;
    this.phase = phase;
    this.outgoing.stopWaiting();
    if (!this.isStopping && (phase === "returned" || this.outgoing.hasEntries)) return;
    // Node tells of a rejection that the export left unhandled only at the end of this turn.
    afterHostTurn(() => {
      // Requests that are still unread are refused with NOT_FOUND, and not just cut off.
      this.loop.catchUp();
      this.finish();
    });
  }

  private context(): ComponentContext {
    const { moniker, args, dataDir, config } = this.info;
    const { svc, namespace } = this.incoming;
    const takeSignal = (): AbortSignal => {
      if (this.aborter === undefined && this.hasEnded) return AbortSignal.abort();
      this.aborter ??= new AbortController();
      // One signal serves all of a program's work, so many listeners are no sign of a leak.
      setMaxListeners(Infinity, this.aborter.signal);
      return this.aborter.signal;
    };
    return {
      svc,
      outgoing: this.outgoing,
      namespace,
      log: this.log,
      args: [...args],
      config: copyOf(config),
      dataDir,
      moniker,
      get signal(): AbortSignal {
        return takeSignal();
      },
    };
  }
}

/** Each run gets vectors of its own, as it does on a thread. */
function copyOf(config: Config): Config {
  const copy = (value: unknown): unknown =>
    Array.isArray(value) || types.isTypedArray(value) ? (value as unknown[]).slice() : value;
  return Object.freeze(Object.fromEntries(Object.entries(config).map(([key, value]) => [key, copy(value)]))) as Config;
}
