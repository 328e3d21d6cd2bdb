import fc from "fast-check";
import { afterEach, describe, expect, test } from "vitest";
import { cacheBuffer, cachedBuffer, uncacheBuffer } from "../../../src/thread/memory/buffer-cache.js";
import { allocateChain, chainCapacity, freeChain, readChain, writeChain } from "../../../src/thread/memory/chain.js";
import { allocate, capacityOf, charge, formatHeap, free, tryAllocate } from "../../../src/thread/memory/heap.js";
import { setSupervisorStarter } from "../../../src/thread/memory/hooks.js";
import {
  attachMemory,
  createMemory,
  FIRST_WORKER,
  LOCK,
  limitWords,
  ROOT,
  setSharedMemoryLimit,
  sharedMemoryUsage,
  sharedWords,
} from "../../../src/thread/memory/memory.js";
import { recoverLockFrom, storeAfterCommit, storeWithUndo, transact } from "../../../src/thread/memory/transaction.js";
import { hostTurn, statusOf } from "../../channel/support.js";

const MIB = 2 ** 20;
setSharedMemoryLimit(MIB - 1);
attachMemory(createMemory(), ROOT);
transact(formatHeap);

// All that was freed must have merged into one block again.
afterEach(() => {
  expect(sharedMemoryUsage().used).toBe(0);
  transact(() => free(allocate(limitWords - 4)));
});

/** Fills the heap with blocks of one size, and frees every other one. */
function fragment(words: number) {
  const blocks: number[] = [];
  do blocks.push(transact(() => tryAllocate(words)));
  while (blocks.at(-1) !== 0);
  for (const block of blocks.filter((_, index) => index % 2 === 0)) transact(() => free(block));
  return () => {
    for (const block of blocks.filter((_, index) => index % 2 === 1)) transact(() => free(block));
  };
}

test("a thread that waits long for the lock asks for the supervisor, which frees it from a dead owner", () => {
  Atomics.store(sharedWords, LOCK, FIRST_WORKER);
  setSupervisorStarter(() => recoverLockFrom(FIRST_WORKER));
  expect(transact(() => "entered")).toBe("entered");
});

test("the limit is checked, rounded up, and fixed once memory is shared", () => {
  const statuses = [0, Number.NaN, 2 ** 31 + 1, "1", MIB].map((limit) => statusOf(() => setSharedMemoryLimit(limit)));
  expect(statuses).toEqual([...Array(4).fill("INVALID_ARGS"), "BAD_STATE"]);
  expect(sharedMemoryUsage()).toEqual({ used: 0, limit: MIB });
});

test("blocks never overlap, whatever is allocated and freed", () => {
  const step = fc.record({ words: fc.nat(20_000), victim: fc.nat(30) });
  const property = fc.property(fc.array(step, { maxLength: 80, size: "max" }), (steps) => {
    const live = new Map<number, number>();
    const drop = (block: number) => {
      const words = sharedWords.subarray(block, block + capacityOf(block) / 4);
      expect([words[0], words.at(-1)]).toEqual([live.get(block), live.get(block)]);
      transact(() => free(block));
      live.delete(block);
    };
    for (const [index, { words, victim }] of steps.entries()) {
      if (victim < live.size) drop([...live.keys()][victim]);
      const block = transact(() => tryAllocate(words));
      if (block === 0) continue;
      expect(capacityOf(block)).toBeGreaterThanOrEqual(words * 4);
      sharedWords.fill(index, block, block + capacityOf(block) / 4);
      live.set(block, index);
    }
    for (const block of [...live.keys()]) drop(block);
  });
  fc.assert(property, { seed: 2, numRuns: 20 });
});

test("memory outside the heap counts against the limit", () => {
  transact(() => charge(limitWords - 16));
  expect([() => transact(() => charge(17)), () => transact(() => allocate(13))].map(statusOf)).toEqual([
    "NO_MEMORY",
    "NO_MEMORY",
  ]);
  transact(() => free(allocate(12)));
  transact(() => charge(16 - limitWords));
});

test("a transaction that throws changes nothing, and one that returns publishes only at its end", () => {
  const block = transact(() => allocate(2));
  sharedWords.set([1, 1], block);
  const change = () => {
    storeWithUndo(block, 2);
    storeWithUndo(block, 3);
    storeAfterCommit(block + 1, 4);
    return [...sharedWords.subarray(block, block + 2)];
  };
  expect(() => transact(() => change() && allocate(100) && allocate(MIB))).toThrow(/limit for all threads is 1 MiB/);
  expect([...sharedWords.subarray(block, block + 2)]).toEqual([1, 1]);
  expect([transact(change), sharedWords[block + 1]]).toEqual([[3, 1], 4]);
  transact(() => free(block));
});

describe("a chain", () => {
  test.each([12, 100, 3000])("holds the largest message in gaps of %i words", (words) => {
    const clear = fragment(words);
    const data = Buffer.alloc(65_536, "a pattern of odd length");
    const chain = transact(() => allocateChain(data.length));
    expect(chainCapacity(chain)).toBeGreaterThanOrEqual(data.length);
    writeChain(chain, 0, data.subarray(0, 12_345));
    writeChain(chain, 12_345, data.subarray(12_345));
    expect(readChain(chain, 41, Buffer.alloc(data.length - 41)).equals(data.subarray(41))).toBe(true);
    transact(() => freeChain(chain));
    clear();
  });

  test("that would be too long is refused, and the error says why", () => {
    const clear = fragment(12);
    expect(() => transact(() => allocateChain(200_000))).toThrow(/fragmented/);
    expect(() => transact(() => allocateChain(600_000))).toThrow(/in use\. The limit/);
    clear();
  });
});

test("buffers that have left are cached, but only a few strongly and none for long", async () => {
  for (let koid = 1; koid <= 5; koid++) cacheBuffer(koid, new SharedArrayBuffer(koid));
  const kept = cachedBuffer(5);
  uncacheBuffer(4);
  const sizes = () => [1, 2, 3, 4, 5].map((koid) => cachedBuffer(koid)?.byteLength);
  expect(sizes()).toEqual([undefined, 2, 3, undefined, 5]);
  await hostTurn();
  gc();
  expect(sizes()).toEqual([undefined, undefined, undefined, undefined, kept.byteLength]);
});
