// The one buffer that all threads share; docs/shared-memory.md has the protocol. An address counts 32-bit words, and 0 is none.
import { Status, ZxError } from "../../channel/index.js";

/** Words in a cache line. What different threads write often is kept a line apart. */
export const LINE = 16;

// The lock and its journal.
export const LOCK: number = LINE;
export const UNDO_LENGTH: number = LOCK + 1;
export const REDO_LENGTH: number = LOCK + 2;
export const IS_COMMITTED: number = LOCK + 3;

// The heap's count of words in use, and its lists of free blocks.
export const HEAP_USED: number = 2 * LINE;
/** The part of HEAP_USED that reading messages will free. */
export const UNREAD_WORDS: number = HEAP_USED + 1;
/** The fewest free words that a waiting writer needs, or 0. */
export const WANTED_WORDS: number = HEAP_USED + 2;
/** Changes whenever the writers that wait for memory are woken. */
export const MEMORY_EPOCH: number = HEAP_USED + 3;
/** The part of UNREAD_WORDS whose readers wait for memory themselves. */
export const STALLED_WORDS: number = HEAP_USED + 4;
export const FREE_LISTS: number = HEAP_USED + 5;

// What all threads have in common.
export const LAST_SERIAL: number = 4 * LINE;
export const HIGHEST_THREAD: number = LAST_SERIAL + 1;
export const IDLE_EPOCH: number = LAST_SERIAL + 2;
export const SUPERVISOR_FAILED: number = LAST_SERIAL + 3;
export const SUPERVISOR_STARTED: number = LAST_SERIAL + 4;
export const ROOT_INTEREST: number = LAST_SERIAL + 5;
export const STALL_COUNT: number = LAST_SERIAL + 6;
export const ROOT_IS_EXITING: number = LAST_SERIAL + 7;
export const SUPERVISOR_NEEDS: number = LAST_SERIAL + 8;

// The redo log is fullest when all threads hold both ends of a socket, and the undo log when one of the longest chains
// replaces another. Each log has twice the room that this takes.
export const REDO_LOG: number = 5 * LINE;
export const UNDO_LOG: number = REDO_LOG + 2 ** 13;
const THREAD_TABLE = UNDO_LOG + 2 ** 18;

/** Threads go by their index in the table. The root is the one that made the memory. */
export const ROOT = 1;
export const SUPERVISOR = 2;
export const FIRST_WORKER = 3;
export const MAX_WORKERS = 1024;
export const THREAD_COUNT: number = FIRST_WORKER + MAX_WORKERS;
/** A line for waking the thread, a line for its state, then the bitmap of its pending wake keys. */
const THREAD_WORDS = 2 * LINE + 32 + 1024;

export const HEAP: number = THREAD_TABLE + THREAD_COUNT * THREAD_WORDS;

const MIB = 2 ** 20;
const MAX_LIMIT = 2048 * MIB;
let limit = 1024 * MIB;
/** The limit, as the heap counts it. */
export let limitWords: number = limit / 4;

export let sharedWords: Int32Array<SharedArrayBuffer>;
export let bytes: Uint8Array<SharedArrayBuffer>;
export let doubles: Float64Array<SharedArrayBuffer>;
/** This thread's index, or 0 while it shares nothing. */
export let currentThread = 0;

export function threadRecord(thread: number): number {
  return THREAD_TABLE + thread * THREAD_WORDS;
}

/** The system commits the pages only as they are first touched. */
export function createMemory(): SharedArrayBuffer {
  try {
    return new SharedArrayBuffer((HEAP + LINE) * 4 + limit);
  } catch (cause) {
    const message = `cannot reserve ${describeLimit()} of shared memory: ask for less with setSharedMemoryLimit`;
    throw new ZxError(Status.NO_MEMORY, message, { cause });
  }
}

export function attachMemory(buffer: SharedArrayBuffer, thread: number): void {
  sharedWords = new Int32Array(buffer);
  bytes = new Uint8Array(buffer);
  doubles = new Float64Array(buffer);
  limit = buffer.byteLength - (HEAP + LINE) * 4;
  limitWords = limit / 4;
  currentThread = thread;
}

/** A plain read, for a word that no other thread can be changing. */
export function loadWord(address: number): number {
  return sharedWords[address] as number;
}

export function describeLimit(): string {
  return `${limit / MIB} MiB`;
}

/** Sets how many bytes all threads may share, rounded up to whole MiB: 1 GiB by default. Call it before any `spawn`. */
export function setSharedMemoryLimit(byteCount: number): void {
  if (typeof byteCount !== "number" || !(byteCount > 0 && byteCount <= MAX_LIMIT)) {
    throw new ZxError(Status.INVALID_ARGS, `the limit must be from 1 byte to 2 GiB, not ${String(byteCount)}`);
  }
  if (currentThread !== 0) {
    throw new ZxError(Status.BAD_STATE, "the shared memory limit is fixed once a thread has been spawned");
  }
  limit = Math.ceil(byteCount / MIB) * MIB;
}

/** Bytes of shared memory, over all threads. */
export interface SharedMemoryUsage {
  /** The bytes in use, by all threads. */
  used: number;
  /** The bytes past which operations fail with NO_MEMORY. */
  limit: number;
}

/** How much shared memory is in use. It is 0 once every handle that crossed between threads, and its peer, has closed. */
export function sharedMemoryUsage(): SharedMemoryUsage {
  return { used: currentThread === 0 ? 0 : Atomics.load(sharedWords, HEAP_USED) * 4, limit };
}
