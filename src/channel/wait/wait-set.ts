import { checkSignals } from "../core/arguments.js";
import type { KernelObject, ObjectWaits, Observer } from "../core/kernel-object.js";
import { Rights } from "../core/rights.js";
import { ROOM } from "../core/signals.js";

/** The part of a handle that a wait needs. */
export interface Waitable {
  access(rights: number, action: string): KernelObject;
}

/** Gets the asserted signals, or undefined if the handle was closed or moved. It must not run users' code. */
export type Settle = (signals: number | undefined) => void;

/** A wait for signals, which settles at most once. */
export interface PendingWait {
  /** Ends the wait without settling it. */
  cancel(): void;
}

interface Wait {
  readonly handle: Waitable;
  readonly wanted: number;
  readonly settle: Settle;
}

const SETTLED: PendingWait = { cancel: () => undefined };

/**
 * Calls `settle` when a wanted signal is asserted, even if it is cleared again at once. If one is asserted already,
 * that happens before this returns.
 */
export function addWait(handle: Waitable, wanted: number, settle: Settle): PendingWait {
  const object = handle.access(Rights.WAIT, "wait on");
  checkSignals(wanted);
  // Pulses from before this moment are only for the waits that were in place.
  const pulses = object.state.takePulses();
  if (pulses !== 0) object.waits?.assert(pulses);
  const signals = object.state.signals();
  if (signals & wanted) {
    settle(reported(signals, wanted));
    return SETTLED;
  }
  const waits = (object.waits as WaitSet | null) ?? new WaitSet(object);
  const wait = { handle, wanted: wanted | 0, settle };
  waits.add(wait);
  return { cancel: () => void waits.remove(wait) };
}

function reported(signals: number, wanted: number): number {
  return (signals & (wanted | ~ROOM)) >>> 0;
}

/** All the waits on one object, as one observer. A change costs time only for the waits that it ends. */
class WaitSet implements ObjectWaits, Observer {
  readonly handle: object = this;
  previousObserver: Observer | null = null;
  nextObserver: Observer | null = null;
  private readonly object: KernelObject;
  private readonly byMask = new Map<number, Set<Wait>>();
  private readonly byHandle = new Map<object, Set<Wait>>();
  /** Includes every signal that some wait wants. */
  private wanted = 0;

  constructor(object: KernelObject) {
    this.object = object;
    object.waits = this;
    object.observe(this);
  }

  add(wait: Wait): void {
    addTo(this.byMask, wait.wanted, wait);
    addTo(this.byHandle, wait.handle, wait);
    this.wanted |= wait.wanted;
  }

  /** False if the wait had ended already. */
  remove(wait: Wait): boolean {
    if (!removeFrom(this.byMask, wait.wanted, wait)) return false;
    removeFrom(this.byHandle, wait.handle, wait);
    if (this.byMask.size === 0) {
      this.object.waits = null;
      this.object.unobserve(this);
    }
    return true;
  }

  changed(): void {
    this.assert(this.object.state.takePulses());
  }

  assert(pulses: number): void {
    const signals = this.object.state.signals();
    if (((signals | pulses) & this.wanted) === 0) return;
    this.wanted = 0;
    for (const [mask, waits] of this.byMask) {
      if ((signals | pulses) & mask) this.settleAll(waits, reported(signals | (pulses & mask), mask));
      else this.wanted |= mask;
    }
  }

  cancelFor(handle: object): void {
    this.settleAll(this.byHandle.get(handle) ?? [], undefined);
  }

  cancelled(): void {
    // No user's handle stands for the whole set. Each wait ends in `cancelFor`.
  }

  private settleAll(waits: Iterable<Wait>, signals: number | undefined): void {
    for (const wait of waits) if (this.remove(wait)) wait.settle(signals);
  }
}

function addTo<Key>(groups: Map<Key, Set<Wait>>, key: Key, wait: Wait): void {
  groups.set(key, (groups.get(key) ?? new Set<Wait>()).add(wait));
}

function removeFrom<Key>(groups: Map<Key, Set<Wait>>, key: Key, wait: Wait): boolean {
  const group = groups.get(key);
  if (!group?.delete(wait)) return false;
  if (group.size === 0) groups.delete(key);
  return true;
}
