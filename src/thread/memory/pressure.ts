// Lets a writer wait for shared memory that readers are about to free, where it would otherwise fail.
import {
  HEAP_USED,
  limitWords,
  loadWord,
  MEMORY_EPOCH,
  STALLED_WORDS,
  sharedWords,
  UNREAD_WORDS,
  WANTED_WORDS,
} from "./memory.js";
import { storeAfterCommit, storeWithUndo, transact } from "./transaction.js";

/**
 * Whether the heap would be over three quarters full with `byteCount` more. Writers that can wait then add nothing to
 * a queue that is not empty. The last quarter lets a server reply, without which it would take no more requests.
 */
export function isMemoryShort(byteCount: number): boolean {
  return loadWord(HEAP_USED) + (byteCount >> 2) > limitWords - (limitWords >> 2);
}

/** In a transaction: counts words that reading a message will free. A negative count takes them off again. */
export function countUnread(words: number): void {
  storeWithUndo(UNREAD_WORDS, loadWord(UNREAD_WORDS) + words);
}

/**
 * If `words` are not free but will be once messages have been read, asks for a wake at that point, and gives the epoch
 * that the wake will end. The caller may read nothing until it has written, so nobody can count on its `ownUnreadBytes`.
 */
export function requestMemory(words: number, ownUnreadBytes: number): number | undefined {
  return transact(() => {
    const missing = words - freeWords();
    const own = ownUnreadBytes >> 2;
    if (missing <= 0 || missing > freeableWords() - own) return undefined;
    storeWithUndo(STALLED_WORDS, loadWord(STALLED_WORDS) + own);
    storeWithUndo(WANTED_WORDS, Math.min(words, loadWord(WANTED_WORDS) || words));
    return loadWord(MEMORY_EPOCH);
  });
}

export function memoryEpoch(): number {
  return Atomics.load(sharedWords, MEMORY_EPOCH);
}

/** At the end of a transaction: true if the writers that wait for memory must now be woken, to succeed or to fail. */
export function endMemoryWait(): boolean {
  const wanted = loadWord(WANTED_WORDS);
  if (wanted === 0) return false;
  const missing = wanted - freeWords();
  if (missing > 0 && missing <= freeableWords()) return false;
  storeWithUndo(WANTED_WORDS, 0);
  storeWithUndo(STALLED_WORDS, 0);
  storeAfterCommit(MEMORY_EPOCH, loadWord(MEMORY_EPOCH) + 1);
  return true;
}

function freeableWords(): number {
  return loadWord(UNREAD_WORDS) - loadWord(STALLED_WORDS);
}

function freeWords(): number {
  return limitWords - loadWord(HEAP_USED);
}
