// Closes shared objects, in steps that each leave memory whole. If the closer dies, the supervisor starts again.
import { ObjectType, Signals } from "../../channel/index.js";
import { free } from "../memory/heap.js";
import { loadWord } from "../memory/memory.js";
import { storeAfterCommit, storeWithUndo, transact } from "../memory/transaction.js";
import { takeMessage } from "./queue.js";
import {
  anyReferenceOf,
  CONTENTS,
  destroyReference,
  notifyHoldersAfterCommit,
  PEER,
  REFERENCE_COUNT,
  recordOf,
  SIGNALS,
  TYPE,
  transactAndNotify,
} from "./records.js";

/** Gives up a reference that `thread` holds. The last one closes the object, and the handles in its unread messages. */
export function release(reference: number, thread: number): void {
  // A list, since channels can nest deeper than the stack.
  const doomed = [reference];
  for (let next = doomed.pop(); next !== undefined; next = doomed.pop()) releaseOne(next, thread, doomed);
}

/** Closes all that a thread holds. It must not be running. */
export function releaseAll(thread: number): void {
  for (let reference = anyReferenceOf(thread); reference !== 0; reference = anyReferenceOf(thread)) {
    release(reference, thread);
  }
}

function releaseOne(reference: number, thread: number, doomed: number[]): void {
  const record = recordOf(reference);
  if (loadWord(record + TYPE) === ObjectType.CHANNEL) closeChannel(reference, thread, doomed);
  else transactAndNotify(() => releasePlain(reference));
}

function releasePlain(reference: number): void {
  const record = recordOf(reference);
  destroyReference(reference);
  if (loadWord(record + REFERENCE_COUNT) > 0) return;
  free(loadWord(record + CONTENTS));
  storeWithUndo(record + CONTENTS, 0);
  if (hasOpenPeer(record)) tellPeer(record);
  else freeRecords(record);
}

/** A channel end has only the one reference. */
function closeChannel(reference: number, thread: number, doomed: number[]): void {
  const end = recordOf(reference);
  // From here on the peer adds nothing that needs the lock, so no parcel or segment is missed.
  transactAndNotify(() => tellPeer(end));
  for (let packet = takeMessage(end, thread, doomed); packet !== null; packet = takeMessage(end, thread, doomed)) {
    packet.release();
  }
  transact(() => {
    destroyReference(reference);
    // The last segment outlasts its reader, since the peer may be writing to it at this moment.
    if (!hasOpenPeer(end)) freeRecords(end);
  });
}

function hasOpenPeer(record: number): boolean {
  const peer = loadWord(record + PEER);
  return peer !== 0 && loadWord(peer + REFERENCE_COUNT) > 0;
}

function tellPeer(record: number): void {
  const peer = loadWord(record + PEER);
  storeAfterCommit(peer + SIGNALS, loadWord(peer + SIGNALS) | Signals.PEER_CLOSED);
  notifyHoldersAfterCommit(peer);
}

function freeRecords(record: number): void {
  const peer = loadWord(record + PEER);
  free(loadWord(record + CONTENTS));
  if (peer !== 0) free(loadWord(peer + CONTENTS));
  free(peer === 0 ? record : Math.min(record, peer));
}
