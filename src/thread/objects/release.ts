// Closes shared objects, in steps that each leave memory whole. If the closer dies, the supervisor starts again.
import { type CloseCause, currentCloseCause, ObjectType, Signals, withCloseCause } from "../../channel/index.js";
import { uncacheBuffer } from "../memory/buffer-cache.js";
import { dropBuffer, dropDeadBuffers } from "../memory/buffer-store.js";
import { freeChain } from "../memory/chain.js";
import { free } from "../memory/heap.js";
import { loadWord } from "../memory/memory.js";
import { storeAfterCommit, storeWithUndo } from "../memory/transaction.js";
import { tryStoreCloseCause } from "./close-cause.js";
import { CLOSE_CAUSE, hasMessage, takeMessage } from "./queue.js";
import {
  anyReferenceOf,
  CONTENTS,
  destroyReference,
  freeRecords,
  koidsOf,
  notifyHoldersAfterCommit,
  PEER,
  REFERENCE_COUNT,
  recordOf,
  SIGNALS,
  TYPE,
  transactAndNotify,
} from "./records.js";
import { freeVmoContents } from "./vmo-record.js";

/** Gives up a reference that `thread` holds. The last one closes the object, and the handles in its unread messages. */
export function release(reference: number, thread: number): void {
  // Recursion would not do, since channels can nest deeper than the stack.
  const toRelease = [reference];
  for (let next = toRelease.pop(); next !== undefined; next = toRelease.pop()) {
    const type = loadWord(recordOf(next) + TYPE);
    if (type === ObjectType.CHANNEL) closeChannel(next, thread, toRelease);
    else if (type === ObjectType.VMO) releaseVmo(next);
    else releaseOther(next);
  }
}

/** Closes all that a thread holds. The thread must not be running. The peers of its channel ends learn the cause. */
export function releaseAll(thread: number, cause?: CloseCause): void {
  withCloseCause(cause, () => {
    for (let reference = anyReferenceOf(thread); reference !== 0; reference = anyReferenceOf(thread)) {
      release(reference, thread);
    }
  });
  dropDeadBuffers();
}

function releaseVmo(reference: number): void {
  const record = recordOf(reference);
  const [koid] = koidsOf(record);
  const hadOwnBuffer = transactAndNotify(() => {
    if (destroyReference(reference) > 0) return false;
    const hasOwnBuffer = freeVmoContents(record);
    freeRecords(record);
    return hasOwnBuffer;
  });
  if (!hadOwnBuffer) return;
  uncacheBuffer(koid);
  dropBuffer(koid);
}

/** Of these objects, only a socket or FIFO end has contents. */
function releaseOther(reference: number): void {
  const record = recordOf(reference);
  transactAndNotify(() => {
    if (destroyReference(reference) > 0) return;
    freeChain(loadWord(record + CONTENTS));
    storeWithUndo(record + CONTENTS, 0);
    if (hasOpenPeer(record)) assertPeerClosed(loadWord(record + PEER));
    else freeRecords(record);
  });
}

/** A channel end has only the one reference. The references in its unread messages are added to `toRelease`. */
function closeChannel(reference: number, thread: number, toRelease: number[]): void {
  const end = recordOf(reference);
  const peer = loadWord(end + PEER);
  // A closer that died halfway may have told the peer already, which then reads the cause without the lock.
  const isNews = (): boolean => hasOpenPeer(end) && (loadWord(peer + SIGNALS) & Signals.PEER_CLOSED) === 0;
  if (currentCloseCause !== undefined) tryStoreCloseCause(peer, currentCloseCause, isNews);
  // From here on the peer adds nothing that needs the lock, so no message block or segment is missed.
  const wasEmpty = transactAndNotify(() => {
    if (hasOpenPeer(end)) assertPeerClosed(peer);
    if (hasMessage(end)) return false;
    destroyEmptyEnd(reference);
    return true;
  });
  if (wasEmpty) return;
  for (
    let packet = takeMessage(end, thread, toRelease);
    packet !== null;
    packet = takeMessage(end, thread, toRelease)
  ) {
    packet.release();
  }
  transactAndNotify(() => destroyEmptyEnd(reference));
}

function destroyEmptyEnd(reference: number): void {
  const end = recordOf(reference);
  destroyReference(reference);
  freeChain(loadWord(end + CLOSE_CAUSE));
  storeWithUndo(end + CLOSE_CAUSE, 0);
  // The last segment outlasts its reader, since the peer may be writing to it at this moment.
  if (hasOpenPeer(end)) return;
  free(loadWord(end + CONTENTS));
  free(loadWord(loadWord(end + PEER) + CONTENTS));
  freeRecords(end);
}

function hasOpenPeer(record: number): boolean {
  const peer = loadWord(record + PEER);
  return peer !== 0 && loadWord(peer + REFERENCE_COUNT) > 0;
}

function assertPeerClosed(record: number): void {
  storeAfterCommit(record + SIGNALS, loadWord(record + SIGNALS) | Signals.PEER_CLOSED);
  notifyHoldersAfterCommit(record, 0);
}
