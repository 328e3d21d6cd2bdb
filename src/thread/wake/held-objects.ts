// The shared objects that this thread holds, by their wake key.
import type { KernelObject } from "../../channel/index.js";
import { currentThread } from "../memory/memory.js";
import { keepAlive } from "./hooks.js";
import { isKeyPending, wakeKeyOf, wakeThread } from "./wake-keys.js";

/** Ties an object of this thread to its record in shared memory. */
export interface Holding {
  readonly object: KernelObject;
  readonly record: number;
}

const holdings = new Map<number, Holding[]>();

/** Set whenever this thread tells another of a change. The listener clears it. */
export const outgoing = { hasNotified: false };

export function addHolding(holding: Holding): void {
  const key = wakeKeyOf(holding.record);
  const others = holdings.get(key);
  if (others === undefined) holdings.set(key, [holding]);
  else others.push(holding);
}

export function removeHolding(holding: Holding): void {
  const key = wakeKeyOf(holding.record);
  const others = holdings.get(key)?.filter((other) => other !== holding) ?? [];
  if (others.length === 0) holdings.delete(key);
  else holdings.set(key, others);
}

export function heldObject(record: number): KernelObject | undefined {
  return holdings.get(wakeKeyOf(record))?.find((holding) => holding.record === record)?.object;
}

export function someHeldObject(test: (object: KernelObject) => boolean): boolean {
  for (const sharers of holdings.values()) for (const { object } of sharers) if (test(object)) return true;
  return false;
}

/** Tells the observers of the objects with this key to look again. False if there were none. */
export function notifyObjects(key: number): boolean {
  const sharers = holdings.get(key);
  if (sharers === undefined) return false;
  let wasObserved = false;
  // An index is cheaper than an iterator until V8 has optimised this, and every call comes through here.
  for (let index = 0; index < sharers.length; index++) {
    const { object } = sharers[index] as Holding;
    wasObserved ||= object.isObserved;
    object.notify();
  }
  return wasObserved;
}

export function notifyAllObjects(): void {
  for (const key of holdings.keys()) notifyObjects(key);
}

/** Tells a thread that its objects with this key may have changed. Not for use in a transaction. */
export function notifyThread(thread: number, key: number): void {
  if (thread === currentThread) {
    notifyObjects(key);
  } else {
    keepAlive?.markActive();
    // Looking first pays in a run of messages, since it leaves the word in both threads' caches.
    if (!(outgoing.hasNotified && isKeyPending(thread, key))) wakeThread(thread, key);
    outgoing.hasNotified = true;
  }
}
