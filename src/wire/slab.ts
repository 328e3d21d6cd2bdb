// Memory for the results of `encode`. An ArrayBuffer costs more than ten small encodings, so small results are cut from
// a shared one, as Node's Buffers are. No part is ever handed out twice.

import type { Packet } from "../channel/index.js";

const SLAB_SIZE = 32 << 10;
const LARGEST_SHARED = 8 << 10;
const LONGEST_LOOP = 192;

interface Slab {
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array;
  readonly view: DataView;
  used: number;
}

let current: Slab | undefined;

/** A lasting copy of the first `length` bytes of a packet, which are a multiple of 8. */
export function copyOut(packet: Packet, length: number): Uint8Array {
  if (length > LARGEST_SHARED) return packet.bytes.slice(0, length);
  // A slab that a user has transferred to another thread has no length, and so is full.
  if (current === undefined || current.used + length > current.bytes.length) {
    const buffer = new ArrayBuffer(SLAB_SIZE);
    current = { buffer, bytes: new Uint8Array(buffer), view: new DataView(buffer), used: 0 };
  }
  const { buffer, bytes, view, used } = current;
  if (length > LONGEST_LOOP) {
    bytes.set(packet.bytes.subarray(0, length), used);
  } else {
    const source = packet.view;
    for (let at = 0; at < length; at += 8) {
      view.setInt32(used + at, source.getInt32(at, true), true);
      view.setInt32(used + at + 4, source.getInt32(at + 4, true), true);
    }
  }
  current.used = used + length;
  return new Uint8Array(buffer, used, length);
}
