// A host is what a worker runs on: a thread over shared memory, or a Web Worker, Node Worker or child process.
import type { Channel } from "../../channel/index.js";
import type { CallGate } from "./call-gate.js";

/** Keeps the process alive from `hold` until `release` has been called as often. */
export interface KeepAlive {
  hold(): void;
  release(): void;
}

/** A running worker, as its parent sees it. */
export interface Host {
  /** The client end of the control channel. */
  readonly control: Channel;
  /** The arguments, if they have to travel on the control channel. */
  readonly args?: Uint8Array | undefined;
  readonly keepAlive: KeepAlive;
  /** Resolves when the worker runs no more code, with its uncaught error if that is known. */
  readonly ended: Promise<unknown>;
  /** Stops the worker wherever it is. */
  kill(): void;
}

/** A worker's parent, as the worker sees it. */
export interface Parent {
  /** The server end of the control channel. */
  readonly control: Channel;
  /** Set if the parent is a pool that may send calls ahead of their turn. */
  readonly gate?: CallGate | undefined;
  /** Whether the worker ends by itself once it has no timer or I/O left. */
  readonly endsWhenIdle: boolean;
  /** The arguments. `sent` is what came for them on the control channel. */
  readArgs(sent: Uint8Array | null): unknown;
  /** Ends this worker, and runs its exit hooks. */
  exit(): void;
}

/** What a host needs of the options of `startWorker`. */
export interface HostSettings {
  readonly args: unknown;
  readonly name: string | undefined;
  readonly resourceLimits: object | undefined;
  readonly startTimeout: number | undefined;
  /** Only for a thread. */
  readonly gate?: CallGate | undefined;
}

export const NEVER_SERVED = "the worker ended without calling serve()";
