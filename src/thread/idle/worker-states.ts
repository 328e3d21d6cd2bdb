// Workers publish whether they are busy, and the root reads whether all of them are idle.
import {
  currentThread,
  FIRST_WORKER,
  HIGHEST_THREAD,
  IDLE_EPOCH,
  ROOT,
  ROOT_INTEREST,
  sharedWords,
} from "../memory/memory.js";
import { BACKGROUND, BUSY, FREE, hasFlag, KILLED, loadField, STATE, storeField } from "../wake/thread-table.js";
import { CONTROL_KEY, hasPendingWake, wakeThread } from "../wake/wake-keys.js";

/** What the root wants to know of the workers. While it is awake it looks for itself, and saves them a wake. */
export const RootInterest = {
  NONE: 0,
  /** The last worker to go idle wakes the root. */
  WAKE_WHEN_IDLE: 1,
  /** The root is blocked in `waitForStateChange`. */
  WATCHING: 2,
} as const;

export function setRootInterest(interest: number): void {
  Atomics.store(sharedWords, ROOT_INTEREST, interest);
}

export function isRootInterested(): boolean {
  return Atomics.load(sharedWords, ROOT_INTEREST) !== RootInterest.NONE;
}

/** A worker must call this before it takes its pending keys or wakes another thread. */
export function markBusy(): void {
  storeField(currentThread, STATE, BUSY);
}

/** Gives a worker any state but BUSY, and tells the root if it wants to know. */
export function leaveBusyState(thread: number, state: number): void {
  Atomics.add(sharedWords, IDLE_EPOCH, 1);
  storeField(thread, STATE, state);
  const interest = Atomics.load(sharedWords, ROOT_INTEREST);
  if (interest === RootInterest.WATCHING) Atomics.notify(sharedWords, IDLE_EPOCH);
  else if (interest === RootInterest.WAKE_WHEN_IDLE && workersAreIdle(true)) wakeThread(ROOT, CONTROL_KEY);
}

/** Gives up the entry of a thread that holds nothing any more. */
export function freeThread(thread: number): void {
  leaveBusyState(thread, FREE);
}

/** Changes whenever a worker stops being busy. */
export function idleEpoch(): number {
  return Atomics.load(sharedWords, IDLE_EPOCH);
}

export function waitForStateChange(epoch: number, timeout: number): void {
  Atomics.wait(sharedWords, IDLE_EPOCH, epoch, timeout);
}

/** Whether every worker says that it waits for other threads. An unref'd timer may have woken one since: see stall.ts. */
export function workersAreIdle(backgroundIsIdle: boolean): boolean {
  for (;;) {
    const epoch = idleEpoch();
    for (let thread = Atomics.load(sharedWords, HIGHEST_THREAD); thread >= FIRST_WORKER; thread--) {
      if (!isIdle(thread, backgroundIsIdle)) return false;
    }
    // Otherwise a worker may have woken one that was already counted, and then gone idle itself.
    if (epoch === idleEpoch()) return true;
  }
}

function isIdle(thread: number, backgroundIsIdle: boolean): boolean {
  // Looked at first: a worker becomes busy before it takes its keys.
  const wasWoken = hasPendingWake(thread);
  const state = loadField(thread, STATE);
  if (state === FREE) return true;
  // A thread that is being killed counts as busy until it has gone.
  if (state === BUSY || wasWoken || hasFlag(thread, KILLED)) return false;
  return state !== BACKGROUND || backgroundIsIdle;
}
