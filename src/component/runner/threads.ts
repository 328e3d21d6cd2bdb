// Runs each component on a thread of its own.
import { pathToFileURL } from "node:url";
import type { Loop } from "../../async-loop/index.js";
import { EventPair, Signals, Socket, startTimer } from "../../channel/index.js";
import { ownModuleUrl } from "../../files/own-module.js";
import { spawn, type Thread, type ThreadExit } from "../../thread/index.js";
import { MANAGER_TAG } from "./program/execution.js";
import type { Program, ProgramEnds, ProgramInfo, ProgramObserver } from "./program/types.js";
import { readReports, STALLED, type ThreadArgs } from "./reports.js";

/** How long a thread that has ended may spend in its own `exit` listeners. */
const EXIT_LISTENERS_MS = 2000;

/** The threads of one realm. */
export class ThreadRunner {
  private readonly loop: Loop;
  private readonly running = new Map<number, ProgramObserver>();
  private socket: [reader: Socket, writer: Socket] | undefined;
  private nextId = 0;
  private isPolling = false;

  constructor(loop: Loop) {
    this.loop = loop;
  }

  /** Takes over `ends`, even if it throws. */
  start(modulePath: string, info: ProgramInfo, ends: ProgramEnds, observer: ProgramObserver): Program {
    const id = this.nextId++;
    // Closing our end asks the thread to stop.
    const [control, threadsControl] = EventPair.create();
    let thread: Thread;
    try {
      thread = spawn(ownModuleUrl("./thread-main", import.meta.url), {
        handles: [ends.namespace, ends.outgoing, this.writer().duplicate(), threadsControl],
        args: { id, moduleUrl: pathToFileURL(modulePath).href, info } satisfies ThreadArgs,
        name: info.moniker,
      });
    } catch (error) {
      control.close();
      throw error;
    }
    let cancelKill: (() => void) | undefined;
    this.running.set(id, (event) => {
      if (event.kind === "ended") {
        this.running.delete(id);
        cancelKill = startTimer(() => thread.kill(), EXIT_LISTENERS_MS);
      }
      observer(event);
    });
    const gone = thread.exited.then((exit) => {
      this.poll();
      cancelKill?.();
      control.close();
      if (this.running.delete(id)) reportThreadExit(observer, exit);
    });
    const endIfStalled = (): void => {
      if (control.isValid && !(control.signals & Signals.PEER_CLOSED)) control.signalPeer(0, STALLED);
    };
    return { gone, stop: () => control.close(), kill: () => void thread.kill(), endIfStalled };
  }

  /** Delivers what the threads have reported so far. */
  poll(): void {
    if (this.socket === undefined || this.isPolling) return;
    this.isPolling = true;
    try {
      readReports(this.socket[0], (id, event) => this.running.get(id)?.(event));
    } finally {
      this.isPolling = false;
    }
  }

  close(): void {
    for (const end of this.socket ?? []) end.close();
    this.socket = undefined;
  }

  private writer(): Socket {
    if (this.socket === undefined) {
      this.socket = Socket.create({ datagram: true });
      this.listen(this.socket[0]);
    }
    return this.socket[1];
  }

  private listen(reader: Socket): void {
    this.loop.wait(reader, Signals.READABLE, (cancelled) => {
      if (cancelled || !reader.isValid) return;
      this.poll();
      this.listen(reader);
    });
  }
}

/** For a thread that ended without a report of its own. */
function reportThreadExit(observer: ProgramObserver, { reason, error = new Error(reason) }: ThreadExit): void {
  if (reason === "killed") {
    observer({ kind: "ended", exit: { reason } });
    return;
  }
  observer({ kind: "log", entry: { severity: "error", tags: [MANAGER_TAG], message: `crashed: ${error.stack}` } });
  observer({ kind: "ended", exit: { reason: "failed", error } });
}
