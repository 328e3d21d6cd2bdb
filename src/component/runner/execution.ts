// One run of a program, seen from its own side. Threads and inline components share these rules.
import { inspect, types } from "node:util";
import { afterHostTurn } from "../../channel/index.js";
import { type Logger, makeLogger, Output } from "../logs/index.js";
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

export class Execution {
  readonly loop: ProgramLoop = new ProgramLoop({ autoRun: true, onError: (error) => this.crash(error) });
  readonly output: Output;
  /** "returned" is for an export that gave no promise, and may have left work behind. */
  private phase: "loading" | "calling" | "returned" | "resolved" | "ended" = "loading";
  private readonly info: ProgramInfo;
  private readonly observer: ProgramObserver;
  private readonly log: Logger;
  private readonly incoming: Incoming;
  private readonly outgoing: ProgramOutgoing;
  private readonly outgoingKoid: bigint;
  private aborter: AbortController | undefined;
  private isStopping = false;

  constructor(info: ProgramInfo, ends: ProgramEnds, observer: ProgramObserver) {
    this.info = info;
    this.observer = observer;
    this.log = makeLogger((entry) => {
      if (!this.hasEnded) observer.log(entry);
    });
    this.output = new Output(this.log);
    this.incoming = new Incoming(ends.namespace, info.mounts, this.loop);
    this.outgoingKoid = ends.outgoing.channel.koid;
    this.outgoing = new ProgramOutgoing(this.loop, ends.outgoing, {
      firstEntry: () => observer.serving(),
      refused: (path) =>
        this.log
          .withTag(MANAGER_TAG)
          .warn(
            `was asked for "${path}", which it has not added to its outgoing directory, as with outgoing.addProtocol`,
          ),
    });
  }

  get hasEnded(): boolean {
    return this.phase === "ended";
  }

  /** Whether it finishes as soon as it has nothing to wait for. */
  get isWindingDown(): boolean {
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
    // A program that never took the signal cannot know, so there is nothing to wait for.
    if (this.aborter === undefined) this.end({ reason: "stopped" });
    else if (this.phase !== "calling") afterHostTurn(() => this.end({ reason: "stopped" }));
  }

  crash(thrown: unknown): void {
    const isError = thrown instanceof Error || types.isNativeError(thrown);
    if (this.isStopping && isError && thrown.name === "AbortError") {
      this.end({ reason: "stopped" });
      return;
    }
    const detail = inspect(thrown);
    this.end({ reason: "failed", error: isError ? thrown : new Error(detail) }, `crashed: ${detail}`);
  }

  /** Does what `process.exit` means to a component. */
  exit(code: number): void {
    const message = `exited with code ${code}`;
    if (code === 0) this.end({ reason: this.isStopping ? "stopped" : "finished" });
    else this.end({ reason: "failed", error: new Error(message) }, message);
  }

  end(exit: ComponentExit, detail?: string): void {
    if (this.hasEnded) return;
    this.output.flush();
    this.phase = "ended";
    this.observer.ended(exit, detail);
  }

  /** Closes what the program still has open. A thread has no need of this. */
  release(): void {
    this.aborter?.abort();
    this.outgoing.close();
    this.loop.shutdown();
    this.incoming.close();
  }

  private exportEnded(phase: "returned" | "resolved"): void {
    if (this.hasEnded) return;
    this.phase = phase;
    this.outgoing.stopWaiting();
    if (!this.isStopping && (phase === "returned" || this.outgoing.hasEntries)) return;
    // Node tells of a rejection that the export left unhandled only at the end of this turn.
    afterHostTurn(() => {
      // Requests that are still unread deserve their NOT_FOUND.
      this.loop.catchUp();
      this.exit(0);
    });
  }

  private context(): ComponentContext {
    const { moniker, args, dataDir } = this.info;
    const { svc, namespace } = this.incoming;
    const takeSignal = (): AbortSignal => {
      if (this.aborter === undefined && this.hasEnded) return AbortSignal.abort();
      this.aborter ??= new AbortController();
      return this.aborter.signal;
    };
    return {
      svc,
      outgoing: this.outgoing,
      namespace,
      log: this.log,
      args: [...args],
      dataDir,
      moniker,
      get signal(): AbortSignal {
        return takeSignal();
      },
    };
  }
}
