// What the layers above plug into this one. Each hook is undefined until its layer sets it.
import type { Blocker } from "./kernel-object.js";

/** The part of a handle that a tracker may look at. */
export interface TrackedHandle {
  readonly objectType: number;
}

/** Follows each handle from its making to its end. The leak check sets one. */
export interface HandleTracker {
  opened(handle: TrackedHandle): void;
  /** The next handle to be opened takes the place of this one. */
  moving(handle: TrackedHandle): void;
  /** The handle was closed, or has left this thread. */
  closed(handle: TrackedHandle): void;
}

export let handleTracker: HandleTracker | undefined;

export function setHandleTracker(tracker: HandleTracker | undefined): void {
  handleTracker = tracker;
}

/** Makes every channel write in the channel's place. Tracing sets one. `WriteTap` names the types of the arguments. */
type AnyWriteTap = (channel: never, object: never, packet: never) => boolean;

export let writeTap: AnyWriteTap | undefined;

export function setWriteTap(tap: AnyWriteTap | undefined): void {
  writeTap = tap;
}

/** The other threads, as a blocked thread sees them. The thread layer sets this once it shares memory. */
export interface OtherThreads {
  /** Notifies the observers of whatever other threads have changed. */
  poll(): void;
  /** Whether a change by another thread could give this one work. */
  canWake(): boolean;
  /** Sleeps until another thread changes `blocker`'s object or an observed one, or `timeout` ms pass. */
  sleep(blocker: Blocker, timeout: number, hasDeadline: boolean): void;
}

export let otherThreads: OtherThreads | undefined;

export function attachOtherThreads(threads: OtherThreads): void {
  otherThreads = threads;
}
