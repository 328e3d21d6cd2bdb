// One lock guards shared memory. A thread can be stopped between any two statements, so the lock names its owner, and
// a journal lets another thread take back or finish what the owner was doing.
import { now } from "../channel/index.js";
import {
  get,
  IS_COMMITTED,
  LOCK,
  REDO_LENGTH,
  REDO_LOG,
  SUPERVISOR,
  self,
  UNDO_LENGTH,
  UNDO_LOG,
  words,
} from "./memory.js";

/** Set in the lock, beside the owner's index, when someone may be asleep on it. */
const CONTENDED = 1 << 16;
const SPINS = 200;
/** A thread can die between unlocking and waking the next, so nobody sleeps on the lock for longer. */
const NAP_MS = 2;

/** Thrown to the supervisor, which must not wait for long: the owner may be a dead thread that it has yet to hear of. */
export class LockBusy extends Error {}

/** Runs `body` under the lock. All of its `set`s and `publish`es take effect, or none if it throws or is stopped. */
export function transact<T>(body: () => T): T {
  if (Atomics.compareExchange(words, LOCK, 0, self) !== 0) waitForLock();
  try {
    const result = body();
    words[IS_COMMITTED] = 1;
    return result;
  } finally {
    finish();
  }
}

/** Writes a word that other threads read only under the lock. A block allocated in this transaction needs no `set`. */
export function set(address: number, value: number): void {
  const length = get(UNDO_LENGTH);
  words[UNDO_LOG + length] = address;
  words[UNDO_LOG + length + 1] = get(address);
  words[UNDO_LENGTH] = length + 2;
  words[address] = value;
}

/** Writes a word that other threads read without the lock. It changes only after the commit, so it never changes back. */
export function publish(address: number, value: number): void {
  const length = get(REDO_LENGTH);
  words[REDO_LOG + length] = address;
  words[REDO_LOG + length + 1] = value;
  words[REDO_LENGTH] = length + 2;
}

/** Ends the transaction of a thread that has died, if it was in one. */
export function recoverLockFrom(thread: number): void {
  if ((Atomics.load(words, LOCK) & ~CONTENDED) === thread) finish();
}

/** Applies one log or the other, and unlocks. If it is cut short, it can be run again. */
function finish(): void {
  if (get(IS_COMMITTED) === 1) {
    const end = REDO_LOG + get(REDO_LENGTH);
    for (let entry = REDO_LOG; entry < end; entry += 2) Atomics.store(words, get(entry), get(entry + 1));
  } else {
    for (let entry = UNDO_LOG + get(UNDO_LENGTH) - 2; entry >= UNDO_LOG; entry -= 2) words[get(entry)] = get(entry + 1);
  }
  words[UNDO_LENGTH] = 0;
  words[REDO_LENGTH] = 0;
  words[IS_COMMITTED] = 0;
  if (Atomics.exchange(words, LOCK, 0) & CONTENDED) Atomics.notify(words, LOCK, 1);
}

function waitForLock(): void {
  // Transactions do not nest, so this thread holds the lock only if a stack overflow cut `finish` short.
  recoverLockFrom(self);
  for (let spin = 0; spin < SPINS; spin++) {
    if (Atomics.load(words, LOCK) === 0 && Atomics.compareExchange(words, LOCK, 0, self) === 0) return;
  }
  const deadline = self === SUPERVISOR ? now() + NAP_MS : Infinity;
  for (;;) {
    const held = Atomics.compareExchange(words, LOCK, 0, self | CONTENDED);
    if (held === 0) return;
    if (now() > deadline) throw new LockBusy();
    Atomics.compareExchange(words, LOCK, held, held | CONTENDED);
    Atomics.wait(words, LOCK, held | CONTENDED, NAP_MS);
  }
}
