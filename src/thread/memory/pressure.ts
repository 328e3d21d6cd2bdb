// Lets a writer wait for shared memory that readers are about to free, where it would otherwise fail.
import { HEAP_USED, limitWords, loadWord, MEMORY_EPOCH, sharedWords, UNREAD_WORDS, WANTED_WORDS } from "./memory.js";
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
 * that the wake will end. `ownUnreadBytes` do not count, since the caller may read nothing until it has written.
 */
export function requestMemory(words: number, ownUnreadBytes: number): number | undefined {
  return transact(() => {
    const missing = words - freeWords();
    if (missing <= 0 || missing > loadWord(UNREAD_WORDS) - ownUnreadBytes / 4) return undefined;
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
  if (missing > 0 && missing <= loadWord(UNREAD_WORDS)) return false;
  storeWithUndo(WANTED_WORDS, 0);
  storeAfterCommit(MEMORY_EPOCH, loadWord(MEMORY_EPOCH) + 1);
  return true;
}

function freeWords(): number {
  return limitWords - loadWord(HEAP_USED);
}
