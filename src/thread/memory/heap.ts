// Allocates shared memory, in transactions. Free neighbours merge, and are listed by the power of two of their size.
import { Status, ZxError } from "../../channel/index.js";
import { pushNode, removeNode } from "./list.js";
import { describeLimit, FREE_LISTS, HEAP, HEAP_USED, LINE, limitWords, loadWord, sharedWords } from "./memory.js";
import { storeWithUndo } from "./transaction.js";

// A block starts on a cache line. Its header lies before it, links included, so that filling it needs no journal.
export const BLOCK_HEADER = 4;
const SIZE = -4;
const PREVIOUS_SIZE = -3;
const FREE_LINK = -2;
/** Set in SIZE, which is a multiple of LINE. */
const IS_FREE = 1;

const LIST_COUNT = 26;
/** Blocks tried in the list where some are too small, before a larger one is split. */
const QUICK_TRIES = 4;

/** Makes the whole heap one free block. The zeros after it read as a block in use. */
export function formatHeap(): void {
  addFree(HEAP + LINE, sharedWords.length - HEAP - LINE);
}

/** Shared memory has no room for an allocation. */
export class OutOfMemoryError extends ZxError {
  /** The words that were asked for. */
  declare readonly words: number;
}

export function outOfMemory(words: number): OutOfMemoryError {
  const isFragmented = fitsLimit(words + LINE);
  const error = new OutOfMemoryError(
    Status.NO_MEMORY,
    `out of shared memory: no room for ${words * 4} bytes with ${loadWord(HEAP_USED) * 4} in use` +
      `${isFragmented ? ", as the rest is fragmented into very small gaps" : ""}. ` +
      `The limit for all threads is ${describeLimit()}; setSharedMemoryLimit changes it`,
  );
  return Object.defineProperty(error, "words", { value: words });
}

/** Throws unless `words` more can be in use. */
export function checkLimit(words: number): void {
  if (!fitsLimit(words)) throw outOfMemory(words);
}

/** Counts memory outside the heap against the limit. A negative count gives it back. */
export function charge(words: number): void {
  checkLimit(words);
  storeWithUndo(HEAP_USED, loadWord(HEAP_USED) + words);
}

/** A block of at least `count` words, which are not zeroed. */
export function allocate(count: number): number {
  const block = tryAllocate(count, true);
  if (block === 0) throw outOfMemory(count);
  return block;
}

/** As `allocate`, but gives 0 if it finds no room. Unless `isThorough`, it may overlook a gap that only just fits. */
export function tryAllocate(count: number, isThorough = false): number {
  const size = (count + BLOCK_HEADER + LINE - 1) & -LINE;
  const block = fitsLimit(size) ? findFree(size, isThorough) : 0;
  return block === 0 ? 0 : take(block, size);
}

/** The whole of one of the largest free blocks, or 0. */
export function allocateAny(): number {
  let list = FREE_LISTS + LIST_COUNT - 1;
  while (list > FREE_LISTS && loadWord(list) === 0) list--;
  const block = loadWord(list);
  return block !== 0 && fitsLimit(sizeOf(block)) ? take(block, sizeOf(block)) : 0;
}

function fitsLimit(words: number): boolean {
  return loadWord(HEAP_USED) + words <= limitWords;
}

/** Puts the first `size` words of a free block in use. */
function take(block: number, size: number): number {
  const rest = sizeOf(block) - size;
  removeNode(block, FREE_LINK);
  storeWithUndo(block + SIZE, size);
  if (rest > 0) {
    storeWithUndo(block + size + PREVIOUS_SIZE, size);
    addFree(block + size, rest);
  }
  storeWithUndo(HEAP_USED, loadWord(HEAP_USED) + size);
  return block;
}

/** Frees a block, or nothing for 0. The transaction must not allocate afterwards: undoing it would not restore the block. */
export function free(block: number): void {
  if (block === 0) return;
  let start = block;
  let size = sizeOf(block);
  storeWithUndo(HEAP_USED, loadWord(HEAP_USED) - size);
  const next = block + size;
  if (loadWord(next + SIZE) & IS_FREE) {
    removeNode(next, FREE_LINK);
    size += sizeOf(next);
  }
  const previous = block - loadWord(block + PREVIOUS_SIZE);
  if (loadWord(previous + SIZE) & IS_FREE) {
    removeNode(previous, FREE_LINK);
    size += sizeOf(previous);
    start = previous;
  }
  addFree(start, size);
}

/** The bytes that a block can hold; none for 0. */
export function capacityOf(block: number): number {
  return block === 0 ? 0 : (sizeOf(block) - BLOCK_HEADER) * 4;
}

export function wordsFor(byteCount: number): number {
  return Math.ceil(byteCount / 4);
}

function sizeOf(block: number): number {
  return loadWord(block + SIZE) & ~IS_FREE;
}

function listFor(size: number): number {
  return FREE_LISTS + 31 - Math.clz32(size / LINE);
}

function addFree(block: number, size: number): void {
  storeWithUndo(block + SIZE, size | IS_FREE);
  storeWithUndo(block + size + PREVIOUS_SIZE, size);
  pushNode(listFor(size), block, FREE_LINK);
}

/** With `isThorough`, tries every block that might fit. Otherwise the search takes constant time. */
function findFree(size: number, isThorough: boolean): number {
  const list = listFor(size);
  let block = firstFit(list, size, QUICK_TRIES);
  for (let larger = list + 1; block === 0 && larger < FREE_LISTS + LIST_COUNT; larger++) block = loadWord(larger);
  return block === 0 && isThorough ? firstFit(list, size, Infinity) : block;
}

function firstFit(list: number, size: number, tries: number): number {
  let block = loadWord(list);
  for (let tried = 0; block !== 0 && tried < tries; tried++) {
    if (sizeOf(block) >= size) return block;
    block = loadWord(block + FREE_LINK);
  }
  return 0;
}
