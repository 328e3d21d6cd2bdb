// Waking a sleeping thread costs ten times a call, so a thread watches its doorbell for a moment before it sleeps. That
// only pays while the other side has a core of its own, so spinning pauses whenever it keeps failing.
import { availableParallelism } from "node:os";
import { now } from "../../channel/index.js";
import { hasRung } from "./doorbell.js";

/**
 * A spin must outlast a sleeping peer's waking and answering, or two threads would never fall into step. That takes
 * several times as long in some virtual machines, so each miss in a row triples the next spin.
 */
const SHORTEST_SPIN_MS = 0.08;
const LONGEST_SPIN_MS = 0.72;
const MISSES_BEFORE_PAUSE = 3;
const MIN_PAUSE_MS = 1;
const MAX_PAUSE_MS = 64;
/** Hits that halve the next pause. */
const HITS_TO_RECOVER = 64;
const LOOKS_PER_CLOCK_CHECK = 32;

let pausedUntil = availableParallelism() > 1 ? 0 : Infinity;
let pause = MIN_PAUSE_MS;
let spinLength = SHORTEST_SPIN_MS;
let misses = 0;
let hits = 0;

/** How many milliseconds to spin for at this time; 0 during a pause. */
export function spinTime(time: number): number {
  return time >= pausedUntil ? spinLength : 0;
}

/** Watches the doorbell until it rings (true) or `deadline`. */
export function spinUntil(deadline: number): boolean {
  do {
    for (let look = 0; look < LOOKS_PER_CLOCK_CHECK; look++) if (hasRung()) return true;
  } while (now() < deadline);
  return false;
}

export function countHit(): void {
  misses = 0;
  if (++hits < HITS_TO_RECOVER) return;
  hits = 0;
  spinLength = SHORTEST_SPIN_MS;
  pause = Math.max(MIN_PAUSE_MS, pause / 2);
}

export function countMiss(): void {
  spinLength = Math.min(LONGEST_SPIN_MS, spinLength * 3);
  if (++misses < MISSES_BEFORE_PAUSE) return;
  misses = hits = 0;
  spinLength = SHORTEST_SPIN_MS;
  pausedUntil = now() + pause;
  pause = Math.min(MAX_PAUSE_MS, pause * 2);
}
