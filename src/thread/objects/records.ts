// Shared objects, and the references that keep them open. A reference belongs to a thread or to an unread message.
import { type KernelObject, ObjectType } from "../../channel/index.js";
import { allocate, free } from "../memory/heap.js";
import { pushNode, removeNode } from "../memory/list.js";
import { currentThread, doubles, LINE, loadWord, ROOT, sharedWords, threadRecord } from "../memory/memory.js";
import { countUnread, endMemoryWait } from "../memory/pressure.js";
import { storeAfterCommit, storeWithUndo, transact } from "../memory/transaction.js";
import { notifyAllObjects, notifyThread } from "../wake/held-objects.js";
import { claimedThreads, HELD_REFERENCES } from "../wake/thread-table.js";
import { ALL_OBJECTS_KEY, wakeKeyOf } from "../wake/wake-keys.js";

// An object's record. The two records of a pair lie in one block, which lasts until both have closed.
const RECORD_WORDS: number = 2 * LINE;
export const KOID = 0;
const RELATED_KOID = 2;
export const TYPE = 4;
/** The user signals and PEER_CLOSED. */
export const SIGNALS = 5;
export const PEER = 6;
export const REFERENCE_COUNT = 7;
const HOLDERS = 8;
/** The thread that holds a channel end, or 0 while it is in a message. Writers read it without the lock. */
export const OWNER = 9;
/** A socket's or FIFO's chain, a VMO's block, or the segment that a channel end reads now; or 0. */
export const CONTENTS = 10;
/** For a VMO that is the body of a large message: the words that its reader will free. */
const BODY_WORDS = 11;
/** From here on the words depend on the type. */
export const DETAILS = 12;

// A reference.
const RECORD = 0;
const THREAD = 1;
const RIGHTS = 2;
const HOLDER_LINK = 3;
const THREAD_LINK = 5;
/** The signals that were asserted since the holder last looked. Its thread reads this word without the lock. */
const PULSES = 7;
const REFERENCE_WORDS = 8;

/** Makes a record for `object`, followed by one for its peer if it is one of a pair. */
export function createRecord(object: KernelObject): number {
  const isPair = object.relatedKoid !== 0;
  const size = isPair ? 2 * RECORD_WORDS : RECORD_WORDS;
  const record = allocate(size);
  sharedWords.fill(0, record, record + size);
  const peer = isPair ? record + RECORD_WORDS : 0;
  identify(record, object.type, object.koid, object.relatedKoid, peer);
  if (isPair) identify(peer, object.type, object.relatedKoid, object.koid, record);
  return record;
}

/** In a transaction: frees a record and its peer's, whose contents have been freed. */
export function freeRecords(record: number): void {
  const peer = loadWord(record + PEER);
  // The supervisor tells by the koid whether a mapped VMO still exists.
  storeAfterCommit(record + KOID, 0);
  storeAfterCommit(record + KOID + 1, 0);
  free(peer === 0 ? record : Math.min(record, peer));
}

/** In a transaction: counts a VMO's block among the memory that readers will free, until the VMO is freed. */
export function countAsBody(record: number, words: number): void {
  const counted = loadWord(record + CONTENTS) === 0 ? 0 : words;
  countUnread(counted - loadWord(record + BODY_WORDS));
  storeWithUndo(record + BODY_WORDS, counted);
}

function identify(record: number, type: number, koid: number, relatedKoid: number, peer: number): void {
  doubles[(record + KOID) / 2] = koid;
  doubles[(record + RELATED_KOID) / 2] = relatedKoid;
  sharedWords[record + TYPE] = type;
  sharedWords[record + PEER] = peer;
}

export function koidsOf(record: number): [koid: number, relatedKoid: number] {
  return [doubles[(record + KOID) / 2] as number, doubles[(record + RELATED_KOID) / 2] as number];
}

/** A new reference, which no thread holds yet. */
export function createReference(record: number): number {
  const reference = allocate(REFERENCE_WORDS);
  sharedWords[reference + RECORD] = record;
  sharedWords[reference + THREAD] = 0;
  sharedWords[reference + PULSES] = 0;
  storeWithUndo(record + REFERENCE_COUNT, loadWord(record + REFERENCE_COUNT) + 1);
  return reference;
}

/** Gives the number of references that the object has left. */
export function destroyReference(reference: number): number {
  const record = recordOf(reference);
  moveReference(reference, 0);
  storeWithUndo(record + REFERENCE_COUNT, loadWord(record + REFERENCE_COUNT) - 1);
  free(reference);
  return loadWord(record + REFERENCE_COUNT);
}

/** Gives a reference to a thread, or with 0 to a message. */
export function moveReference(reference: number, thread: number): void {
  const record = recordOf(reference);
  if (loadWord(reference + THREAD) !== 0) {
    removeNode(reference, HOLDER_LINK);
    removeNode(reference, THREAD_LINK);
  }
  storeWithUndo(reference + THREAD, thread);
  if (thread !== 0) {
    pushNode(record + HOLDERS, reference, HOLDER_LINK);
    pushNode(threadRecord(thread) + HELD_REFERENCES, reference, THREAD_LINK);
  }
  if (loadWord(record + TYPE) === ObjectType.CHANNEL) storeAfterCommit(record + OWNER, thread);
}

export function recordOf(reference: number): number {
  return loadWord(reference + RECORD);
}

/** The rights of the handle that a reference in a message will become. */
export function rightsOf(reference: number): number {
  return loadWord(reference + RIGHTS) >>> 0;
}

export function setRights(reference: number, rights: number): void {
  storeWithUndo(reference + RIGHTS, rights);
}

/** One of the references that a thread holds, or 0. */
export function anyReferenceOf(thread: number): number {
  return loadWord(threadRecord(thread) + HELD_REFERENCES);
}

/** Gives the signals that were asserted since the last call for this reference, which this thread holds. */
export function takePulses(reference: number): number {
  if (Atomics.load(sharedWords, reference + PULSES) === 0) return 0;
  return transact(() => {
    storeAfterCommit(reference + PULSES, 0);
    return loadWord(reference + PULSES);
  });
}

/** Pairs of a wake key and the thread to wake with it. */
const pendingWakes: number[] = [];

/**
 * Inside `transactAndNotify`, after the change: has every thread that holds the object told, once the lock is free.
 * Their waits see the `asserted` signals even if those are cleared again before the threads look.
 */
export function notifyHoldersAfterCommit(record: number, asserted: number): void {
  for (let holder = loadWord(record + HOLDERS); holder !== 0; holder = loadWord(holder + HOLDER_LINK)) {
    const pulses = loadWord(holder + PULSES);
    if (asserted & ~pulses) storeAfterCommit(holder + PULSES, pulses | asserted);
    pendingWakes.push(wakeKeyOf(record), loadWord(holder + THREAD));
  }
}

/** A transaction that may call `notifyHoldersAfterCommit`, or free memory that a writer waits for. */
export function transactAndNotify<T>(body: () => T): T {
  let hasFreedEnough = false;
  const result = transact(() => {
    const value = body();
    hasFreedEnough = endMemoryWait();
    return value;
  });
  while (pendingWakes.length > 0) notifyThread(pendingWakes.pop() as number, pendingWakes.pop() as number);
  if (hasFreedEnough) notifyEverything();
  return result;
}

/** Nobody lists the writers that wait for memory, since that is rare. */
function notifyEverything(): void {
  for (const thread of [ROOT, ...claimedThreads()]) if (thread !== currentThread) notifyThread(thread, ALL_OBJECTS_KEY);
  notifyAllObjects();
}
