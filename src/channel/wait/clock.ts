/** `owner[name]`, or the original if it has been faked by the library that vitest, Jest and Sinon share. */
export function unfaked<Owner, Name extends keyof Owner & string>(owner: Owner, name: Name): Owner[Name] {
  const { clock } = (owner[name] ?? {}) as { clock?: Record<string, Owner[Name]> };
  return clock?.[`_${name}`] ?? owner[name];
}

/** A module of Node, without an import that a browser could not load; undefined where there is none. */
export function nodeModule<Module>(name: string): Module | undefined {
  return globalThis.process?.getBuiltinModule?.(name) as Module | undefined;
}

/** How many threads the host can run at once. */
export function countCores(): number {
  const { navigator } = globalThis as { navigator?: { hardwareConcurrency?: number } };
  const os = nodeModule<{ availableParallelism(): number }>("node:os");
  return os?.availableParallelism() ?? navigator?.hardwareConcurrency ?? 1;
}

/** Node's own timer functions can be promisified. A browser's cannot, nor can a fake that hides its original. */
function isNodeTimer(timer: unknown): boolean {
  return typeof timer === "function" && Symbol.for("nodejs.util.promisify.custom") in timer;
}

// Captured at load, so that a test which fakes timers does not stop IPC.
const nodeTimers = nodeModule<typeof globalThis>("node:timers");
const setImmediate = unfaked(nodeTimers ?? globalThis, "setImmediate");
const setTimeout = unfaked(nodeTimers ?? globalThis, "setTimeout");
const clearTimeout = unfaked(nodeTimers ?? globalThis, "clearTimeout");
const performance = unfaked(globalThis, "performance");
/** Whether `afterHostTurn` is cheap, as it is on Node. */
export const hasImmediate: boolean = isNodeTimer(setImmediate);
const isTimeoutFaked = nodeTimers !== undefined && !isNodeTimer(setTimeout);

/** Monotonic milliseconds. A fake can be a property of the real `performance`, so the method comes from its prototype. */
export const now: () => number = (Object.getPrototypeOf(performance)?.now ?? performance.now).bind(performance);

/** Longer delays make setTimeout fire at once. */
const MAX_DELAY = 0x7fffffff;

let isStarting = false;

/** For async hooks: whether the timer that is being made is this package's and not a user's. */
export function isStartingOwnTimer(): boolean {
  return isStarting;
}

/**
 * Starts a host timer and gives the function that cancels it. It fires early if the delay is over 24 days. Without
 * `keepAlive`, the process may end before it fires.
 */
export function startTimer(callback: () => void, delay: number, keepAlive = true): () => void {
  const wholeDelay = Math.min(Math.ceil(delay), MAX_DELAY);
  isStarting = true;
  try {
    if (isTimeoutFaked) return startFutexTimer(callback, wholeDelay, keepAlive);
    const timer = setTimeout(callback, wholeDelay);
    if (!keepAlive) timer.unref?.();
    return () => clearTimeout(timer);
  } finally {
    isStarting = false;
  }
}

/** A timer that needs no setTimeout, for when the mock of node:test has replaced it and hides the original. */
function startFutexTimer(callback: () => void, delay: number, keepAlive: boolean): () => void {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  // A pending wait does not keep Node alive, but a port with a listener does.
  const { port1 } = new MessageChannel();
  if (keepAlive) port1.addEventListener("message", callback);
  Promise.resolve(Atomics.waitAsync(cell, 0, 0, Math.max(1, delay)).value).then(() => {
    port1.close();
    if (cell[0] === 0) callback();
  });
  return () => {
    cell[0] = 1;
    Atomics.notify(cell, 0);
  };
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

let spareChannel: InstanceType<typeof MessageChannel> | undefined;

/** Runs `callback` once the host's timers and I/O have had a turn. */
export function afterHostTurn(callback: () => void): void {
  if (hasImmediate) {
    setImmediate(callback);
    return;
  }
  // Browsers delay nested timeouts by 4 ms, but not messages.
  const channel = spareChannel ?? new MessageChannel();
  const { port1, port2 } = channel;
  const takeTurn = (): void => {
    // A new channel costs a browser as much as a call to a worker. Node would read on from the same port in one turn.
    if (spareChannel === undefined && !("unref" in (port1 as object))) spareChannel = channel;
    else port1.close();
    callback();
  };
  spareChannel = undefined;
  port1.addEventListener("message", takeTurn, { once: true });
  port1.start();
  port2.postMessage(undefined);
}
