// The table of threads in shared memory: which exist, how far each has got, and what has been asked of it.
import { Status, ZxError } from "../../channel/index.js";
import {
  currentThread,
  FIRST_WORKER,
  HIGHEST_THREAD,
  LAST_SERIAL,
  LINE,
  loadWord,
  MAX_WORKERS,
  sharedWords,
  THREAD_COUNT,
  threadRecord,
} from "../memory/memory.js";
import { storeAfterCommit, storeWithUndo, transact } from "../memory/transaction.js";

// The words of an entry.
export const STATE: number = LINE;
const PARENT_SERIAL = LINE + 1;
/** The head of the list of references that the thread holds. */
export const HELD_REFERENCES: number = LINE + 2;
/** The step that the root has asked for, in idle/stall.ts. */
export const STALL_STEP: number = LINE + 3;
/** Four words for block/call-cycle.ts. */
export const BLOCKED_CALL: number = LINE + 4;
/** The next two hold the thread's serial until they are set, so a late caller cannot touch the entry's next user. */
export const KILLED: number = LINE + 8;
/** Someone will look at how the thread ends. */
export const WATCHED: number = LINE + 9;
/** Holds the serial until the thread runs its first line (0), or is given up before that. */
const START = LINE + 10;
const GIVEN_UP = -1;
/** Set by a thread that ends because it has nothing left to do. */
const HAS_FINISHED = LINE + 11;
/** Whether the thread was BLOCKED when the root asked for a stall step, which wakes it. */
export const WAS_BLOCKED: number = LINE + 12;

// The values of STATE.
export const FREE = 0;
export const BUSY = 1;
/** The thread's event loop has run dry, and it waits for other threads. */
export const IDLE = 2;
/** The thread is in a blocking wait that only another thread can end. */
export const BLOCKED = 3;
/** The thread has read all that was sent to it, and its own timers and I/O need not keep the process alive. */
export const BACKGROUND = 4;

/** A worker. Its index is used again after it has ended; its serial is not. The root's serial is 0. */
export interface ThreadId {
  readonly index: number;
  readonly serial: number;
}

export function claimThread(parentSerial: number): ThreadId {
  return transact(() => {
    let index = FIRST_WORKER;
    while (index < THREAD_COUNT && loadField(index, STATE) !== FREE) index++;
    if (index === THREAD_COUNT) {
      throw new ZxError(Status.NO_RESOURCES, `cannot spawn: at most ${MAX_WORKERS} threads can run at once`);
    }
    const serial = loadWord(LAST_SERIAL) + 1;
    const record = threadRecord(index);
    storeWithUndo(LAST_SERIAL, serial);
    storeWithUndo(record + PARENT_SERIAL, parentSerial);
    for (const field of [KILLED, WATCHED, START]) storeWithUndo(record + field, serial);
    for (const field of [HAS_FINISHED, STALL_STEP, BLOCKED_CALL, BLOCKED_CALL + 2]) storeWithUndo(record + field, 0);
    storeAfterCommit(HIGHEST_THREAD, Math.max(index, loadWord(HIGHEST_THREAD)));
    storeAfterCommit(record + STATE, BUSY);
    return { index, serial };
  });
}

/** The workers that exist or are about to. */
export function claimedThreads(): number[] {
  const threads: number[] = [];
  for (let thread = Atomics.load(sharedWords, HIGHEST_THREAD); thread >= FIRST_WORKER; thread--) {
    if (loadField(thread, STATE) !== FREE) threads.push(thread);
  }
  return threads;
}

export function parentSerialOf(thread: number): number {
  return loadField(thread, PARENT_SERIAL);
}

/** Sets KILLED or WATCHED, unless the entry has passed to another thread. */
export function setFlag({ index, serial }: ThreadId, flag: number): void {
  Atomics.compareExchange(sharedWords, threadRecord(index) + flag, serial, 0);
}

export function hasFlag(thread: number, flag: number): boolean {
  return loadField(thread, flag) === 0;
}

/** A worker's first act. False if the supervisor has given it up, and then it must not touch shared memory again. */
export function confirmStart({ index, serial }: ThreadId): boolean {
  return Atomics.compareExchange(sharedWords, threadRecord(index) + START, serial, 0) === serial;
}

/** Makes sure that a worker never starts. False if it already has. */
export function preventStart({ index, serial }: ThreadId): boolean {
  return Atomics.compareExchange(sharedWords, threadRecord(index) + START, serial, GIVEN_UP) === serial;
}

export function hasStarted(thread: number): boolean {
  return loadField(thread, START) === 0;
}

export function markFinished(): void {
  storeField(currentThread, HAS_FINISHED, 1);
}

export function hasFinished(thread: number): boolean {
  return loadField(thread, HAS_FINISHED) === 1;
}

export function loadField(thread: number, field: number): number {
  return Atomics.load(sharedWords, threadRecord(thread) + field);
}

export function storeField(thread: number, field: number, value: number): void {
  Atomics.store(sharedWords, threadRecord(thread) + field, value);
}
