import { allocateKoid, KernelObject, type ObjectState } from "./kernel-object.js";
import { Signals } from "./signals.js";

/** The state of an object that has never left its thread. On its own it serves events and opaque objects. */
export class LocalState implements ObjectState {
  readonly object: KernelObject;
  /** The signals that users have set, as an int32. */
  userSignals = 0;

  constructor(object: KernelObject) {
    this.object = object;
  }

  get isShared(): boolean {
    return false;
  }

  isHeldElsewhere(): boolean {
    return false;
  }

  signals(): number {
    return this.userSignals;
  }

  takePulses(): number {
    return 0;
  }

  signal(clear: number, set: number): void {
    this.userSignals = (this.userSignals & ~clear) | set;
    this.object.notify();
  }

  signalPeer(_clear: number, _set: number): boolean {
    return false;
  }

  localPeer(): KernelObject | undefined {
    return undefined;
  }

  setObserved(_observed: boolean): void {
    // Changes on this thread notify observers directly, so there is nothing to arm.
  }

  close(): void {
    // Nothing is held but heap memory.
  }
}

/** One end of a pair that has never left its thread. On its own it serves eventpairs. */
export class LocalPeeredState extends LocalState {
  /** Null once either end has closed. */
  peer: this | null = null;

  override signals(): number {
    return this.peer === null ? this.userSignals | Signals.PEER_CLOSED : this.userSignals;
  }

  override signalPeer(clear: number, set: number): boolean {
    this.peer?.signal(clear, set);
    return this.peer !== null;
  }

  override localPeer(): KernelObject | undefined {
    return this.peer?.object;
  }

  override close(): void {
    const peer = this.peer;
    if (peer === null) return;
    this.peer = peer.peer = null;
    peer.object.notify();
  }
}

/** Makes two objects that are each other's peer. */
export function createPair<State extends LocalPeeredState>(
  type: number,
  makeState: (object: KernelObject) => State,
): [KernelObject<State>, KernelObject<State>] {
  const firstKoid = allocateKoid();
  const secondKoid = allocateKoid();
  const first = new KernelObject<State>(type, firstKoid, secondKoid, makeState);
  const second = new KernelObject<State>(type, secondKoid, firstKoid, makeState);
  first.state.peer = second.state;
  second.state.peer = first.state;
  return [first, second];
}
