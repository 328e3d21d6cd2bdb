// The cause that a channel end's peer closed with, as UTF-8 in a chain that belongs to the end's record.
import { fromUtf8, toUtf8 } from "../../wire/index.js";
import { allocateChain, readChain, writeChain } from "../memory/chain.js";
import { OutOfMemoryError } from "../memory/heap.js";
import { loadWord } from "../memory/memory.js";
import { storeWithUndo, transact } from "../memory/transaction.js";
import { CLOSE_CAUSE, CLOSE_CAUSE_LENGTH } from "./queue.js";

/** In a transaction, before PEER_CLOSED is asserted on `end`. */
export function storeCloseCause(end: number, cause: string): void {
  const text = toUtf8(cause);
  const chain = allocateChain(text.length);
  writeChain(chain, 0, text);
  storeWithUndo(end + CLOSE_CAUSE, chain);
  storeWithUndo(end + CLOSE_CAUSE_LENGTH, text.length);
}

/** Stores the cause if `shouldStore` says so under the lock. Closing never fails, so without memory the cause is lost. */
export function tryStoreCloseCause(end: number, cause: string, shouldStore: () => boolean): void {
  try {
    transact(() => {
      if (loadWord(end + CLOSE_CAUSE) === 0 && shouldStore()) storeCloseCause(end, cause);
    });
  } catch (error) {
    if (!(error instanceof OutOfMemoryError)) throw error;
  }
}

/** Needs no lock once PEER_CLOSED has been seen, since the cause no longer changes. */
export function loadCloseCause(end: number): string | undefined {
  const chain = loadWord(end + CLOSE_CAUSE);
  if (chain === 0) return undefined;
  return fromUtf8(readChain(chain, 0, new Uint8Array(loadWord(end + CLOSE_CAUSE_LENGTH))));
}
