import {
  type Channel,
  DEFAULT_CHANNEL_RIGHTS,
  Handle,
  type HandleDisposition,
  isBytes,
  MAX_MESSAGE_BYTES,
  ObjectType,
  Packet,
  Rights,
  Status,
} from "../../channel/index.js";
import { FieldError, mismatch, notBytes, tooManyElements, withPath } from "../errors/field-error.js";
import * as format from "../format/constants.js";
import { writeAscii } from "../utf8/ascii.js";
import { SHORT_TEXT } from "../utf8/utf8.js";
import { BorrowedBytes } from "./borrowed-bytes.js";
import { badEndpoint, badHandle, badInteger, overBound, overLimit } from "./encode-errors.js";
import { writeString } from "./encode-string.js";

// V8 folds a module's own constants into hot code, but not imported ones.
const {
  align,
  ENVELOPE_SIZE,
  INLINED,
  MAX_COUNT,
  MAX_DEPTH,
  MAX_ELEMENTS,
  MAX_INLINED,
  PRESENT,
  plural,
  TOO_DEEP,
  UNKNOWN_METHOD,
} = format;

/** Encodes a value whose inline part belongs at offset `at`. */
export type Write = (e: Encoder, at: number, value: unknown) => void;

/** `ClientEnd` or `ServerEnd`, which live in a higher layer. */
export type EndpointClass<T = { readonly channel: Channel }> = new (channel: Channel) => T;

/** Two views of the same bytes. */
export interface Memory {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

/** No envelope could count more. */
const MAX_HANDLES = 0xffff;
/** Marks an envelope, in a flag bit that never reaches the wire, while its value is being written. */
const OPEN = 0x2_0000;
/** Finite numbers from here up round to a float32 infinity. */
const FLOAT32_OVERFLOW = 2 ** 128 - 2 ** 103;

/**
 * Writes one value into a packet. Generated code calls the method for each member's type with the offset of its inline
 * part. Every method checks its value, since JavaScript callers have no types. The packet starts out dirty, so every
 * byte is written, padding too.
 */
export class Encoder {
  /** @internal The packet being filled; null while the value still fits the memory that was lent for it. */
  declare packet: Packet | null;
  /** @internal */ declare data: Uint8Array;
  /** @internal */ declare view: DataView;
  /** @internal Where the next out-of-line object goes. */
  declare next: number;
  /** @internal */ declare depth: number;
  /** @internal */ declare dispositions: HandleDisposition[] | null;
  /** @internal Whether long byte vectors are listed in `borrowed` instead of copied. */
  declare mayBorrow: boolean;
  /** @internal Null until there is one. */
  declare borrowed: BorrowedBytes | null;
  declare private capacity: number;
  declare private readonly limit: number;
  declare private elementCount: number;
  declare private seen: Set<Handle> | null;

  /** @internal The value goes at `start` in `memory`, and may not reach past `limit`. Both are multiples of 8. */
  constructor(memory: Memory, packet: Packet | null, start: number, limit: number) {
    this.packet = packet;
    this.data = memory.bytes;
    this.view = memory.view;
    this.next = start;
    this.depth = 0;
    this.dispositions = null;
    this.mayBorrow = false;
    this.borrowed = null;
    this.capacity = memory.bytes.length;
    this.limit = limit;
    this.elementCount = 0;
    this.seen = null;
  }

  bool(at: number, value: unknown): void {
    if (typeof value !== "boolean") throw mismatch(at, "a boolean", value);
    this.view.setUint8(at, value ? 1 : 0);
  }

  int8(at: number, value: unknown): void {
    if (typeof value !== "number" || (value << 24) >> 24 !== value) throw badInteger(at, "int", 8, value);
    this.view.setInt8(at, value);
  }

  int16(at: number, value: unknown): void {
    if (typeof value !== "number" || (value << 16) >> 16 !== value) throw badInteger(at, "int", 16, value);
    this.view.setInt16(at, value, true);
  }

  int32(at: number, value: unknown): void {
    if (typeof value !== "number" || (value | 0) !== value) throw badInteger(at, "int", 32, value);
    this.view.setInt32(at, value, true);
  }

  int64(at: number, value: unknown): void {
    if (typeof value !== "bigint" || BigInt.asIntN(64, value) !== value) throw badInteger(at, "int", 64, value);
    this.view.setBigInt64(at, value, true);
  }

  uint8(at: number, value: unknown): void {
    if (typeof value !== "number" || (value & 0xff) !== value) throw badInteger(at, "uint", 8, value);
    this.view.setUint8(at, value);
  }

  uint16(at: number, value: unknown): void {
    if (typeof value !== "number" || (value & 0xffff) !== value) throw badInteger(at, "uint", 16, value);
    this.view.setUint16(at, value, true);
  }

  uint32(at: number, value: unknown): void {
    if (typeof value !== "number" || value >>> 0 !== value) throw badInteger(at, "uint", 32, value);
    this.view.setUint32(at, value, true);
  }

  uint64(at: number, value: unknown): void {
    if (typeof value !== "bigint" || BigInt.asUintN(64, value) !== value) throw badInteger(at, "uint", 64, value);
    this.view.setBigUint64(at, value, true);
  }

  float32(at: number, value: unknown): void {
    if (typeof value !== "number" || (Math.abs(value) >= FLOAT32_OVERFLOW && Number.isFinite(value))) {
      throw mismatch(at, "a number within the range of float32", value);
    }
    this.view.setFloat32(at, value, true);
  }

  float64(at: number, value: unknown): void {
    if (typeof value !== "number") throw mismatch(at, "a number", value);
    this.view.setFloat64(at, value, true);
  }

  frameworkError(at: number, value: unknown): void {
    if (value !== UNKNOWN_METHOD) throw mismatch(at, `the framework error ${UNKNOWN_METHOD}`, value);
    this.view.setInt32(at, value, true);
  }

  /** Zeroes up to 7 bytes. */
  padding(at: number, size: number): void {
    if (size & 1) this.view.setUint8(at, 0);
    if (size & 2) this.view.setUint16(at + (size & 1), 0);
    if (size & 4) this.view.setInt32(at + (size & 3), 0);
  }

  /** Whether an optional value is there to be written. If not, its `size` bytes are zeroed, which means absent. */
  present(at: number, value: unknown, size: number): boolean {
    if (value !== null && value !== undefined) return true;
    for (let offset = 0; offset < size; offset += 4) this.view.setInt32(at + offset, 0);
    return false;
  }

  string(at: number, value: unknown, bound: number = MAX_COUNT): void {
    if (typeof value !== "string") throw mismatch(at, "a string", value);
    const length = value.length;
    if (length <= SHORT_TEXT && length <= bound) {
      this.header(at, length);
      if (length === 0) return;
      const start = this.leaf(at, length);
      if (writeAscii(value, this.view, start)) return;
      this.next = start;
    }
    writeString(this, at, value, bound);
  }

  /** A `vector<uint8>`. */
  bytes(at: number, value: unknown, bound: number = MAX_COUNT): void {
    if (!isBytes(value)) throw notBytes(at, value);
    const length = value.length;
    if (length > bound) throw overBound(at, plural(length, "byte"), bound);
    this.header(at, length);
    if (length === 0) return;
    if (length > MAX_MESSAGE_BYTES && this.mayBorrow) {
      this.borrow(at, value);
    } else {
      const start = this.leaf(at, length);
      this.data.set(value, start);
    }
  }

  /** An `array<uint8, count>`. */
  byteArray(at: number, value: unknown, count: number): void {
    if (!isBytes(value)) throw notBytes(at, value);
    if (value.length !== count)
      throw new FieldError(at, `expected exactly ${plural(count, "byte")}, got ${value.length}`);
    this.data.set(value, at);
  }

  vector(at: number, value: unknown, stride: number, write: Write, bound: number = MAX_COUNT): void {
    if (!Array.isArray(value)) throw mismatch(at, "an array", value);
    const count = value.length;
    if (count > bound) throw overBound(at, plural(count, "element"), bound);
    this.header(at, count);
    if (count === 0) return;
    this.countElements(at, count);
    if (count * stride > MAX_MESSAGE_BYTES) this.reserveForElements(at, count * stride);
    this.elements(at, this.descend(at, count * stride), value, count, stride, write);
    this.depth--;
  }

  array(at: number, value: unknown, stride: number, write: Write, count: number): void {
    if (!Array.isArray(value)) throw mismatch(at, "an array", value);
    if (value.length !== count)
      throw new FieldError(at, `expected exactly ${plural(count, "element")}, got ${value.length}`);
    this.countElements(at, count);
    this.elements(at, at, value, count, stride, write);
  }

  box(at: number, value: unknown, size: number, write: Write): void {
    if (!this.present(at, value, 8)) return;
    this.view.setInt32(at, PRESENT);
    this.view.setInt32(at + 4, PRESENT);
    try {
      write(this, this.descend(at, size), value);
    } catch (error) {
      throw withPath(error, at);
    }
    this.depth--;
  }

  /** The declared type and rights go into the disposition; it is for the channel to hold the handle to them. */
  handle(at: number, value: unknown, objectType: number, rights: number = Rights.SAME_RIGHTS): void {
    if (!(value instanceof Handle)) throw badHandle(at, value);
    if (!value.isValid) throw new FieldError(at, "the handle was already closed or moved", at, Status.BAD_HANDLE);
    const disposition = { handle: value, objectType, rights };
    if (this.dispositions === null) {
      this.dispositions = [disposition];
    } else {
      if (this.dispositions.length === MAX_HANDLES)
        throw new FieldError(at, `more than ${MAX_HANDLES} handles`, at, Status.OUT_OF_RANGE);
      this.seen ??= new Set(this.dispositions.map(({ handle }) => handle));
      if (this.seen.has(value)) throw new FieldError(at, "the same handle is used twice", at, Status.BAD_HANDLE);
      this.seen.add(value);
      this.dispositions.push(disposition);
    }
    this.view.setInt32(at, PRESENT);
  }

  endpoint(at: number, value: unknown, role: EndpointClass): void {
    if (!(value instanceof role)) throw badEndpoint(at, value, role);
    this.handle(at, value.channel, ObjectType.CHANNEL, DEFAULT_CHANNEL_RIGHTS);
  }

  /** Begins a table whose highest ordinal in use is `count`, and gives the offset of its envelopes, all absent so far. */
  table(at: number, count: number): number {
    this.header(at, count);
    if (count === 0) return this.next;
    const first = this.descend(at, count * ENVELOPE_SIZE);
    const { view, next } = this;
    for (let envelope = first; envelope < next; envelope += 8) view.setFloat64(envelope, 0, true);
    return first;
  }

  /** Prepares a table's envelope for a value of up to 4 bytes that holds no handle, and gives the offset to write it at. */
  inline(at: number): number {
    this.view.setUint8(at + 6, 1);
    return at;
  }

  /** Prepares an envelope for any value of `size` bytes, and gives the offset to write it at. `close` must follow. */
  open(at: number, size: number): number {
    // Until it is closed, the envelope itself remembers where its bytes and handles began.
    const inlined = size <= MAX_INLINED;
    const start = inlined ? 0 : this.descend(at, size);
    this.view.setInt32(at, start, true);
    this.view.setInt32(at + 4, (inlined ? OPEN | INLINED : OPEN) | (this.dispositions?.length ?? 0), true);
    return inlined ? at : start;
  }

  close(at: number): void {
    const view = this.view;
    const opened = view.getInt32(at + 4, true);
    view.setInt32(at + 4, (opened & INLINED) | ((this.dispositions?.length ?? 0) - (opened & MAX_HANDLES)), true);
    if ((opened & INLINED) !== 0) return;
    const start = view.getInt32(at, true);
    view.setInt32(at, this.next - start + (this.borrowed === null ? 0 : this.borrowed.sizeFrom(start)), true);
    this.depth--;
  }

  /** @internal Whether the value of the envelope at `at` is being written. */
  isOpen(at: number): boolean {
    return (this.view.getInt32(at + 4, true) & OPEN) !== 0;
  }

  /** @internal Writes the count and presence marker of a string, vector or table. */
  header(at: number, count: number): void {
    const view = this.view;
    view.setUint32(at, count, true);
    view.setInt32(at + 4, 0, true);
    view.setInt32(at + 8, PRESENT, true);
    view.setInt32(at + 12, PRESENT, true);
  }

  /** @internal Sets aside the next `size` bytes, at least one, for the value at `slot`, and zeroes their padding. */
  allocate(slot: number, size: number): number {
    const start = this.next;
    if (size > this.capacity - start) this.grow(slot, start + size);
    const end = start + align(size);
    this.view.setFloat64(end - 8, 0, true);
    this.next = end;
    return start;
  }

  /** @internal Allocates an out-of-line object and steps into it. The caller lowers `depth` when it is done. */
  descend(slot: number, size: number): number {
    if (++this.depth > MAX_DEPTH) throw new FieldError(slot, TOO_DEEP);
    return this.allocate(slot, size);
  }

  /** @internal Allocates an out-of-line object that holds no others. */
  leaf(slot: number, size: number): number {
    if (this.depth >= MAX_DEPTH) throw new FieldError(slot, TOO_DEEP);
    return this.allocate(slot, size);
  }

  /** Lists all but the last 1 to 8 bytes of a vector, which are copied so that their padding is written as usual. */
  private borrow(slot: number, bytes: Uint8Array): void {
    this.checkSize(slot, this.next + bytes.length);
    const size = align(bytes.length) - 8;
    const offset = this.leaf(slot, bytes.length - size);
    this.data.set(bytes.subarray(size), offset);
    this.borrowed ??= new BorrowedBytes();
    this.borrowed.add(offset, bytes.subarray(0, size));
  }

  /** @internal Refuses an encoding that reaches to `end`, if that is past the limit once borrowed bytes are counted. */
  checkSize(slot: number, end: number): void {
    const needed = end + (this.borrowed?.size ?? 0);
    if (needed > this.limit) throw overLimit(slot, needed, this.limit);
  }

  private grow(slot: number, needed: number): void {
    this.checkSize(slot, needed);
    this.resize(needed);
  }

  /** @internal Moves to a packet of at least `needed` bytes. */
  resize(needed: number): void {
    // Large packets come in the very size asked for, so doubling keeps the copying linear.
    const packet = Packet.take(Math.max(align(needed), Math.min(this.capacity * 2, this.limit)));
    // A small buffer is copied whole sooner than a view of its used part is made.
    packet.bytes.set(this.capacity > 1024 ? this.data.subarray(0, this.next) : this.data);
    this.packet?.release();
    this.packet = packet;
    this.data = packet.bytes;
    this.view = packet.view;
    this.capacity = Math.min(packet.bytes.length, this.limit);
  }

  /** Leaves as much room again for what a long vector's elements point to, which saves copying the vector later. */
  private reserveForElements(slot: number, size: number): void {
    this.checkSize(slot, this.next + size);
    if (this.next + size > this.capacity) this.resize(Math.min(this.next + 2 * size, this.limit));
  }

  private countElements(slot: number, count: number): void {
    this.elementCount += count;
    if (this.elementCount > MAX_ELEMENTS) throw tooManyElements(slot);
  }

  private elements(slot: number, start: number, items: unknown[], count: number, stride: number, write: Write): void {
    let index = 0;
    try {
      for (let at = start; index < count; index++, at += stride) write(this, at, items[index]);
    } catch (error) {
      throw withPath(error, slot, index);
    }
  }
}
