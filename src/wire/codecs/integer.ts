// The integer beneath an enum or bits, whose type is known only at run time.

import type { Decoder } from "../coding/decoder.js";
import type { Encoder } from "../coding/encoder.js";
import type { Integer, IntegerType } from "../format/shape.js";

/** The `as const` object of an enum or of bits. */
export type Members = Readonly<Record<string, Integer>>;

export function namesOf(members: Members): Map<Integer, string> {
  return new Map(Object.entries(members).map(([name, value]) => [value, name]));
}

export function sizeOfInteger(type: IntegerType): number {
  return Number(type.replace(/\D+/, "")) / 8;
}

export function writeInteger(e: Encoder, at: number, type: IntegerType, value: unknown): void {
  if (type === "uint32") e.uint32(at, value);
  else if (type === "uint8") e.uint8(at, value);
  else e[type](at, value);
}

export function readInteger(d: Decoder, at: number, type: IntegerType): Integer {
  // The two usual types are spared the look-up by name.
  if (type === "uint32") return d.uint32(at);
  return type === "uint8" ? d.uint8(at) : d[type](at);
}
