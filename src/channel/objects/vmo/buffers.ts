// The memory behind VMOs. Browsers load this file too, so Node's Buffer is optional.
import { Status, ZxError } from "../../core/status.js";

export const MAX_VMO_BYTES: number = 2 ** 30;
/** From this size on, a copy or an allocation is worth a call into Node. */
const LARGE_BYTES = 16384;

/** Node's Buffer, if this is Node. A bundler's polyfill would be slower than the plain ways. */
function nodeBuffer(): typeof Buffer | undefined {
  return globalThis.process?.versions?.node === undefined ? undefined : globalThis.Buffer;
}

/** As `target.set`. V8 copies shared memory a byte at a time unless both sides are aligned alike; Node uses memcpy. */
export function copyBytes(target: Uint8Array, offset: number, source: Uint8Array): void {
  const NodeBuffer = source.length < LARGE_BYTES ? undefined : nodeBuffer();
  // Two buffers of one kind may be the same memory, and memcpy does not allow an overlap.
  if (NodeBuffer === undefined || isShared(target) === isShared(source)) target.set(source, offset);
  else NodeBuffer.from(target.buffer, target.byteOffset + offset, source.length).fill(source);
}

export function isShared(bytes: Uint8Array): boolean {
  return bytes.buffer[Symbol.toStringTag] === "SharedArrayBuffer";
}

/** Only Node has threads over shared memory. Elsewhere a plain buffer is better, as it can be transferred. */
export function canShare(): boolean {
  return nodeBuffer() !== undefined && typeof SharedArrayBuffer === "function";
}

/** `length` bytes in a buffer of their own: a copy of `source`, then zeros. */
export function copyOf(source: Uint8Array, length: number): Uint8Array<ArrayBuffer> {
  const unzeroed =
    length >= LARGE_BYTES && source.length === length ? nodeBuffer()?.allocUnsafeSlow(length) : undefined;
  const copy = unzeroed === undefined ? new Uint8Array(length) : new Uint8Array(unzeroed.buffer, 0, length);
  copyBytes(copy, 0, source);
  return copy;
}

/**
 * Zeros for one VMO alone, for ever, so a view that outlives the VMO shows no other object. In Node the buffer is
 * shared, since the VMO may later go to another thread. A resizable VMO's buffer grows in place, under its views.
 */
export function createVmoBuffer(size: number, isResizable: boolean): ArrayBufferLike {
  const options = isResizable ? { maxByteLength: MAX_VMO_BYTES } : undefined;
  return reserve(size, () => {
    return canShare() ? weighForCollector(new SharedArrayBuffer(size, options)) : new ArrayBuffer(size, options);
  });
}

/** Makes the buffer of a resizable VMO at least `size` bytes long. False in a browser that cannot grow a buffer. */
export function growVmoBuffer(buffer: ArrayBufferLike, size: number): boolean {
  if (size <= buffer.byteLength) return true;
  return reserve(size, () => {
    if ("grow" in buffer) {
      buffer.grow(size);
      weighForCollector(buffer);
    } else if (buffer.resizable) {
      buffer.resize(size);
    }
    return size <= buffer.byteLength;
  });
}

const weights = /* @__PURE__ */ new WeakMap<SharedArrayBuffer, Uint8Array>();

/**
 * V8 does not count shared buffers when it decides to collect garbage, so a thread could hold gigabytes of dead ones.
 * This ties a plain buffer of the same size to one, which V8 does count. Its pages are never touched.
 */
export function weighForCollector(buffer: SharedArrayBuffer): SharedArrayBuffer {
  const size = buffer.byteLength;
  const isLight = size >= LARGE_BYTES && size >= 2 * (weights.get(buffer)?.length ?? 0);
  const weight = isLight ? nodeBuffer()?.allocUnsafeSlow(size) : undefined;
  if (weight !== undefined) weights.set(buffer, weight);
  return buffer;
}

function reserve<T>(size: number, allocate: () => T): T {
  try {
    return allocate();
  } catch (cause) {
    throw new ZxError(Status.NO_MEMORY, `the system has no room for a VMO of ${size} bytes`, { cause });
  }
}
