// Allocates shared memory, in transactions. Free neighbours merge, and are listed by the power of two of their size.
import { Status, ZxError } from "../../channel/index.js";
import { pushNode, removeNode } from "./list.js";
import { describeLimit, FREE_LISTS, HEAP, HEAP_USED, LINE, loadWord, sharedWords } from "./memory.js";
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

/** A block of at least `count` words, which are not zeroed. */
export function allocate(count: number): number {
  const block = tryAllocate(count);
  if (block !== 0) return block;
  throw new ZxError(
    Status.NO_MEMORY,
    `out of shared memory: no room for ${count * 4} bytes with ${loadWord(HEAP_USED) * 4} in use. ` +
      `The limit for all threads is ${describeLimit()}; setSharedMemoryLimit changes it`,
  );
}

/** As `allocate`, but gives 0 if there is no room. */
export function tryAllocate(count: number): number {
  const size = (count + BLOCK_HEADER + LINE - 1) & -LINE;
  const block = findFree(size);
  if (block === 0) return 0;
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

function findFree(size: number): number {
  const list = listFor(size);
  let block = firstFit(list, size, QUICK_TRIES);
  for (let larger = list + 1; block === 0 && larger < FREE_LISTS + LIST_COUNT; larger++) block = loadWord(larger);
  return block === 0 ? firstFit(list, size, Infinity) : block;
}

function firstFit(list: number, size: number, tries: number): number {
  for (
    let block = loadWord(list), tried = 0;
    block !== 0 && tried < tries;
    block = loadWord(block + FREE_LINK), tried++
  ) {
    if (sizeOf(block) >= size) return block;
  }
  return 0;
}
