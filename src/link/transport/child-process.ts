// Byte pipes between a process and its child: over the IPC channel of `fork`, or else over the child's stdio.
import { afterHostTurn, startTimer } from "../../channel/index.js";
import type { ByteListener, BytePipe } from "./byte-stream.js";
import { type IpcHost, IpcPipe } from "./ipc-pipe.js";
import { type NodeReadable, type NodeWritable, openStreams } from "./streams.js";
import { type Emitter, listen } from "./transport.js";

/** A ChildProcess of Node or, in a forked child, `process`. */
export interface ProcessEndpoint extends Emitter {
  /** The id of the process, if it could be started. */
  readonly pid?: number | undefined;
  /** Sends a signal. */
  kill(...args: never[]): unknown;
}

export interface NodeProcess extends ProcessEndpoint, IpcHost {
  readonly exitCode?: number | null;
  readonly signalCode?: string | null;
  readonly stdin?: NodeWritable | null;
  readonly stdout?: NodeReadable | null;
}

/** How long the end of a child's output and its exit wait for each other. They come in either order, or only one does. */
const EXIT_GRACE_MS = 200;

export function isChild(host: NodeProcess): boolean {
  return "spawnfile" in host;
}

export function openProcess(host: NodeProcess, listener: ByteListener): BytePipe {
  if (!isChild(host)) return new IpcPipe(host, "parent", listener);
  const watcher = new ExitWatcher(host, listener);
  const { stdout: readable, stdin: writable } = host;
  const pipe =
    !host.send && readable && writable
      ? openStreams({ readable, writable }, watcher)
      : new IpcPipe(host, "child", watcher);
  return {
    write: (chunk, isLent, done) => pipe.write(chunk, isLent, done),
    close: (): void => {
      watcher.stop();
      pipe.close();
    },
  };
}

/** Holds back the end of a child's output until the child's exit says why it ended. */
class ExitWatcher implements ByteListener {
  private readonly child: NodeProcess;
  private readonly listener: ByteListener;
  private readonly stopListening: () => void;
  private outputEnd: [message: string, cause: unknown] | undefined;
  private stopTimer: (() => void) | undefined;

  constructor(child: NodeProcess, listener: ByteListener) {
    this.child = child;
    this.listener = listener;
    this.stopListening = listen(child, {
      exit: () => this.review(),
      error: (error) => {
        if (child.pid === undefined) listener.ended("the child process could not be started", error);
      },
    });
  }

  data(chunk: unknown): void {
    this.listener.data(chunk);
  }

  ended(message: string, cause?: unknown): void {
    this.outputEnd ??= [message, cause];
    this.review();
  }

  stop(): void {
    this.stopListening();
    this.stopTimer?.();
  }

  private get exit(): string | undefined {
    const { signalCode, exitCode } = this.child;
    if (signalCode != null) return `the child process was killed by ${signalCode}`;
    return exitCode == null ? undefined : `the child process exited with code ${exitCode}`;
  }

  private review(): void {
    if (this.outputEnd !== undefined && this.exit !== undefined) this.report();
    else this.stopTimer ??= startTimer(() => afterHostTurn(() => this.report()), EXIT_GRACE_MS);
  }

  private report(): void {
    const { exit, outputEnd = ["the child process has ended", undefined] } = this;
    if (exit === undefined) this.listener.ended(...outputEnd);
    else this.listener.ended(exit);
  }
}
