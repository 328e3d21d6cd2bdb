// The hooks that higher layers set in this one.
import { type Channel, setWriteTap, type WriteTap } from "../../channel/index.js";
import type { Teardown } from "./errors.js";
import type { MethodTable } from "./method-table.js";

/** How a new thread joins a trace: before anything else it calls the module's `joinTrace` with the data. */
export interface ThreadTrace {
  readonly module: string;
  readonly data: unknown;
}

/** What a tracer is told. Only `write` is called for every message. */
export interface Tap {
  readonly write: WriteTap;
  /** A client or server has taken the channel. */
  bound(channel: Channel, table: MethodTable, role: "client" | "server"): void;
  /** The connection is about to close its channel, or has given it back. */
  ended(channel: Channel, teardown: Teardown): void;
  routeFailed(component: string, capability: string, reason: string): void;
  forThread(name: string): ThreadTrace;
  stop(): void;
}

/** Undefined unless this thread is being traced. */
export let tap: Tap | undefined;

export function setTap(next: Tap | undefined): void {
  tap = next;
  setWriteTap(next?.write);
}

let findComponent: (() => string | undefined) | undefined;

/** Tells traces how to find the moniker of the running code, while some components have no thread of their own. */
export function setComponentFinder(finder: (() => string | undefined) | undefined): void {
  findComponent = finder;
}

export function currentComponent(): string | undefined {
  return findComponent?.();
}

/** In a trace, what `action` binds belongs to this component. */
export function actAs<T>(moniker: string, action: () => T): T {
  const outer = findComponent;
  findComponent = () => moniker;
  try {
    return action();
  } finally {
    findComponent = outer;
  }
}

/** Whether this layer looks for stalled calls on `beforeExit`. */
export let checksStallsItself = true;

/** Called by a layer that knows about other threads, and runs the steps of stalls.ts when all of them are idle. */
export function leaveStallsToThreads(): void {
  checksStallsItself = false;
}
