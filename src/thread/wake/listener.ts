// Answers the doorbell on the thread's event loop.
import { afterHostTurn, now, unfaked } from "../../channel/index.js";
import { currentThread, ROOT } from "../memory/memory.js";
import { EVERYTHING, hasRung, NUDGE, nextRing, takeNotes } from "./doorbell.js";
import { heldObjects, notifyNote } from "./held-objects.js";
import { linger, stopResting } from "./keep-alive.js";
import { countHit, countMiss, spinTime, spinUntil } from "./spin.js";

/** How long messages may keep the thread before its timers and I/O get a turn. */
const SLICE_MS = 1;
/** The first part of a spin does nothing else. The rest lets the host run, since the next message may depend on it. */
const TIGHT_SPIN_MS = 0.012;

// Captured at load, so that a test which fakes timers does not stop IPC.
const nextTick = unfaked(process, "nextTick");
const settled = Promise.resolve();

let onNudge: () => void;
let wasObserved = false;
let sliceEnd = 0;
let spinEnd = 0;

/** Listens for as long as the thread lives, without keeping it alive. */
export function startListening(nudged: () => void): void {
  onNudge = nudged;
  sleep();
}

/** Notifies the observers of whatever other threads have changed. False if there were none. */
export function poll(): boolean {
  if (!hasRung()) return false;
  if (currentThread !== ROOT) stopResting();
  wasObserved = false;
  takeNotes(hear);
  return wasObserved;
}

function hear(note: number): void {
  if (note === NUDGE) {
    onNudge();
  } else if (note === EVERYTHING) {
    for (const object of heldObjects()) object.notify();
    onNudge();
  } else if (notifyNote(note)) {
    wasObserved = true;
  }
}

function sleep(): void {
  const ring = nextRing();
  if (ring === undefined) settled.then(afterWork);
  else ring.then(wake);
}

function wake(): void {
  if (currentThread !== ROOT && hasRung()) linger();
  sliceEnd = now() + SLICE_MS;
  deliver();
}

function deliver(): void {
  if (poll()) settled.then(afterWork);
  else sleep();
}

/** A tick that is queued by a microtask runs once all microtasks have: the loops, and whatever awaited them. */
function afterWork(): void {
  nextTick(watch);
}

function watch(): void {
  const time = now();
  if (time >= sliceEnd) {
    afterHostTurn(startSlice);
  } else if (hasRung()) {
    deliver();
  } else if (spinTime(time) > 0) {
    spinEnd = time + spinTime(time);
    if (spinUntil(time + TIGHT_SPIN_MS)) caught();
    else afterHostTurn(spinOn);
  } else {
    sleep();
  }
}

function startSlice(): void {
  sliceEnd = now() + SLICE_MS;
  watch();
}

function spinOn(): void {
  if (hasRung()) {
    caught();
  } else if (now() < spinEnd) {
    afterHostTurn(spinOn);
  } else {
    countMiss();
    sleep();
  }
}

function caught(): void {
  countHit();
  deliver();
}
