// How one thread wakes another. Each thread has a set of pending keys in shared memory, which say which of its objects
// to look at. Adding a key takes no lock and a needless wake does no harm, so the target may have died or lost the object.
import { currentThread, LINE, sharedWords, threadRecord } from "../memory/memory.js";

/** The first pending key, or 0 if none is pending. Usually it is the only one, and the bitmap stays untouched. */
const FIRST_KEY = 0;
/** The three levels of the bitmap of further keys. A bit stands for a word of the level below. */
const TOP = 1;
const MIDDLE = 2 * LINE;
const LEAVES = MIDDLE + 32;
/** How the thread sleeps. It waits on this very word, so it cannot miss the wake that clears it. */
const SLEEP_FLAGS = 2;
const BLOCKING = 1;
const ASYNC = 2;

/** The key for what concerns no object: a child has ended, the workers are idle, or there is a request in the table. */
export const CONTROL_KEY = 1;
export const ALL_OBJECTS_KEY = 2;
const FIRST_OBJECT_KEY = 3;
const KEY_COUNT = 32 ** 3;

/** The key of the object with this record. Several objects may share one. */
export function wakeKeyOf(record: number): number {
  return FIRST_OBJECT_KEY + ((record / LINE) % (KEY_COUNT - FIRST_OBJECT_KEY));
}

/** Adds `key` to the thread's pending keys, and ends its sleep. */
export function wakeThread(thread: number, key: number): void {
  const record = threadRecord(thread);
  const first = Atomics.compareExchange(sharedWords, record + FIRST_KEY, 0, key);
  if (first !== 0 && first !== key) {
    Atomics.or(sharedWords, record + LEAVES + (key >> 5), 1 << (key & 31));
    Atomics.or(sharedWords, record + MIDDLE + (key >> 10), 1 << ((key >> 5) & 31));
    Atomics.or(sharedWords, record + TOP, 1 << (key >> 10));
    // The thread may have taken its keys meanwhile, and it watches only this word.
    Atomics.compareExchange(sharedWords, record + FIRST_KEY, 0, key);
  }
  if (Atomics.load(sharedWords, record + SLEEP_FLAGS) !== 0) endSleep(thread);
}

/** Whether the thread has yet to take `key`, so that it will see all that was done before this call. */
export function isKeyPending(thread: number, key: number): boolean {
  return Atomics.load(sharedWords, threadRecord(thread) + FIRST_KEY) === key;
}

/** Ends the thread's sleep even if its flags are clear, as they are when a waker died before it could notify. */
export function endSleep(thread: number): void {
  const flags = threadRecord(thread) + SLEEP_FLAGS;
  Atomics.store(sharedWords, flags, 0);
  Atomics.notify(sharedWords, flags);
}

export function hasPendingWake(thread: number = currentThread): boolean {
  return Atomics.load(sharedWords, threadRecord(thread) + FIRST_KEY) !== 0;
}

/** Looks for a pending key up to `looks` times. */
export function lookForWake(looks: number): boolean {
  const address = threadRecord(currentThread) + FIRST_KEY;
  for (let left = looks; left > 0; left--) if (Atomics.load(sharedWords, address) !== 0) return true;
  return false;
}

/** Removes this thread's pending keys, and passes each to `visit`. */
export function takeWakeKeys(visit: (key: number) => void): void {
  const record = threadRecord(currentThread);
  const first = Atomics.exchange(sharedWords, record + FIRST_KEY, 0);
  if (first !== 0) visit(first);
  if (Atomics.load(sharedWords, record + TOP) === 0) return;
  takeBits(record + TOP, 0, (middle) =>
    takeBits(record + MIDDLE, middle, (leaf) => takeBits(record + LEAVES, leaf, visit)),
  );
}

function takeBits(level: number, index: number, visit: (indexBelow: number) => void): void {
  for (let bits = Atomics.exchange(sharedWords, level + index, 0); bits !== 0; bits &= bits - 1) {
    visit(index * 32 + 31 - Math.clz32(bits & -bits));
  }
}

/** Blocks until this thread is woken. False if `timeout` ms passed first. */
export function waitForWake(timeout: number): boolean {
  const flags = threadRecord(currentThread) + SLEEP_FLAGS;
  const expected = Atomics.or(sharedWords, flags, BLOCKING) | BLOCKING;
  const wasWoken = hasPendingWake() || Atomics.wait(sharedWords, flags, expected, timeout) !== "timed-out";
  Atomics.and(sharedWords, flags, ~BLOCKING);
  return wasWoken;
}

/** Resolves when this thread is woken; undefined if it already has been. The promise does not keep the thread alive. */
export function nextWake(): Promise<unknown> | undefined {
  const flags = threadRecord(currentThread) + SLEEP_FLAGS;
  const expected = Atomics.or(sharedWords, flags, ASYNC) | ASYNC;
  if (hasPendingWake()) return undefined;
  const wait = Atomics.waitAsync(sharedWords, flags, expected);
  return wait.async ? wait.value : undefined;
}
