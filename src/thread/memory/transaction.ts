// One lock guards shared memory. A thread can be stopped between any two statements, so the lock names its owner, and
// a journal lets another thread undo or finish what the owner was doing.
import { now } from "../../channel/index.js";
import { requireSupervisor } from "./hooks.js";
import {
  currentThread,
  IS_COMMITTED,
  LOCK,
  loadWord,
  REDO_LENGTH,
  REDO_LOG,
  SUPERVISOR,
  sharedWords,
  UNDO_LENGTH,
  UNDO_LOG,
} from "./memory.js";

/** Set in the lock, beside the owner's index, when someone may be asleep on it. */
const CONTENDED = 1 << 16;
const SPINS = 200;
/** A thread can die between unlocking and waking the next, so nobody sleeps on the lock for longer. */
const MAX_SLEEP_MS = 2;
/** An owner that keeps the lock for this long may be dead, and then only the supervisor can free it. */
const SUSPECT_MS = 50;

/** Thrown to the supervisor, which must not wait for long: the owner may be a dead thread that it has yet to hear of. */
export class LockBusy extends Error {}

/** Runs `body` under the lock. All of its journalled stores take effect, or none if it throws or is stopped. */
export function transact<T>(body: () => T): T {
  if (Atomics.compareExchange(sharedWords, LOCK, 0, currentThread) !== 0) waitForLock();
  try {
    const result = body();
    sharedWords[IS_COMMITTED] = 1;
    return result;
  } finally {
    finish();
  }
}

/** Writes a word that other threads read only under the lock. A block from this transaction takes plain stores. */
export function storeWithUndo(address: number, value: number): void {
  const length = loadWord(UNDO_LENGTH);
  sharedWords[UNDO_LOG + length] = address;
  sharedWords[UNDO_LOG + length + 1] = loadWord(address);
  sharedWords[UNDO_LENGTH] = length + 2;
  sharedWords[address] = value;
}

/** Writes a word that other threads read without the lock. It changes only after the commit, so it never changes back. */
export function storeAfterCommit(address: number, value: number): void {
  const length = loadWord(REDO_LENGTH);
  sharedWords[REDO_LOG + length] = address;
  sharedWords[REDO_LOG + length + 1] = value;
  sharedWords[REDO_LENGTH] = length + 2;
}

/** Ends the transaction of a thread that has died, if it was in one. */
export function recoverLockFrom(thread: number): void {
  if ((Atomics.load(sharedWords, LOCK) & ~CONTENDED) === thread) finish();
}

/** Applies one log or the other, and unlocks. If it is cut short, it can be run again. */
function finish(): void {
  if (loadWord(IS_COMMITTED) === 1) {
    const end = REDO_LOG + loadWord(REDO_LENGTH);
    for (let entry = REDO_LOG; entry < end; entry += 2) {
      Atomics.store(sharedWords, loadWord(entry), loadWord(entry + 1));
    }
  } else {
    for (let entry = UNDO_LOG + loadWord(UNDO_LENGTH) - 2; entry >= UNDO_LOG; entry -= 2) {
      sharedWords[loadWord(entry)] = loadWord(entry + 1);
    }
  }
  sharedWords[UNDO_LENGTH] = 0;
  sharedWords[REDO_LENGTH] = 0;
  sharedWords[IS_COMMITTED] = 0;
  if (Atomics.exchange(sharedWords, LOCK, 0) & CONTENDED) Atomics.notify(sharedWords, LOCK, 1);
}

function waitForLock(): void {
  // Transactions do not nest, so this thread holds the lock only if a stack overflow cut `finish` short.
  recoverLockFrom(currentThread);
  for (let spin = 0; spin < SPINS; spin++) {
    if (Atomics.load(sharedWords, LOCK) !== 0) continue;
    if (Atomics.compareExchange(sharedWords, LOCK, 0, currentThread) === 0) return;
  }
  for (const start = now(); ; ) {
    const held = Atomics.compareExchange(sharedWords, LOCK, 0, currentThread | CONTENDED);
    if (held === 0) return;
    const waited = now() - start;
    if (currentThread === SUPERVISOR && waited > MAX_SLEEP_MS) throw new LockBusy();
    if (waited > SUSPECT_MS) requireSupervisor?.();
    Atomics.compareExchange(sharedWords, LOCK, held, held | CONTENDED);
    Atomics.wait(sharedWords, LOCK, held | CONTENDED, MAX_SLEEP_MS);
  }
}
