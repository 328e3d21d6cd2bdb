// Each thread has one doorbell, which says which of its objects to look at. Ringing takes no lock, and a ring too many
// does no harm, so it needs no care for a thread that has died or an object that has moved.
import { currentThread, LINE, sharedWords, threadRecord } from "../memory/memory.js";

/** A note that was rung, which spares the usual lone note the trip through the bitmap. */
const FIRST_NOTE = 0;
/** The three levels of the bitmap of notes. A bit stands for a word of the level below. */
const TOP = 1;
const MIDDLE = 2 * LINE;
const LEAVES = MIDDLE + 32;
/** How the thread sleeps. It waits on this very word, so it cannot miss the ring that clears it. */
const ASLEEP = 2;
const BLOCKED = 1;
const AWAITING = 2;

/** The note for news that concerns no object: a thread has ended, or all have gone idle. */
export const NUDGE = 1;
/** The note that stands for every object. */
export const EVERYTHING = 2;
const FIRST_OBJECT_NOTE = 3;
const NOTE_COUNT = 32 ** 3;

/** The note that is rung for an object. Several objects may share one. */
export function noteFor(record: number): number {
  return FIRST_OBJECT_NOTE + ((record / LINE) % (NOTE_COUNT - FIRST_OBJECT_NOTE));
}

export function ring(thread: number, note: number): void {
  const bell = threadRecord(thread);
  const first = Atomics.compareExchange(sharedWords, bell + FIRST_NOTE, 0, note);
  if (first !== 0 && first !== note) {
    Atomics.or(sharedWords, bell + LEAVES + (note >> 5), 1 << (note & 31));
    Atomics.or(sharedWords, bell + MIDDLE + (note >> 10), 1 << ((note >> 5) & 31));
    Atomics.or(sharedWords, bell + TOP, 1 << (note >> 10));
  }
  if (Atomics.load(sharedWords, bell + ASLEEP) !== 0) rouse(thread);
}

/** Ends the thread's sleep, even if a ringer died after it had marked the thread awake. */
export function rouse(thread: number): void {
  const asleep = threadRecord(thread) + ASLEEP;
  Atomics.store(sharedWords, asleep, 0);
  Atomics.notify(sharedWords, asleep);
}

export function hasRung(thread: number = currentThread): boolean {
  const bell = threadRecord(thread);
  return Atomics.load(sharedWords, bell + FIRST_NOTE) !== 0 || Atomics.load(sharedWords, bell + TOP) !== 0;
}

/** Clears this thread's doorbell, and passes on each note that was rung. */
export function takeNotes(hear: (note: number) => void): void {
  const bell = threadRecord(currentThread);
  const first = Atomics.exchange(sharedWords, bell + FIRST_NOTE, 0);
  if (first !== 0) hear(first);
  if (Atomics.load(sharedWords, bell + TOP) === 0) return;
  takeBits(bell + TOP, 0, (middle) => takeBits(bell + MIDDLE, middle, (leaf) => takeBits(bell + LEAVES, leaf, hear)));
}

function takeBits(level: number, index: number, visit: (indexBelow: number) => void): void {
  for (let bits = Atomics.exchange(sharedWords, level + index, 0); bits !== 0; bits &= bits - 1) {
    visit(index * 32 + 31 - Math.clz32(bits & -bits));
  }
}

/** Blocks until the doorbell rings. False if `timeout` ms passed first. */
export function waitForRing(timeout: number): boolean {
  const asleep = threadRecord(currentThread) + ASLEEP;
  const expected = Atomics.or(sharedWords, asleep, BLOCKED) | BLOCKED;
  const woken = hasRung() || Atomics.wait(sharedWords, asleep, expected, timeout) !== "timed-out";
  Atomics.and(sharedWords, asleep, ~BLOCKED);
  return woken;
}

/** Resolves when the doorbell rings; undefined if it already has. It does not keep the thread alive. */
export function nextRing(): Promise<unknown> | undefined {
  const asleep = threadRecord(currentThread) + ASLEEP;
  const expected = Atomics.or(sharedWords, asleep, AWAITING) | AWAITING;
  if (hasRung()) return undefined;
  const wait = Atomics.waitAsync(sharedWords, asleep, expected);
  return wait.async ? wait.value : undefined;
}
