/// <reference lib="esnext.disposable" preserve="true" />
import {
  afterHostTurn,
  checkTimeout,
  type HandleTracker,
  now,
  objectTypeName,
  setHandleTracker,
  startTimer,
  type TrackedHandle,
} from "../channel/index.js";

/** Settings for a leak check. */
export interface LeakCheckOptions {
  /** Real milliseconds that `verify` gives open handles to close. 250 by default. */
  timeout?: number | undefined;
}

/** Where a handle was made. An Error, since the engine formats its stack only if someone asks. */
type Origin = Error;
type OpenHandles = Map<TrackedHandle, Origin>;

const STACK_FRAMES = 16;
/** Turns of the host's loop, which cost next to nothing, before `verify` falls back on timers. */
const QUICK_TURNS = 20;
const POLL_MS = 5;
const MAX_REPORTED_PLACES = 10;

/** The open handles of each running check. The newest check gets the new handles. */
const runningChecks: OpenHandles[] = [];
let exemptions = 0;
let predecessor: TrackedHandle | undefined;

const tracker: HandleTracker = {
  opened(handle: TrackedHandle): void {
    if (predecessor !== undefined) inherit(predecessor, handle);
    else if (exemptions === 0) runningChecks.at(-1)?.set(handle, captureOrigin());
    predecessor = undefined;
  },
  moving(handle: TrackedHandle): void {
    predecessor = handle;
  },
  closed(handle: TrackedHandle): void {
    for (const open of runningChecks) open.delete(handle);
  },
};

function inherit(from: TrackedHandle, to: TrackedHandle): void {
  for (const open of runningChecks) {
    const origin = open.get(from);
    if (origin === undefined) continue;
    open.delete(from);
    open.set(to, origin);
  }
}

function captureOrigin(): Origin {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = STACK_FRAMES;
  const origin = new Error();
  Error.stackTraceLimit = limit;
  return origin;
}

/**
 * Follows the handles that this thread makes from now on, to find those that are never closed.
 *
 * @example
 * const check = new LeakCheck();
 * await runScenario();
 * await check.verify(); // rejects if the scenario left a handle open
 */
export class LeakCheck implements AsyncDisposable {
  private readonly open: OpenHandles = new Map();
  private readonly timeout: number;

  /** Starts following the handles that this thread makes. */
  constructor({ timeout = 250 }: LeakCheckOptions = {}) {
    checkTimeout(timeout);
    this.timeout = timeout;
    runningChecks.push(this.open);
    setHandleTracker(tracker);
  }

  /** Lets loops and promises finish closing things, ends the check, and rejects if a handle is still open. */
  async verify(): Promise<void> {
    const deadline = now() + this.timeout;
    for (let turn = 0; this.open.size > 0 && (turn < QUICK_TURNS || now() < deadline); turn++) {
      await new Promise<void>((resolve) =>
        turn < QUICK_TURNS ? afterHostTurn(resolve) : startTimer(resolve, POLL_MS),
      );
    }
    const error = this.open.size > 0 ? leakError(this.open) : undefined;
    this.stop();
    if (error !== undefined) throw error;
  }

  /** Ends the check without looking for leaks. */
  stop(): void {
    const index = runningChecks.indexOf(this.open);
    if (index >= 0) runningChecks.splice(index, 1);
    if (runningChecks.length === 0) setHandleTracker(undefined);
    this.open.clear();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.verify();
  }
}

/** Runs `make`, and exempts from leak checks every handle made until it returns or, if it is async, settles. */
export function withoutLeakCheck<T>(make: () => T): T {
  const end = (): void => {
    exemptions--;
  };
  let isPending = false;
  exemptions++;
  try {
    const made = make();
    isPending = made instanceof Promise;
    return made instanceof Promise ? (made.finally(end) as T) : made;
  } finally {
    if (!isPending) end();
  }
}

/** Frames of the runtime, of this file, of Node and of test runners, which would only hide the user's own. */
const NOISE = /[(\s]node:|<anonymous>\)$|node_modules[\\/]@?(vitest|jest)/;
const OWN_PATHS = ["../channel/", "../entry/support/core.", "./leak-check."].map((path) =>
  decodeURI(new URL(path, import.meta.url).pathname),
);

function framesOf(origin: Origin): string {
  const frames = (origin.stack ?? "").split("\n").filter((line) => /^\s+at /.test(line));
  const ofUser = frames.filter((frame) => !NOISE.test(frame) && !OWN_PATHS.some((path) => frame.includes(path)));
  return (ofUser.length > 0 ? ofUser : frames).join("\n");
}

/** One error for each place, so that test runners map each stack to its source. */
function leakError(open: OpenHandles): AggregateError {
  const places = new Map<string, { kind: string; frames: string; count: number }>();
  for (const [handle, origin] of open) {
    const kind = objectTypeName(handle.objectType);
    const frames = framesOf(origin);
    const place = places.get(kind + frames) ?? { kind, frames, count: 0 };
    place.count++;
    places.set(kind + frames, place);
  }
  const errors = [...places.values()].slice(0, MAX_REPORTED_PLACES).map(({ kind, frames, count }) => {
    const error = new Error(`${counted(count, `${kind} handle`)} leaked, made here`);
    error.stack = `Error: ${error.message}\n${frames}`;
    return error;
  });
  const lines = errors.map((error) => error.stack?.slice("Error: ".length));
  if (places.size > errors.length) lines.push(`and more from ${counted(places.size - errors.length, "other place")}`);
  return new AggregateError(errors, `${counted(open.size, "handle")} leaked\n${lines.join("\n")}`);
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
