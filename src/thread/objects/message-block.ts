// A message block holds one message outside its queue's segments: one that is large, has handles, or was put back.
import { Packet } from "../../channel/index.js";
import { allocateChain, freeChain, readChain, writeChain } from "../memory/chain.js";
import { allocate, free, tryAllocate } from "../memory/heap.js";
import { bytes, loadWord, sharedWords } from "../memory/memory.js";
import { countUnread } from "../memory/pressure.js";
import { countAsBody, moveReference, recordOf } from "./records.js";

/** Links the blocks that were put back. */
export const NEXT_BLOCK = 0;
const LENGTH = 1;
const EXTRA_COST = 2;
/** The chain that holds the bytes if no free block was large enough. With 0 they follow the references. */
const CHAIN = 3;
const REFERENCE_COUNT = 4;
const REFERENCES = 5;

/** Up to this many bytes, a loop is quicker than the view that a bulk copy needs. */
const LOOP_COPY_BYTES = 96;

/** The words that hold `length` bytes. An even count, since bulk copies of shared memory are slow unless aligned. */
export function paddedWords(length: number): number {
  return ((length + 7) >> 3) << 1;
}

export function copyIn(packet: Packet, address: number): void {
  const { length, view } = packet;
  if (length > LOOP_COPY_BYTES) {
    bytes.set(new Uint8Array(view.buffer, view.byteOffset, length), address * 4);
    return;
  }
  for (let offset = 0; offset < length; offset += 4) sharedWords[address + (offset >> 2)] = view.getInt32(offset, true);
}

export function copyOut(address: number, length: number): Packet {
  const packet = Packet.take(length);
  packet.length = length;
  if (length > LOOP_COPY_BYTES) {
    packet.bytes.set(new Uint8Array(bytes.buffer, address * 4, length));
    return packet;
  }
  const { view } = packet;
  for (let offset = 0; offset < length; offset += 4) view.setInt32(offset, loadWord(address + (offset >> 2)), true);
  return packet;
}

/** In a transaction: makes a message block, which owns the references. */
export function createMessageBlock(packet: Packet, references: readonly number[]): number {
  const { length, extraCost } = packet;
  const header = headerWords(references.length);
  const whole = tryAllocate(header + paddedWords(length));
  const block = whole || allocate(header);
  const chain = whole === 0 ? allocateChain(length) : 0;
  sharedWords[block + LENGTH] = length;
  sharedWords[block + EXTRA_COST] = extraCost;
  sharedWords[block + CHAIN] = chain;
  sharedWords[block + REFERENCE_COUNT] = references.length;
  for (const [index, reference] of references.entries()) sharedWords[block + REFERENCES + index] = reference;
  if (chain === 0) copyIn(packet, block + header);
  else writeChain(chain, 0, packet.bytes.subarray(0, length));
  countUnread(paddedWords(length));
  if (extraCost > 0 && references.length > 0)
    countAsBody(recordOf(references.at(-1) as number), paddedWords(extraCost));
  return block;
}

/** Needs no lock: a message block never changes, and only its reader frees it. */
export function readMessageBlock(block: number): Packet {
  const length = loadWord(block + LENGTH);
  const chain = loadWord(block + CHAIN);
  const packet =
    chain === 0
      ? copyOut(block + headerWords(loadWord(block + REFERENCE_COUNT)), length)
      : Packet.from(readChain(chain, 0, new Uint8Array(length)));
  packet.extraCost = loadWord(block + EXTRA_COST);
  return packet;
}

/** In a transaction: frees a message block, and gives its references to `thread`, adding them to `references`. */
export function freeMessageBlock(block: number, thread: number, references: number[]): void {
  for (let index = 0; index < loadWord(block + REFERENCE_COUNT); index++) {
    const reference = loadWord(block + REFERENCES + index);
    moveReference(reference, thread);
    references.push(reference);
  }
  countUnread(-paddedWords(loadWord(block + LENGTH)));
  freeChain(loadWord(block + CHAIN));
  free(block);
}

function headerWords(referenceCount: number): number {
  return paddedWords((REFERENCES + referenceCount) * 4);
}
