// The shared objects that this thread holds, by their doorbell note.
import type { KernelObject } from "../../channel/index.js";
import { currentThread } from "../memory/memory.js";
import { noteFor, ring } from "./doorbell.js";
import { stopResting } from "./keep-alive.js";

/** Ties an object of this thread to its record in shared memory. */
export interface Holding {
  readonly object: KernelObject;
  readonly record: number;
}

const holdings = new Map<number, Holding[]>();

export function addHolding(holding: Holding): void {
  const note = noteFor(holding.record);
  const others = holdings.get(note);
  if (others === undefined) holdings.set(note, [holding]);
  else others.push(holding);
}

export function removeHolding(holding: Holding): void {
  const note = noteFor(holding.record);
  const others = holdings.get(note)?.filter((other) => other !== holding) ?? [];
  if (others.length === 0) holdings.delete(note);
  else holdings.set(note, others);
}

export function heldObject(record: number): KernelObject | undefined {
  return holdings.get(noteFor(record))?.find((holding) => holding.record === record)?.object;
}

export function* heldObjects(): Generator<KernelObject> {
  for (const sharers of holdings.values()) for (const { object } of sharers) yield object;
}

/** Tells the observers of the objects with this note to look again. False if there were none. */
export function notifyNote(note: number): boolean {
  const sharers = holdings.get(note);
  if (sharers === undefined) return false;
  let observed = false;
  for (const { object } of sharers) {
    observed ||= object.isObserved;
    object.notify();
  }
  return observed;
}

/** Tells a thread that its objects with this note may have changed. Not for use in a transaction. */
export function notifyThread(thread: number, note: number): void {
  if (thread === currentThread) {
    notifyNote(note);
  } else {
    stopResting();
    ring(thread, note);
  }
}
