/// <reference lib="esnext.disposable" preserve="true" />
import {
  afterHostTurn,
  checkTimeout,
  type Handle,
  type HandleTracker,
  now,
  objectTypeName,
  setHandleTracker,
  startTimer,
} from "../channel/index.js";

/** Settings for a leak check. */
export interface LeakCheckOptions {
  /** Real milliseconds that `verify` gives open handles to close. 250 by default. */
  timeout?: number | undefined;
}

/** Where a handle was made. An Error, since the engine formats its stack only if someone asks. */
type Origin = Error;
type Ledger = Map<Handle, Origin>;

const STACK_FRAMES = 16;
/** Turns of the host's loop, which cost next to nothing, before `verify` falls back on timers. */
const QUICK_TURNS = 20;
const POLL_MS = 5;
const MAX_REPORTED_PLACES = 10;

/** The open handles of each running check. The newest check gets the new handles. */
const ledgers: Ledger[] = [];
let exemptions = 0;
let predecessor: Handle | undefined;

const tracker: HandleTracker = {
  opened(handle: Handle): void {
    if (predecessor !== undefined) inherit(predecessor, handle);
    else if (exemptions === 0) ledgers.at(-1)?.set(handle, captureOrigin());
    predecessor = undefined;
  },
  moving(handle: Handle): void {
    predecessor = handle;
  },
  closed(handle: Handle): void {
    for (const ledger of ledgers) ledger.delete(handle);
  },
};

function inherit(from: Handle, to: Handle): void {
  for (const ledger of ledgers) {
    const origin = ledger.get(from);
    if (origin === undefined) continue;
    ledger.delete(from);
    ledger.set(to, origin);
  }
}

function captureOrigin(): Origin {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = STACK_FRAMES;
  const origin = new Error();
  Error.stackTraceLimit = limit;
  return origin;
}

/** Follows the handles that this thread makes from now on, to find those that are never closed. */
export class LeakCheck implements AsyncDisposable {
  private readonly ledger: Ledger = new Map();
  private readonly timeout: number;

  /** Starts following the handles that this thread makes. */
  constructor({ timeout = 250 }: LeakCheckOptions = {}) {
    checkTimeout(timeout);
    this.timeout = timeout;
    ledgers.push(this.ledger);
    setHandleTracker(tracker);
  }

  /** Lets loops and promises finish closing things, ends the check, and rejects if a handle is still open. */
  async verify(): Promise<void> {
    const deadline = now() + this.timeout;
    for (let turn = 0; this.ledger.size > 0 && (turn < QUICK_TURNS || now() < deadline); turn++) {
      await new Promise<void>((resolve) =>
        turn < QUICK_TURNS ? afterHostTurn(resolve) : startTimer(resolve, POLL_MS),
      );
    }
    const error = this.ledger.size > 0 ? leakError(this.ledger) : undefined;
    this.stop();
    if (error !== undefined) throw error;
  }

  /** Ends the check without a verdict. */
  stop(): void {
    const index = ledgers.indexOf(this.ledger);
    if (index >= 0) ledgers.splice(index, 1);
    if (ledgers.length === 0) setHandleTracker(undefined);
    this.ledger.clear();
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

/** Frames of the kernel objects, of this file, of Node and of test runners, which would only hide the user's own. */
const NOISE = /[(\s]node:|<anonymous>\)$|node_modules[\\/]@?(vitest|jest)/;
const OWN_FOLDERS = ["../channel/", "./leak-check."].map((path) => decodeURI(new URL(path, import.meta.url).pathname));

function framesOf(origin: Origin): string {
  const frames = (origin.stack ?? "").split("\n").filter((line) => /^\s+at /.test(line));
  const telling = frames.filter((frame) => !NOISE.test(frame) && !OWN_FOLDERS.some((path) => frame.includes(path)));
  return (telling.length > 0 ? telling : frames).join("\n");
}

/** One error for each place, so that test runners map each stack to its source. */
function leakError(ledger: Ledger): AggregateError {
  const places = new Map<string, { kind: string; frames: string; count: number }>();
  for (const [handle, origin] of ledger) {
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
  return new AggregateError(errors, `${counted(ledger.size, "handle")} leaked\n${lines.join("\n")}`);
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
