// Bytes in a list of heap blocks. A chain is one block where one is free, and otherwise fills the gaps between the
// blocks in use, so free memory can be used again whatever lies between.
import { allocateAny, capacityOf, checkLimit, free, outOfMemory, tryAllocate, wordsFor } from "./heap.js";
import { bytes, loadWord, sharedWords } from "./memory.js";

const NEXT = 0;
/** Two words in, since bulk copies of shared memory are slow unless aligned. */
const DATA = 2;
/** Enough for the largest message in the smallest blocks. The undo log has room to allocate and to free this many. */
const MAX_BLOCKS = 2048;

/** In a transaction: a chain of at least `byteCount` bytes, which are not zeroed. */
export function allocateChain(byteCount: number): number {
  const wanted = DATA + wordsFor(byteCount);
  checkLimit(wanted);
  let chain = 0;
  for (let missing = byteCount, blocks = 0; blocks === 0 || missing > 0; blocks++) {
    const block = blocks === MAX_BLOCKS ? 0 : tryAllocate(DATA + wordsFor(missing)) || allocateAny();
    if (block === 0) throw outOfMemory(wanted);
    sharedWords[block + NEXT] = chain;
    chain = block;
    missing -= dataBytes(block);
  }
  return chain;
}

/** In a transaction: frees a chain, or nothing for 0. */
export function freeChain(chain: number): void {
  for (let block = chain; block !== 0; block = loadWord(block + NEXT)) free(block);
}

/** The bytes that a chain can hold; none for 0. */
export function chainCapacity(chain: number): number {
  let capacity = 0;
  for (let block = chain; block !== 0; block = loadWord(block + NEXT)) capacity += dataBytes(block);
  return capacity;
}

export function writeChain(chain: number, offset: number, source: Uint8Array): void {
  forEachPart(chain, offset, source.length, (at, start, end) => bytes.set(source.subarray(start, end), at));
}

/** Fills `target` from the chain, and gives it. */
export function readChain<Bytes extends Uint8Array>(chain: number, offset: number, target: Bytes): Bytes {
  forEachPart(chain, offset, target.length, (at, start, end) =>
    target.set(bytes.subarray(at, at + end - start), start),
  );
  return target;
}

/** Visits a range block by block, with each part's byte address and its bounds within the range. */
function forEachPart(
  chain: number,
  offset: number,
  length: number,
  visit: (at: number, start: number, end: number) => void,
): void {
  for (let block = chain, skip = offset, done = 0; done < length; block = loadWord(block + NEXT)) {
    const count = Math.min(length - done, dataBytes(block) - skip);
    if (count > 0) {
      visit((block + DATA) * 4 + skip, done, done + count);
      done += count;
    }
    skip = Math.max(0, skip - dataBytes(block));
  }
}

function dataBytes(block: number): number {
  return capacityOf(block) - DATA * 4;
}
