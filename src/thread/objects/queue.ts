// The unread messages of a channel end: a chain of segments with one writer and one reader. An entry is a header, a
// spare word and perhaps bytes. The word after the last entry is 0, and storing a header there publishes the next.
import type { LocalChannelState, Packet } from "../../channel/index.js";
import { allocate, BLOCK_HEADER, capacityOf, free, tryAllocate, wordsFor } from "../memory/heap.js";
import { LINE, loadWord, sharedWords } from "../memory/memory.js";
import { countUnread } from "../memory/pressure.js";
import { storeAfterCommit, storeWithUndo } from "../memory/transaction.js";
import { copyIn, copyOut, freeMessageBlock, NEXT_BLOCK, paddedWords, readMessageBlock } from "./message-block.js";
import { CONTENTS, DETAILS, PEER, transactAndNotify } from "./records.js";

// A header has its kind in the low bits, and a length or an address above them.
const KIND = 7;
const INLINE = 1;
const BLOCK = 2;
/** The next entry, which is already there, starts a new segment or (WRAP) this one. */
const LINK = 3;
const WRAP = 4;
const HEADER_WORDS = 2;

export const MAX_INLINE_BYTES = 2048;
const MIN_SEGMENT_WORDS = 128;
/** Small, because an idle queue keeps its last segment. */
const MAX_SEGMENT_WORDS = 2048;

// In a channel end's record. The second line changes with each message, and the peer seldom writes it.
export const QUEUE_LIMIT: number = DETAILS;
/** Message blocks that come before the queue: what an earlier holder took but did not read. */
const PUT_BACK = DETAILS + 1;
/** Takes the place of a segment until the first message. */
const STUB = DETAILS + 2;
/** The chain with the cause that the peer closed with, or 0. */
export const CLOSE_CAUSE: number = DETAILS + 3;
const READ_SEGMENT = CONTENTS;
const READ_AT = LINE;
/** The cost of all that this end has read and written. Both totals wrap around, as the counts of messages do. */
export const COST_READ: number = LINE + 1;
export const COST_WRITTEN: number = LINE + 2;
// The writer's place in the peer's queue. It needs no journal, since it is of no use once the writer has died.
const WRITE_SEGMENT = LINE + 3;
const WRITE_SEGMENT_END = LINE + 4;
const WRITE_AT = LINE + 5;
/** The segment's end, or after a wrap the WRAP header, until the reader is known to have passed it. */
const WRITE_LIMIT = LINE + 6;
export const COUNT_READ: number = LINE + 7;
export const COUNT_WRITTEN: number = LINE + 8;
/** The peer sets this to wait for room. This end clears it, and wakes the peer, when COST_READ reaches the next word. */
export const WRITER_WAITS: number = LINE + 9;
export const WAKE_WRITER_AT: number = LINE + 10;
export const CLOSE_CAUSE_LENGTH: number = LINE + 11;

/** Sets up the queue of a new record. The end's unread messages stay on its thread's heap. */
export function formatQueue(end: number, { queueLimit, queue, retainedCost }: LocalChannelState): void {
  const writer = loadWord(end + PEER);
  sharedWords[end + QUEUE_LIMIT] = queueLimit;
  sharedWords[end + READ_AT] = sharedWords[writer + WRITE_AT] = sharedWords[writer + WRITE_SEGMENT] = end + STUB;
  sharedWords[writer + WRITE_LIMIT] = sharedWords[writer + WRITE_SEGMENT_END] = end + STUB;
  sharedWords[writer + COST_WRITTEN] = queue.cost + retainedCost;
  sharedWords[writer + COUNT_WRITTEN] = queue.count;
}

/** Without the lock: appends a small message to the peer's queue. False if that needs a new segment. */
export function tryAppend(writer: number, packet: Packet): boolean {
  const size = HEADER_WORDS + paddedWords(packet.length);
  const entry = findRoom(writer, size);
  if (entry === 0) return false;
  const last = loadWord(writer + WRITE_AT);
  copyIn(packet, entry + HEADER_WORDS);
  Atomics.store(sharedWords, last, seal(writer, entry, size, (packet.length << 3) | INLINE));
  return true;
}

/** In a transaction: appends the small message for which `tryAppend` had no room. False if no gap holds a segment. */
export function appendInNewSegment(writer: number, packet: Packet): boolean {
  const size = HEADER_WORDS + paddedWords(packet.length);
  const segment = tryAllocate(nextSegmentWords(writer, size));
  if (segment === 0) return false;
  copyIn(packet, segment + HEADER_WORDS);
  startSegment(writer, segment, size, (packet.length << 3) | INLINE);
  return true;
}

/** In a transaction, as its last step that can fail: appends a message block. */
export function appendBlock(writer: number, block: number): void {
  const entry = findRoom(writer, HEADER_WORDS);
  if (entry !== 0) {
    storeAfterCommit(loadWord(writer + WRITE_AT), seal(writer, entry, HEADER_WORDS, block | BLOCK));
    return;
  }
  const segment = tryAllocate(nextSegmentWords(writer, HEADER_WORDS)) || allocate(HEADER_WORDS + 1);
  startSegment(writer, segment, HEADER_WORDS, block | BLOCK);
}

/** Where an entry can go in the current segment, or 0. A segment is used again only when it has been read empty. */
function findRoom(writer: number, size: number): number {
  const at = loadWord(writer + WRITE_AT);
  if (at + size < loadWord(writer + WRITE_LIMIT)) return at;
  const readAt = Atomics.load(sharedWords, loadWord(writer + PEER) + READ_AT);
  if (readAt !== loadWord(writer + WRITE_LIMIT)) {
    sharedWords[writer + WRITE_LIMIT] = loadWord(writer + WRITE_SEGMENT_END);
    if (at + size < loadWord(writer + WRITE_LIMIT)) return at;
  }
  const start = loadWord(writer + WRITE_SEGMENT);
  return readAt === at && start + size < at ? start : 0;
}

/** Ends the queue after `entry`, and gives the word that will publish the entry. */
function seal(writer: number, entry: number, size: number, header: number): number {
  const last = loadWord(writer + WRITE_AT);
  sharedWords[entry + size] = 0;
  sharedWords[writer + WRITE_AT] = entry + size;
  if (entry === last) return header;
  sharedWords[entry] = header;
  sharedWords[writer + WRITE_LIMIT] = last;
  return WRAP;
}

/** Segments double in size while a queue grows. */
function nextSegmentWords(writer: number, entrySize: number): number {
  const previous = segmentWords(writer) + BLOCK_HEADER;
  return Math.min(MAX_SEGMENT_WORDS, Math.max(MIN_SEGMENT_WORDS, 2 * previous, 3 * entrySize)) - BLOCK_HEADER;
}

function segmentWords(writer: number): number {
  return loadWord(writer + WRITE_SEGMENT_END) - loadWord(writer + WRITE_SEGMENT);
}

/** Links a new segment to the queue, with one entry of `size` words. */
function startSegment(writer: number, segment: number, size: number, header: number): void {
  const capacity = wordsFor(capacityOf(segment));
  countUnread(segmentWords(writer));
  storeAfterCommit(loadWord(writer + WRITE_AT), segment | LINK);
  sharedWords[segment] = header;
  sharedWords[segment + size] = 0;
  sharedWords[writer + WRITE_SEGMENT] = segment;
  sharedWords[writer + WRITE_AT] = segment + size;
  sharedWords[writer + WRITE_LIMIT] = sharedWords[writer + WRITE_SEGMENT_END] = segment + capacity;
}

/** In a transaction: makes a message block the oldest message of an end that this thread holds. */
export function putBack(end: number, block: number): void {
  sharedWords[block + NEXT_BLOCK] = loadWord(end + PUT_BACK);
  storeWithUndo(end + PUT_BACK, block);
}

export function hasMessage(end: number): boolean {
  return Atomics.load(sharedWords, loadWord(end + READ_AT)) !== 0 || loadWord(end + PUT_BACK) !== 0;
}

/** Takes the oldest message. Its references go to `thread`, which holds the end, and are added to `references`. */
export function takeMessage(end: number, thread: number, references: number[]): Packet | null {
  if (loadWord(end + PUT_BACK) !== 0) return takeBlock(end, loadWord(end + PUT_BACK), thread, references);
  let at = loadWord(end + READ_AT);
  let header = Atomics.load(sharedWords, at);
  if (header === 0) return null;
  if ((header & KIND) >= LINK) {
    if (header === WRAP) at = wrap(end);
    else at = at === end + STUB ? leaveStub(end, header & ~KIND) : followLink(end, header & ~KIND);
    header = loadWord(at);
  }
  if ((header & KIND) === BLOCK) return takeBlock(end, header & ~KIND, thread, references);
  const packet = copyOut(at + HEADER_WORDS, header >> 3);
  Atomics.store(sharedWords, end + READ_AT, at + HEADER_WORDS + paddedWords(packet.length));
  return packet;
}

function wrap(end: number): number {
  return Atomics.store(sharedWords, end + READ_AT, loadWord(end + READ_SEGMENT));
}

/** There is no segment to free, so this needs no lock. If the reader dies halfway, the next one does it again. */
function leaveStub(end: number, segment: number): number {
  sharedWords[end + READ_SEGMENT] = segment;
  return Atomics.store(sharedWords, end + READ_AT, segment);
}

function followLink(end: number, segment: number): number {
  transactAndNotify(() => {
    countUnread(-wordsFor(capacityOf(loadWord(end + READ_SEGMENT))));
    free(loadWord(end + READ_SEGMENT));
    storeWithUndo(end + READ_SEGMENT, segment);
    storeAfterCommit(end + READ_AT, segment);
  });
  return segment;
}

function takeBlock(end: number, block: number, thread: number, references: number[]): Packet {
  const packet = readMessageBlock(block);
  transactAndNotify(() => {
    if (block === loadWord(end + PUT_BACK)) storeWithUndo(end + PUT_BACK, loadWord(block + NEXT_BLOCK));
    else storeAfterCommit(end + READ_AT, loadWord(end + READ_AT) + HEADER_WORDS);
    freeMessageBlock(block, thread, references);
  });
  return packet;
}
