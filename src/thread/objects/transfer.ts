// Moves handles between this thread and shared memory.
import {
  type Handle,
  handleFor,
  KernelObject,
  LocalChannelState,
  LocalPeeredState,
  LocalPipeState,
  LocalState,
  LocalVmoState,
  ObjectType,
  type Packet,
  Rights,
  Signals,
} from "../../channel/index.js";
import { currentThread, loadWord, sharedWords } from "../memory/memory.js";
import { transact } from "../memory/transaction.js";
import { heldObject } from "../wake/held-objects.js";
import { storeCloseCause } from "./close-cause.js";
import { createMessageBlock } from "./message-block.js";
import { formatQueue, putBack } from "./queue.js";
import {
  createRecord,
  createReference,
  koidsOf,
  moveReference,
  PEER,
  recordOf,
  rightsOf,
  SIGNALS,
  setRights,
  TYPE,
} from "./records.js";
import { release } from "./release.js";
import { type HandleTransfer, SharedChannelState } from "./shared-channel.js";
import { formatPipe, SharedPipeState } from "./shared-pipe.js";
import { SharedState } from "./shared-state.js";
import { formatVmo, SharedVmoState } from "./shared-vmo.js";

const transfer: HandleTransfer = { send: sendHandles, receive: receiveHandle, share };

/**
 * Calls `deliver` in a transaction, with a reference for each handle, and then invalidates the handles. If `isRefused`
 * in that transaction (false) or memory runs out (a throw), the caller still owns them.
 */
export function sendHandles(
  handles: readonly Handle[],
  deliver: (references: number[]) => void,
  isRefused?: () => boolean,
): boolean {
  if (handles.length > 0) shareAll(handles);
  return handOver(handles, deliver, isRefused);
}

/** Makes a handle of a reference that this thread has been given. */
export function receiveHandle(reference: number): Handle {
  const record = recordOf(reference);
  const rights = rightsOf(reference);
  const held = heldObject(record);
  if (held !== undefined) release(reference, currentThread);
  const object =
    held ?? new KernelObject(loadWord(record + TYPE), ...koidsOf(record), (made) => stateFor(made, reference));
  return handleFor(object, rights);
}

function stateFor(object: KernelObject, reference: number): SharedState {
  switch (object.type) {
    case ObjectType.CHANNEL:
      return new SharedChannelState(object, reference, transfer);
    case ObjectType.SOCKET:
    case ObjectType.FIFO:
      return new SharedPipeState(object, reference);
    case ObjectType.VMO:
      return new SharedVmoState(object, reference);
    default:
      return new SharedState(object, reference);
  }
}

function objectOf(handle: Handle): KernelObject {
  return handle.access(Rights.NONE, "send");
}

/** Puts the handles' objects wholly in shared memory, with their unread messages and the handles in those. */
function shareAll(handles: readonly Handle[]): void {
  // Recursion would not do, since channels can nest deeper than the stack.
  const pending = [...handles];
  const unread: [end: SharedChannelState, packet: Packet][] = [];
  try {
    for (let handle = pending.pop(); handle !== undefined; handle = pending.pop()) {
      const object = objectOf(handle);
      share(object);
      const { state } = object;
      if (!(state instanceof SharedChannelState)) continue;
      for (let packet = state.backlog.shift(); packet !== null; packet = state.backlog.shift()) {
        unread.push([state, packet]);
        pending.push(...(packet.handles ?? []));
      }
    }
    // From the back: so newer messages are put back first, and a channel is whole before it goes into a message.
    for (let last = unread.at(-1); last !== undefined; last = unread.at(-1)) {
      const [end, packet] = last;
      handOver(packet.handles ?? [], (references) => putBack(end.record, createMessageBlock(packet, references)));
      packet.release();
      unread.pop();
    }
  } finally {
    // If memory ran out, the ends get back the messages that did not move, so the write can be tried again.
    for (const [end, packet] of unread.reverse()) end.backlog.unshift(packet);
  }
}

function handOver(
  handles: readonly Handle[],
  deliver: (references: number[]) => void,
  isRefused?: () => boolean,
): boolean {
  const leaving: SharedState[] = [];
  const toReference = (handle: Handle): number => {
    const object = objectOf(handle);
    const state = object.state as SharedState;
    const isLast = object.handleCount === 1;
    const reference = isLast ? state.reference : createReference(state.record);
    if (isLast) {
      moveReference(reference, 0);
      leaving.push(state);
    }
    setRights(reference, handle.rights);
    return reference;
  };
  const delivered = transact(() => {
    if (isRefused?.()) return false;
    deliver(handles.map(toReference));
    return true;
  });
  if (!delivered) return false;
  for (const state of leaving) state.forget();
  for (const handle of handles) handle.close();
  return true;
}

/** Moves a local object and its peer to shared memory. Both stay with this thread, as do a channel's unread messages. */
function share({ state: local }: KernelObject, isCharged = true): void {
  if (!(local instanceof LocalState)) return;
  const peer = local instanceof LocalPeeredState ? local.peer : null;
  const [reference, peerReference] = transact((): [number, number] => {
    const record = createRecord(local.object);
    return [format(record, local, isCharged), peer === null ? 0 : format(loadWord(record + PEER), peer, true)];
  });
  swapState(local, reference);
  if (peer === null) return;
  swapState(peer, peerReference);
  peer.object.notify();
}

/** Fills a new record, and gives this thread's reference to it. */
function format(record: number, local: LocalState, isCharged: boolean): number {
  sharedWords[record + SIGNALS] = local.userSignals | (local.signals() & Signals.PEER_CLOSED);
  const reference = createReference(record);
  moveReference(reference, currentThread);
  if (local instanceof LocalChannelState) formatChannel(record, local);
  else if (local instanceof LocalPipeState) formatPipe(record, local);
  else if (local instanceof LocalVmoState) formatVmo(record, local, isCharged);
  return reference;
}

function formatChannel(record: number, local: LocalChannelState): void {
  formatQueue(record, local);
  const cause = local.peerCloseCause();
  if (cause !== undefined) storeCloseCause(record, cause);
}

function swapState(local: LocalState, reference: number): void {
  const state = stateFor(local.object, reference);
  local.object.state = state;
  if (state instanceof SharedChannelState) state.takeOver(local as LocalChannelState);
  else if (state instanceof SharedVmoState) state.takeOver(local as LocalVmoState);
}
