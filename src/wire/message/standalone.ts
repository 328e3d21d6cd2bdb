// FIDL values outside a channel: bare bodies, and the persistent form of RFC-0120.

import { describeNonHandle, Handle, type HandleDisposition, isBytes, Packet, Status } from "../../channel/index.js";
import type { Codec } from "../coding/codec.js";
import { Encoder } from "../coding/encoder.js";
import { describeValue } from "../errors/describe-value.js";
import { DecodeError, EncodeError } from "../errors/errors.js";
import { hex, MAX_BODY_BYTES, plural } from "../format/constants.js";
import { AT_REST_V2, MAGIC } from "../format/header.js";
import { NO_HANDLES, readBody, readInPlace, writeBody } from "./body.js";
import { closeHandleList, closeHandlesOf } from "./close-handles.js";
import { carve, putBack, takeSlab } from "./slab.js";

/** An encoded value, without a header. */
export interface Encoded {
  /** May be a view of a larger buffer, like a Node Buffer. It is never written to again. */
  bytes: Uint8Array;
  /** The value's handles in wire order, each with the type and rights that its FIDL type declares. */
  handles: HandleDisposition[];
}

/** The largest pooled packet, so that encoding seldom has to grow one. */
const SCRATCH_SIZE = 64 << 10;
/** Up to this size, copying the input into a packet costs less than making a DataView of it. */
const LARGEST_COPIED = 2 << 10;
export const PERSISTENCE_HEADER_SIZE = 8;

/**
 * Encodes a value in Fuchsia's wire format, with no header.
 *
 * @throws An `EncodeError` that names the field, if the value does not fit the type. The value's handles are closed.
 * @example
 * const { bytes, handles } = encode(Point, { x: 1, y: 2 });
 */
export function encode<T>(type: Codec<T>, value: NoInfer<T>): Encoded {
  if (!isCodec(type)) throw notACodec("encode", type);
  const slab = takeSlab();
  const e = new Encoder(slab, null, slab.used, MAX_BODY_BYTES);
  writeBody(e, type, value);
  const bytes = e.packet === null ? carve(slab, e.next) : copyOut(e, slab.used);
  putBack(slab);
  return { bytes, handles: e.dispositions ?? [] };
}

/**
 * Decodes what `encode` gave. The value takes over the handles.
 *
 * @throws A `DecodeError` that names the field and the offset, if the input is invalid. All of the handles are closed.
 * @example
 * const point = decode(Point, bytes, handles);
 */
export function decode<T>(type: Codec<T>, bytes: Uint8Array, handles?: readonly (Handle | HandleDisposition)[]): T {
  if (!isCodec(type)) throw notACodec("decode", type, handles);
  if (!isBytes(bytes)) throw notBytes("decode", bytes, handles);
  return readBytes(type, bytes, 0, handles === undefined ? NO_HANDLES : unwrapHandles(handles));
}

/**
 * Encodes a struct, table or union for storing, behind the 8-byte header that FIDL has for data at rest.
 *
 * @throws An `EncodeError` if the value does not fit the type, or if the type is a resource.
 * @example
 * await writeFile("settings.bin", persist(Settings, { volume: 7 }));
 */
export function persist<T>(type: Codec<T>, value: NoInfer<T>): Uint8Array {
  if (!isCodec(type)) throw notACodec("persist", type);
  if (!isPersistable(type)) {
    closeHandlesOf(type, value);
    throw new EncodeError(Status.INVALID_ARGS, type.name, "", NOT_PERSISTABLE);
  }
  const packet = Packet.take(SCRATCH_SIZE);
  const e = new Encoder(packet, packet, PERSISTENCE_HEADER_SIZE, MAX_BODY_BYTES);
  writeBody(e, type, value);
  e.view.setInt32(0, (MAGIC << 8) | (AT_REST_V2 << 16), true);
  e.view.setInt32(4, 0, true);
  return copyOut(e, 0);
}

/**
 * Decodes what `persist` wrote, here or in any of Fuchsia's bindings.
 *
 * @throws A `DecodeError` if the input is invalid.
 * @example
 * const settings = unpersist(Settings, await readFile("settings.bin"));
 */
export function unpersist<T>(type: Codec<T>, bytes: Uint8Array): T {
  if (!isCodec(type)) throw notACodec("unpersist", type);
  if (!isBytes(bytes)) throw notBytes("unpersist", bytes);
  if (!isPersistable(type)) throw new DecodeError(Status.INVALID_ARGS, type.name, "", NOT_PERSISTABLE, 0);
  checkPersistenceHeader(type.name, bytes);
  return readBytes(type, bytes, PERSISTENCE_HEADER_SIZE, NO_HANDLES);
}

/** Copies the encoding into a buffer of its own, and releases the encoder's packet. */
function copyOut(e: Encoder, start: number): Uint8Array {
  const bytes = e.data.slice(start, e.next);
  e.packet?.release();
  return bytes;
}

const NOT_PERSISTABLE = "only a struct, table or union that is not a resource can be persisted";

function isPersistable({ kind, resource }: Codec<unknown>): boolean {
  return !resource && kind !== "enum" && kind !== "bits";
}

export function checkPersistenceHeader(type: string, bytes: Uint8Array): void {
  const refuse = (offset: number, detail: string, status: number = Status.INVALID_ARGS): never => {
    throw new DecodeError(status, type, "", detail, offset);
  };
  if (bytes.length < PERSISTENCE_HEADER_SIZE) {
    refuse(bytes.length, `the persistence header takes 8 bytes, and the input has ${plural(bytes.length, "byte")}`);
  }
  const magic = bytes[1] ?? 0;
  if (bytes[0] !== 0) refuse(0, "persisted FIDL starts with a zero byte");
  if (magic !== MAGIC) refuse(1, `the magic number is ${hex(magic)}, not ${hex(MAGIC)}`, Status.PROTOCOL_NOT_SUPPORTED);
  if (((bytes[2] ?? 0) & AT_REST_V2) === 0) refuse(2, "the data is in wire format v1, and only v2 is supported");
  for (let offset = 4; offset < PERSISTENCE_HEADER_SIZE; offset++) {
    if (bytes[offset] !== 0) refuse(offset, "the reserved bytes of the persistence header must be zero");
  }
}

function readBytes<T>(type: Codec<T>, bytes: Uint8Array, start: number, handles: Handle[]): T {
  const length = bytes.length;
  if (length > LARGEST_COPIED) {
    // Another thread could change shared memory while it is being read.
    const isShared = length <= MAX_BODY_BYTES && bytes.buffer[Symbol.toStringTag] === "SharedArrayBuffer";
    return readInPlace(type, isShared ? new Uint8Array(bytes) : bytes, start, handles) as T;
  }
  const packet = Packet.take(LARGEST_COPIED);
  // A detached array has no length, and cannot be copied from.
  if (length > 0) packet.bytes.set(bytes);
  try {
    return readBody(type, packet.bytes, packet.view, start, length, handles) as T;
  } finally {
    packet.release();
  }
}

function unwrapHandles(items: readonly (Handle | HandleDisposition)[]): Handle[] {
  if (!Array.isArray(items))
    throw argumentError(`decode: expected an array of handles, got ${describeValue(items)}`, items);
  if (items.length === 0) return NO_HANDLES;
  const handles = new Set<Handle>();
  for (const [index, item] of items.entries()) {
    const handle: unknown = item instanceof Handle ? item : (item?.handle ?? item);
    if (!(handle instanceof Handle))
      throw argumentError(`decode: handles[${index}] is ${describeNonHandle(handle)}`, items);
    if (handles.has(handle)) throw argumentError(`decode: handles[${index}] repeats an earlier handle`, items);
    handles.add(handle);
  }
  return [...handles];
}

function isCodec(type: Partial<Codec<unknown>> | null | undefined): boolean {
  return typeof type?.read === "function";
}

function notACodec(caller: string, type: unknown, handles?: unknown): TypeError {
  const hint = "the codec of an enum or bits named X is X$codec";
  return argumentError(`${caller}: expected a generated FIDL type, got ${describeValue(type)} (${hint})`, handles);
}

function notBytes(caller: string, bytes: unknown, handles?: unknown): TypeError {
  return argumentError(`${caller}: expected a Uint8Array, got ${describeValue(bytes)}`, handles);
}

function argumentError(message: string, handles?: unknown): TypeError {
  closeHandleList(handles);
  return new TypeError(message);
}
