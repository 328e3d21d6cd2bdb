/** `owner[name]`, or the original if it has been faked by the library that vitest, Jest and Sinon share. */
export function unfaked<Owner, Name extends keyof Owner & string>(owner: Owner, name: Name): Owner[Name] {
  const { clock } = (owner[name] ?? {}) as { clock?: Record<string, Owner[Name]> };
  return clock?.[`_${name}`] ?? owner[name];
}

// Captured at load, so that a test which fakes timers does not stop IPC.
const performance = unfaked(globalThis, "performance");
const setImmediate = unfaked(globalThis, "setImmediate");
const setTimeout = unfaked(globalThis, "setTimeout");
const clearTimeout = unfaked(globalThis, "clearTimeout");
/** False in a browser, and for a fake that hides its original, as those of node:test do. */
const hasImmediate = setImmediate !== undefined && Symbol.for("nodejs.util.promisify.custom") in setImmediate;

/** Monotonic milliseconds. */
export const now: () => number = performance.now.bind(performance);

/** Longer delays make setTimeout fire at once. */
const MAX_DELAY = 0x7fffffff;

let isStarting = false;

/** For async hooks: whether the timer that is being made is this package's and not a user's. */
export function isStartingOwnTimer(): boolean {
  return isStarting;
}

/** Starts a host timer and gives the function that cancels it. It fires early if the delay is over 24 days. */
export function startTimer(callback: () => void, delay: number): () => void {
  isStarting = true;
  const timer = setTimeout(callback, Math.min(Math.ceil(delay), MAX_DELAY));
  isStarting = false;
  return () => clearTimeout(timer);
}

/** What measures the timeouts of waits and blocking calls. */
export interface WaitClock {
  now(): number;
  /** Gives the function that cancels the timer. */
  startTimer(callback: () => void, delay: number): () => void;
}

/** A test's clock, which moves only when told to. */
export interface VirtualClock extends WaitClock {
  /** Milliseconds until the next timer that could run; Infinity if there is none. */
  timeToNextTimer(): number;
  skip(duration: number): void;
}

const hostClock: WaitClock = { now, startTimer };
let virtual: VirtualClock | undefined;

export function setVirtualClock(clock: VirtualClock | undefined): void {
  virtual = clock;
}

export function virtualClock(): VirtualClock | undefined {
  return virtual;
}

export function waitClock(): WaitClock {
  return virtual ?? hostClock;
}

/** Runs `callback` once the host's timers and I/O have had a turn. */
export function afterHostTurn(callback: () => void): void {
  if (hasImmediate) {
    setImmediate(callback);
    return;
  }
  // Browsers delay nested timeouts by 4 ms, but not messages.
  const { port1, port2 } = new MessageChannel();
  port1.addEventListener("message", () => {
    port1.close();
    callback();
  });
  port1.start();
  port2.postMessage(undefined);
}
