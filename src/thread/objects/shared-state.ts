import { type KernelObject, type ObjectState, Signals } from "../../channel/index.js";
import { currentThread, loadWord, sharedWords } from "../memory/memory.js";
import { storeAfterCommit } from "../memory/transaction.js";
import { addHolding, type Holding, removeHolding } from "../wake/held-objects.js";
import {
  notifyHoldersAfterCommit,
  PEER,
  REFERENCE_COUNT,
  recordOf,
  SIGNALS,
  takePulses,
  transactAndNotify,
} from "./records.js";
import { release } from "./release.js";

let observedCount = 0;

/** Whether anything on this thread observes a shared object. */
export function observesSharedObjects(): boolean {
  return observedCount > 0;
}

/** This thread's view of an object in shared memory. On its own it serves events, eventpairs and opaque objects. */
export class SharedState implements ObjectState, Holding {
  readonly object: KernelObject;
  readonly record: number;
  /** The peer's record, or 0. */
  readonly peer: number;
  /** The one reference behind all of this thread's handles to the object; 0 once it has gone. */
  reference: number;

  constructor(object: KernelObject, reference: number) {
    this.object = object;
    this.reference = reference;
    this.record = recordOf(reference);
    this.peer = loadWord(this.record + PEER);
    addHolding(this);
    if (object.isObserved) observedCount++;
  }

  get isShared(): boolean {
    return true;
  }

  get peerClosed(): boolean {
    return (Atomics.load(sharedWords, this.record + SIGNALS) & Signals.PEER_CLOSED) !== 0;
  }

  isHeldElsewhere(): boolean {
    return Atomics.load(sharedWords, this.record + REFERENCE_COUNT) > 1;
  }

  takePulses(): number {
    return takePulses(this.reference);
  }

  signals(): number {
    return Atomics.load(sharedWords, this.record + SIGNALS);
  }

  signal(clear: number, set: number): void {
    transactAndNotify(() => updateSignals(this.record, clear, set));
  }

  signalPeer(clear: number, set: number): boolean {
    return transactAndNotify(() => {
      if (this.peerClosed) return false;
      updateSignals(this.peer, clear, set);
      return true;
    });
  }

  localPeer(): KernelObject | undefined {
    // Another thread may hold a duplicate of the peer.
    return undefined;
  }

  setObserved(observed: boolean): void {
    observedCount += observed ? 1 : -1;
  }

  close(): void {
    const reference = this.reference;
    if (reference === 0) return;
    this.forget();
    release(reference, currentThread);
  }

  /** Called when the reference leaves this thread. */
  forget(): void {
    this.reference = 0;
    removeHolding(this);
  }
}

function updateSignals(record: number, clear: number, set: number): void {
  storeAfterCommit(record + SIGNALS, (loadWord(record + SIGNALS) & ~clear) | set);
  notifyHoldersAfterCommit(record, set);
}
