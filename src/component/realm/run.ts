import { createEndpoints, type ServerEnd } from "../../binding/index.js";
import { type Channel, Signals, Status } from "../../channel/index.js";
import { Directory, type Opening, type OpenRequest, RemoteDirectory, refuse } from "../../svc/index.js";
import { quote } from "../../text/index.js";
import type { LogEntry } from "../logs/index.js";
import {
  type ComponentExit,
  MANAGER_TAG,
  OpenList,
  type Program,
  type ProgramEvent,
  type ProgramObserver,
} from "../runner/index.js";

/** Starts a program, which takes over its outgoing directory. */
export type Starter = (outgoing: ServerEnd<Directory>, observer: ProgramObserver) => Program;

/** Hears what a run logs, and how it ends. */
export interface RunObserver {
  log(entry: LogEntry): void;
  ended(exit: ComponentExit): void;
}

/** One run of a component, from the realm's side. A component without a program runs until it is stopped. */
export class Run {
  readonly exited: Promise<ComponentExit>;
  isStopping = false;
  isServing = false;
  private readonly observer: RunObserver;
  private readonly program: Program | undefined;
  private readonly outgoing: RemoteDirectory | undefined;
  private knowsOfStall = false;
  private readonly binders = new OpenList<Channel>(closeIfUnused);
  private settle: ((exit: ComponentExit) => void) | undefined;

  constructor(start: Starter | undefined, observer: RunObserver) {
    this.observer = observer;
    this.exited = new Promise((resolve) => {
      this.settle = resolve;
    });
    if (start === undefined) return;
    const { clientEnd, serverEnd } = createEndpoints(Directory);
    this.outgoing = new RemoteDirectory(clientEnd);
    try {
      this.program = start(serverEnd, (event) => this.handle(event));
    } catch (error) {
      serverEnd.close();
      this.outgoing.release();
      throw error;
    }
  }

  get hasProgram(): boolean {
    return this.program !== undefined;
  }

  /** Resolves once the run has ended and its handles have closed. */
  get gone(): Promise<void> {
    return this.program?.gone ?? this.exited.then(() => {});
  }

  /** Sends a request to the program's outgoing directory. */
  open(request: OpenRequest): Opening {
    if (this.outgoing) return this.outgoing.open(request);
    const reason = `was asked for ${quote(request.path)}, but has no program`;
    this.warn(reason);
    return refuse(request.channel, Status.NOT_FOUND, `the server ${reason}`);
  }

  /** Holds `channel` until the run ends. */
  hold(channel: Channel): void {
    this.binders.add(channel);
    if (this.settle === undefined) channel.close();
  }

  stop(): void {
    this.isStopping = true;
    if (this.program) this.program.stop();
    else this.end({ reason: "stopped" });
  }

  kill(): void {
    this.program?.kill();
  }

  /** False if there is no program, or it has been told before. */
  endIfStalled(): boolean {
    if (this.program === undefined || this.knowsOfStall) return false;
    this.knowsOfStall = true;
    this.program.endIfStalled();
    return true;
  }

  private handle(event: ProgramEvent): void {
    if (event.kind === "log") this.observer.log(event.entry);
    else if (event.kind === "serving") this.isServing = true;
    else this.end(event.exit);
  }

  private warn(message: string): void {
    this.observer.log({ severity: "warn", tags: [MANAGER_TAG], message });
  }

  private end(exit: ComponentExit): void {
    this.settle?.(exit);
    this.settle = undefined;
    if (exit.reason === "killed") this.warn("did not stop in time, and was killed");
    this.observer.ended(exit);
    this.outgoing?.release();
    for (const channel of this.binders.take()) channel.close();
  }
}

/** Closes a channel whose peer has closed, and says whether it is still open. */
function closeIfUnused(channel: Channel): boolean {
  if (channel.isValid && channel.signals & Signals.PEER_CLOSED) channel.close();
  return channel.isValid;
}
