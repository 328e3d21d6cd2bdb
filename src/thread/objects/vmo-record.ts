// A shared VMO's record. Its bytes are in a heap block, or in a buffer of its own: once it has been mapped, or if the
// heap had no gap that was large enough. A VMO that has its own buffer keeps that one buffer for the rest of its life.
import { type BufferId, keepBuffer } from "../memory/buffer-store.js";
import { charge, free, wordsFor } from "../memory/heap.js";
import { loadWord, sharedWords } from "../memory/memory.js";
import { storeWithUndo } from "../memory/transaction.js";
import { CONTENTS, countAsBody, DETAILS, KOID, koidsOf } from "./records.js";

export const IS_RESIZABLE: number = DETAILS;
export const SIZE: number = DETAILS + 1;
export const CONTENT_SIZE: number = DETAILS + 2;
/** From here on a heap block reads as zeros, whatever it holds. So pages that nobody writes are never touched. */
export const WRITTEN_END: number = DETAILS + 3;
/** The bytes of the VMO's own buffer, which count against the limit as a block would. */
const BUFFER_LENGTH = DETAILS + 4;
/** The `attempt` of the VMO's own buffer, or 0 while its bytes are in the heap. */
const BUFFER_ATTEMPT = DETAILS + 5;
/** This word is never undone, so no two attempts have one number. */
const LAST_ATTEMPT = DETAILS + 6;

export function hasOwnBuffer(record: number): boolean {
  return loadWord(record + BUFFER_ATTEMPT) !== 0;
}

export function bufferIdOf(record: number): BufferId {
  return { koid: koidsOf(record)[0], address: record + KOID, attempt: loadWord(record + BUFFER_ATTEMPT) };
}

/** In a transaction, as its last step: makes `buffer`, which has the VMO's bytes, take the place of its heap block. */
export function useOwnBuffer(record: number, buffer: SharedArrayBuffer, isCharged = true): void {
  free(loadWord(record + CONTENTS));
  storeWithUndo(record + CONTENTS, 0);
  if (isCharged) chargeBuffer(record, buffer.byteLength);
  sharedWords[record + LAST_ATTEMPT] = loadWord(record + LAST_ATTEMPT) + 1;
  storeWithUndo(record + BUFFER_ATTEMPT, loadWord(record + LAST_ATTEMPT));
  keepBuffer(bufferIdOf(record), buffer);
}

/** In a transaction: counts the VMO's own buffer at `length` bytes, unless it is longer. A buffer cannot shrink. */
export function chargeBuffer(record: number, length: number): void {
  const growth = length - loadWord(record + BUFFER_LENGTH);
  if (growth <= 0) return;
  charge(wordsFor(growth));
  storeWithUndo(record + BUFFER_LENGTH, length);
}

/** In the transaction that ends the VMO. True if the supervisor may keep a buffer for it, which the caller must drop. */
export function freeVmoContents(record: number): boolean {
  countAsBody(record, 0);
  free(loadWord(record + CONTENTS));
  charge(-wordsFor(loadWord(record + BUFFER_LENGTH)));
  return loadWord(record + LAST_ATTEMPT) !== 0;
}
