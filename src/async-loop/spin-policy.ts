// Waking a sleeping thread costs ten times a call, so in a quick exchange a thread watches for the next message before it
// sleeps. A thread earns that by short waits, and loses it for a while when its spins fail, as on a busy machine.
import { countCores } from "../channel/index.js";

/** A wait that ends within this time is part of a quick exchange. */
const QUICK_WAIT_MS = 0.4;
/**
 * A quick wait earns one credit, and a slow one halves them. So a short burst of calls never spins, and spinning outlasts
 * one slow wait, such as a garbage collection, but not two.
 */
const CREDIT_TO_SPIN = 32;
const MAX_CREDIT = 2 * CREDIT_TO_SPIN;

const MISSES_BEFORE_PAUSE = 3;
const MIN_PAUSE_MS = 1;
const MAX_PAUSE_MS = 64;
/** Hits that halve the next pause. */
const HITS_TO_RECOVER = 64;

/** Decides how long one thread spins before it sleeps. */
export class SpinPolicy {
  private waitStart = -Infinity;
  /** False if the last wait ended in a sleep that was not quick. */
  private wasQuick = false;
  private credit = 0;
  private pausedUntil: number;
  private pause = MIN_PAUSE_MS;
  private readonly shortest: number;
  private length: number;
  private misses = 0;
  private hits = 0;

  /**
   * The `shortest` spin must outlast a sleeping peer's waking and answering, or the two would never fall into step. That
   * takes several times as long in some virtual machines, so each miss in a row doubles the next spin.
   */
  constructor(shortest: number, cores: number = countCores()) {
    this.shortest = this.length = shortest;
    // With one core the peer cannot answer during a spin.
    this.pausedUntil = cores > 1 ? 0 : Infinity;
  }

  /** Records that a wait begins at `time`, and gives the milliseconds to spin for, which may be 0. */
  beginWait(time: number): number {
    if (this.wasQuick) {
      if (this.credit < MAX_CREDIT) this.credit++;
    } else {
      this.credit >>= 1;
      // The last miss was the end of an exchange, which says nothing about the machine.
      this.misses = 0;
      this.length = this.shortest;
    }
    this.waitStart = time;
    this.wasQuick = true;
    return this.credit >= CREDIT_TO_SPIN && time >= this.pausedUntil ? this.length : 0;
  }

  /** Records that the thread slept, until `time`. The work between two waits does not count against it. */
  endSleep(time: number): void {
    this.wasQuick = time - this.waitStart < QUICK_WAIT_MS;
  }

  /** Ends a sleep. True if the next wait cannot be a spin, which then counts as begun. */
  skipsWait(time: number): boolean {
    this.endSleep(time);
    const isSkipped = this.credit + 1 < CREDIT_TO_SPIN || time < this.pausedUntil;
    if (isSkipped) this.beginWait(time);
    return isSkipped;
  }

  countHit(): void {
    this.misses = 0;
    if (++this.hits < HITS_TO_RECOVER) return;
    this.hits = 0;
    this.length = this.shortest;
    this.pause = Math.max(MIN_PAUSE_MS, this.pause / 2);
  }

  countMiss(time: number): void {
    this.length = Math.min(QUICK_WAIT_MS, this.length * 2);
    if (++this.misses < MISSES_BEFORE_PAUSE) return;
    this.misses = this.hits = 0;
    this.length = this.shortest;
    this.pausedUntil = time + this.pause;
    this.pause = Math.min(MAX_PAUSE_MS, this.pause * 2);
  }
}
