import { copyOf } from "../../channel/index.js";

/** Up to this size V8 keeps a typed array on its heap, where it is cheap to make. */
const SMALL = 64;
/** From this size on, what `copyOf` saves is worth the view that it needs. */
const LARGE = 16384;

/** A copy of a range that owns its memory. */
export function copyBytes(bytes: Uint8Array, start: number, length: number): Uint8Array {
  if (length >= LARGE) return copyOf(bytes.subarray(start, start + length), length);
  if (length > SMALL) return bytes.slice(start, start + length);
  const copy = new Uint8Array(length);
  for (let index = 0; index < length; index++) copy[index] = bytes[start + index] as number;
  return copy;
}
