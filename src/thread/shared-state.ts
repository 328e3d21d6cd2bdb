import { type KernelObject, type ObjectState, Signals } from "../channel/index.js";
import { addHolding, type Holding, removeHolding } from "./holdings.js";
import { get, self, words } from "./memory.js";
import { announce, change, PEER, recordOf, SIGNALS } from "./records.js";
import { release } from "./release.js";
import { publish } from "./transaction.js";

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
    this.peer = get(this.record + PEER);
    addHolding(this);
    if (object.isObserved) observedCount++;
  }

  get isShared(): boolean {
    return true;
  }

  get peerClosed(): boolean {
    return (Atomics.load(words, this.record + SIGNALS) & Signals.PEER_CLOSED) !== 0;
  }

  signals(): number {
    return Atomics.load(words, this.record + SIGNALS);
  }

  signal(clear: number, set: number): void {
    change(() => updateSignals(this.record, clear, set));
  }

  signalPeer(clear: number, set: number): boolean {
    return change(() => {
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
    release(reference, self);
  }

  /** The reference has left this thread. */
  forget(): void {
    this.reference = 0;
    removeHolding(this);
  }
}

function updateSignals(record: number, clear: number, set: number): void {
  publish(record + SIGNALS, (get(record + SIGNALS) & ~clear) | set);
  announce(record);
}
