// Memory for the results of `encode`. An ArrayBuffer costs more than ten small encodings, so small results are cut from
// a shared one, as Node's Buffers are. No part is ever handed out twice.

import type { Memory } from "../coding/encoder.js";

const SLAB_SIZE = 16 << 10;
/** A slab with less room than this is not worth starting a value in. */
const LEAST_ROOM = 512;

export interface Slab extends Memory {
  readonly buffer: ArrayBuffer;
  used: number;
  /** How much room the next value is likely to need: what the last one took. */
  expected: number;
}

const idle: { slab: Slab | null } = { slab: null };

/** The caller has the slab to itself until `putBack`, because a getter may start another encoding meanwhile. */
export function takeSlab(): Slab {
  const slab = idle.slab;
  idle.slab = null;
  // A slab that a user has transferred to another thread has no length, and so is full.
  if (slab !== null && slab.used + slab.expected + LEAST_ROOM <= slab.bytes.length) return slab;
  const buffer = new ArrayBuffer(SLAB_SIZE);
  return { buffer, bytes: new Uint8Array(buffer), view: new DataView(buffer), used: 0, expected: 0 };
}

export function putBack(slab: Slab): void {
  idle.slab = slab;
}

/** Hands out the slab's bytes up to `end`. */
export function carve(slab: Slab, end: number): Uint8Array {
  const start = slab.used;
  slab.used = end;
  slab.expected = end - start;
  return new Uint8Array(slab.buffer, start, end - start);
}
