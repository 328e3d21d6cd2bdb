/** Whether a value is a Uint8Array, be it a Node Buffer or one from another realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return (
    value instanceof Uint8Array ||
    (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array")
  );
}

/** Up to this size V8 keeps a typed array on its heap, where it is cheap to make. */
const SMALL = 64;

/** A copy of a range that owns its memory. */
export function copyBytes(bytes: Uint8Array, start: number, length: number): Uint8Array {
  if (length > SMALL) return bytes.slice(start, start + length);
  const copy = new Uint8Array(length);
  for (let index = 0; index < length; index++) copy[index] = bytes[start + index] as number;
  return copy;
}
