// What threads know of each other: which exist, and which are idle.
import { Status, ZxError } from "../../channel/index.js";
import {
  currentThread,
  FIRST_WORKER,
  HIGHEST_THREAD,
  IDLE_EPOCH,
  LAST_SERIAL,
  LINE,
  loadWord,
  MAX_WORKERS,
  ROOT,
  sharedWords,
  THREAD_COUNT,
  threadRecord,
} from "../memory/memory.js";
import { storeAfterCommit, storeWithUndo, transact } from "../memory/transaction.js";
import { hasRung, NUDGE, ring } from "./doorbell.js";

const STATE = LINE;
const FREE = 0;
const BUSY = 1;
/** Only its doorbell can give the thread work. */
const IDLE = 2;

const PARENT_SERIAL = LINE + 1;
/** These two hold the thread's serial until they are cleared, so a late parent cannot touch the entry's next user. */
const UNTIL_KILLED = LINE + 2;
const UNTIL_WATCHED = LINE + 3;
/** Set by a thread that ends because it has nothing left to do. */
const HAS_FINISHED = LINE + 4;
/** The head of the list of references that the thread holds. */
export const HELD_REFERENCES: number = LINE + 5;
/** Four words for deadlock.ts. */
export const BLOCKED_CALL: number = LINE + 6;

/** A worker. Its index is used again after it has ended; its serial is not. The root's serial is 0. */
export interface ThreadId {
  readonly index: number;
  readonly serial: number;
}

export function claimThread(parentSerial: number): ThreadId {
  return transact(() => {
    let index = FIRST_WORKER;
    while (index < THREAD_COUNT && load(index, STATE) !== FREE) index++;
    if (index === THREAD_COUNT) {
      throw new ZxError(Status.NO_RESOURCES, `cannot spawn: at most ${MAX_WORKERS} threads can run at once`);
    }
    const serial = loadWord(LAST_SERIAL) + 1;
    const record = threadRecord(index);
    storeWithUndo(LAST_SERIAL, serial);
    storeWithUndo(record + PARENT_SERIAL, parentSerial);
    storeWithUndo(record + UNTIL_KILLED, serial);
    storeWithUndo(record + UNTIL_WATCHED, serial);
    storeWithUndo(record + HAS_FINISHED, 0);
    storeAfterCommit(HIGHEST_THREAD, Math.max(index, loadWord(HIGHEST_THREAD)));
    storeAfterCommit(record + STATE, BUSY);
    return { index, serial };
  });
}

/** Gives up the entry of a thread that holds nothing any more. */
export function freeThread(thread: number): void {
  sharedWords.fill(0, threadRecord(thread) + BLOCKED_CALL, threadRecord(thread) + BLOCKED_CALL + 4);
  settle(thread, FREE);
}

/** The workers that exist or are about to. */
export function claimedThreads(): number[] {
  const threads: number[] = [];
  for (let thread = Atomics.load(sharedWords, HIGHEST_THREAD); thread >= FIRST_WORKER; thread--) {
    if (load(thread, STATE) !== FREE) threads.push(thread);
  }
  return threads;
}

export function parentSerialOf(thread: number): number {
  return load(thread, PARENT_SERIAL);
}

/** A thread that is being killed counts as busy until it has gone. */
export function markKilled({ index, serial }: ThreadId): void {
  Atomics.compareExchange(sharedWords, threadRecord(index) + UNTIL_KILLED, serial, 0);
}

/** Someone will look at how the thread ends. */
export function markWatched({ index, serial }: ThreadId): void {
  Atomics.compareExchange(sharedWords, threadRecord(index) + UNTIL_WATCHED, serial, 0);
}

export function isWatched(thread: number): boolean {
  return load(thread, UNTIL_WATCHED) === 0;
}

export function markFinished(): void {
  Atomics.store(sharedWords, threadRecord(currentThread) + HAS_FINISHED, 1);
}

export function hasFinished(thread: number): boolean {
  return load(thread, HAS_FINISHED) === 1;
}

export function markIdle(): void {
  settle(currentThread, IDLE);
}

/** An idle worker must call this before it clears its doorbell. */
export function markBusy(): void {
  Atomics.store(sharedWords, threadRecord(currentThread) + STATE, BUSY);
}

/** Changes whenever a worker goes idle or ends. */
export function idleEpoch(): number {
  return Atomics.load(sharedWords, IDLE_EPOCH);
}

/** Whether no worker can run again until the root rings one. */
export function workersAreIdle(): boolean {
  for (;;) {
    const epoch = idleEpoch();
    for (let thread = Atomics.load(sharedWords, HIGHEST_THREAD); thread >= FIRST_WORKER; thread--) {
      if (!isAtRest(thread)) return false;
    }
    // Otherwise a worker may have rung one that was already counted, and then gone idle itself.
    if (epoch === idleEpoch()) return true;
  }
}

function isAtRest(thread: number): boolean {
  // Looked at first: a worker becomes busy before it clears its doorbell.
  const wasRung = hasRung(thread);
  const state = load(thread, STATE);
  return state === FREE || (state === IDLE && !wasRung && load(thread, UNTIL_KILLED) !== 0);
}

function settle(thread: number, state: number): void {
  Atomics.add(sharedWords, IDLE_EPOCH, 1);
  Atomics.store(sharedWords, threadRecord(thread) + STATE, state);
  if (workersAreIdle()) ring(ROOT, NUDGE);
}

function load(thread: number, field: number): number {
  return Atomics.load(sharedWords, threadRecord(thread) + field);
}
