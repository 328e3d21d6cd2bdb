import {
  type Channel,
  DEFAULT_CHANNEL_RIGHTS,
  type Handle,
  ObjectType,
  objectTypeName,
  Rights,
  rightsName,
  Status,
} from "../../channel/index.js";
import { FieldError, NO_SLOT, stringOverLimit, tooManyElements, withPath } from "../errors/field-error.js";
import * as format from "../format/constants.js";
import { readShortAscii } from "../utf8/ascii.js";
import { findBadUtf8, readUtf8 } from "../utf8/utf8.js";
import { copyBytes } from "./bytes.js";
import type { EndpointClass } from "./encoder.js";

// V8 folds a module's own constants into hot code, but not imported ones.
const { align, hex, MAX_COUNT, MAX_DEPTH, MAX_ELEMENTS, MAX_STRING_BYTES, PRESENT, plural, TOO_DEEP, UNKNOWN_METHOD } =
  format;

/** Decodes a value whose inline part lies at offset `at`. */
export type Read<T> = (d: Decoder, at: number) => T;

const ABSENT = "absent, but it is not optional";

/**
 * Reads and validates one value. Generated code calls the method for each member's type with the offset of its inline
 * part, in wire order. An object is claimed against the bytes that remain before anything is read or allocated for it.
 */
export class Decoder {
  /** @internal */ declare readonly view: DataView;
  /** @internal Where the next out-of-line object lies. */
  declare next: number;
  /** @internal */ declare depth: number;
  /** @internal A handle whose rights are reduced is replaced here, so that a later failure can close it. */
  declare readonly handles: Handle[];
  /** @internal */ declare nextHandle: number;
  /** @internal Always null. Codecs test it, because they may be handed a `Probe` in place of a decoder. */
  declare readonly probe: { named(codec: { readonly name: string }): unknown } | null;
  declare private readonly data: Uint8Array;
  declare private readonly end: number;
  declare private elementCount: number;

  /** @internal `data` and `view` cover the same memory; the value lies from `start` to `end`. */
  constructor(data: Uint8Array, view: DataView, start: number, end: number, handles: Handle[]) {
    this.view = view;
    this.next = start;
    this.depth = 0;
    this.handles = handles;
    this.nextHandle = 0;
    this.probe = null;
    this.data = data;
    this.end = end;
    this.elementCount = 0;
  }

  bool(at: number): boolean {
    const byte = this.view.getUint8(at);
    if (byte > 1) throw new FieldError(at, `a bool must be 0 or 1, not ${byte}`);
    return byte === 1;
  }

  int8(at: number): number {
    return this.view.getInt8(at);
  }

  int16(at: number): number {
    return this.view.getInt16(at, true);
  }

  int32(at: number): number {
    return this.view.getInt32(at, true);
  }

  int64(at: number): bigint {
    return this.view.getBigInt64(at, true);
  }

  uint8(at: number): number {
    return this.view.getUint8(at);
  }

  uint16(at: number): number {
    return this.view.getUint16(at, true);
  }

  uint32(at: number): number {
    return this.view.getUint32(at, true);
  }

  uint64(at: number): bigint {
    return this.view.getBigUint64(at, true);
  }

  float32(at: number): number {
    return this.view.getFloat32(at, true);
  }

  float64(at: number): number {
    return this.view.getFloat64(at, true);
  }

  frameworkError(at: number): number {
    const value = this.int32(at);
    if (value !== UNKNOWN_METHOD) throw new FieldError(at, `${value} is not a known framework error`);
    return value;
  }

  /** Checks that up to 7 bytes are zero. */
  padding(at: number, size: number): void {
    let bits = size & 1 ? this.view.getUint8(at) : 0;
    if (size & 2) bits |= this.view.getUint16(at + (size & 1), true);
    if (size & 4) bits |= this.view.getInt32(at + (size & 3), true);
    if (bits !== 0) throw this.badPadding(NO_SLOT, at);
  }

  /** Whether an optional value is there to be read. Absent is `size` zero bytes, whatever the type. */
  present(at: number, size: number): boolean {
    for (let offset = 0; offset < size; offset += 4) if (this.view.getInt32(at + offset, true) !== 0) return true;
    return false;
  }

  string(at: number, bound?: number): string {
    // Most strings are short and ASCII. Whatever else this test meets, errors included, is left to `anyString`.
    const { view, next } = this;
    const length = view.getInt32(at, true);
    const end = next + (length > 8 ? 16 : 8);
    const isShort = length > 0 && length <= 16 && (bound === undefined || length <= bound);
    if (isShort && end <= this.end && this.depth < MAX_DEPTH && this.isPresentHeader(at)) {
      const text = readShortAscii(view, next, length);
      if (text !== undefined) {
        this.next = end;
        return text;
      }
    }
    return this.anyString(at, bound);
  }

  /** @internal */
  anyString(at: number, bound: number = MAX_COUNT): string {
    const length = this.header(at, bound, "byte");
    if (length === 0) return "";
    const start = this.leaf(at, length);
    if (length > MAX_STRING_BYTES) throw stringOverLimit(at, plural(length, "byte"));
    const text = readUtf8(this.data, this.view, start, length);
    if (text === undefined) throw this.badUtf8(at, start, length);
    return text;
  }

  /** A `vector<uint8>`. */
  bytes(at: number, bound: number = MAX_COUNT): Uint8Array {
    const length = this.header(at, bound, "byte");
    return length === 0 ? new Uint8Array(0) : copyBytes(this.data, this.leaf(at, length), length);
  }

  /** An `array<uint8, count>`. */
  byteArray(at: number, count: number): Uint8Array {
    return copyBytes(this.data, at, count);
  }

  vector<T>(at: number, stride: number, read: Read<T>, bound: number = MAX_COUNT): T[] {
    const count = this.header(at, bound, "element");
    if (count === 0) return [];
    const items = this.elements(at, this.descend(at, count * stride), count, stride, read);
    this.depth--;
    return items;
  }

  array<T>(at: number, stride: number, read: Read<T>, count: number): T[] {
    return this.elements(at, at, count, stride, read);
  }

  box<T>(at: number, size: number, read: Read<T>): T | null {
    if (!this.present(at, 8)) return null;
    if ((this.int32(at) & this.int32(at + 4)) !== PRESENT) throw this.badMarker(at, at);
    try {
      const value = read(this, this.descend(at, size));
      this.depth--;
      return value;
    } catch (error) {
      throw withPath(error, at);
    }
  }

  /** Takes the next handle. `T` is the class of `objectType`; the handle is left with exactly `rights`. */
  handle<T extends Handle = Handle>(at: number, objectType: number, rights: number = Rights.SAME_RIGHTS): T {
    const marker = this.uint32(at);
    if (marker === 0) throw new FieldError(at, ABSENT);
    if ((marker | 0) !== PRESENT) throw new FieldError(at, `${hex(marker)} is not a handle marker`);
    let handle = this.handles[this.nextHandle];
    if (handle === undefined) {
      throw new FieldError(
        at,
        `a handle is marked present, but the message has only ${plural(this.handles.length, "handle")}`,
      );
    }
    if (!handle.isValid) throw new FieldError(at, "the handle was already closed or moved", at, Status.BAD_HANDLE);
    if (objectType !== ObjectType.NONE && handle.objectType !== objectType) {
      throw new FieldError(
        at,
        `expected a handle of type ${objectTypeName(objectType)}, got ${objectTypeName(handle.objectType)}`,
      );
    }
    if (rights !== Rights.SAME_RIGHTS && handle.rights !== rights) {
      const missing = (rights & ~handle.rights) >>> 0;
      if (missing !== 0) throw new FieldError(at, `the handle lacks the rights ${rightsName(missing)}`);
      handle = handle.replace(rights);
      this.handles[this.nextHandle] = handle;
    }
    this.nextHandle++;
    return handle as T;
  }

  endpoint<T>(at: number, role: EndpointClass<T>): T {
    return new role(this.handle<Channel>(at, ObjectType.CHANNEL, DEFAULT_CHANNEL_RIGHTS));
  }

  /** @internal Checks the count and presence marker of a string, vector or table, and gives the count. */
  header(at: number, bound: number, unit: string): number {
    const count = this.view.getUint32(at, true);
    if (!this.isPresentHeader(at) || count > bound) throw this.badHeader(at, bound, unit);
    return count;
  }

  /** @internal Claims the next `size` bytes for the value at `slot`, and checks their padding. */
  claim(slot: number, size: number): number {
    const start = this.next;
    // What remains need not be a multiple of 8, so it is the padded size that has to fit.
    if (size > ((this.end - start) & ~7)) throw this.tooShort(slot, size);
    const end = start + align(size);
    const used = (size & 7) * 8;
    if (used !== 0) {
      const high = this.view.getInt32(end - 4, true);
      const stray = used < 32 ? (this.view.getInt32(end - 8, true) >> used) | high : high >> (used - 32);
      if (stray !== 0) throw this.badPadding(slot, start + size);
    }
    this.next = end;
    return start;
  }

  /** @internal Claims an out-of-line object and steps into it. The caller lowers `depth` when it is done. */
  descend(slot: number, size: number): number {
    if (++this.depth > MAX_DEPTH) throw new FieldError(slot, TOO_DEEP);
    const start = this.next;
    if ((size & 7) !== 0 || size > this.end - start) return this.claim(slot, size);
    this.next = start + size;
    return start;
  }

  /** @internal Claims an out-of-line object that is not looked into. */
  leaf(slot: number, size: number): number {
    if (this.depth >= MAX_DEPTH) throw new FieldError(slot, TOO_DEEP);
    return this.claim(slot, size);
  }

  /** @internal Checks that the value used up the whole message. */
  finish(): void {
    if (this.next !== this.end) throw new FieldError(this.next, `${plural(this.end - this.next, "byte")} left over`);
    const spare = this.handles.length - this.nextHandle;
    if (spare !== 0) throw new FieldError(this.end, `${plural(spare, "handle")} left over`);
  }

  /** Whether the header at `at` is marked present, and has a count that fits 32 bits. */
  private isPresentHeader(at: number): boolean {
    const view = this.view;
    return (~view.getInt32(at + 4, true) & view.getInt32(at + 8, true) & view.getInt32(at + 12, true)) === PRESENT;
  }

  private elements<T>(slot: number, start: number, count: number, stride: number, read: Read<T>): T[] {
    this.elementCount += count;
    if (this.elementCount > MAX_ELEMENTS) throw tooManyElements(slot);
    const items = new Array<T>(count);
    let index = 0;
    try {
      for (let at = start; index < count; index++, at += stride) items[index] = read(this, at);
    } catch (error) {
      throw withPath(error, slot, index);
    }
    return items;
  }

  private badPadding(slot: number, start: number): FieldError {
    const offset = start + this.data.subarray(start, start + 8).findIndex((byte) => byte !== 0);
    return new FieldError(slot, `padding must be zero, not ${hex(this.uint8(offset))}`, offset);
  }

  private badUtf8(slot: number, start: number, length: number): FieldError {
    return new FieldError(slot, "the string is not valid UTF-8", findBadUtf8(this.view, start, start + length));
  }

  private badMarker(slot: number, at: number): FieldError {
    return new FieldError(slot, `${hex(this.uint64(at))} is not a presence marker`, at);
  }

  private badHeader(at: number, bound: number, unit: string): FieldError {
    const count = this.uint64(at);
    const marker = this.int64(at + 8);
    if (marker === 0n)
      return count === 0n
        ? new FieldError(at, ABSENT, at + 8)
        : new FieldError(at, `absent, yet its count is ${count}`);
    if (marker !== -1n) return this.badMarker(at, at + 8);
    return new FieldError(at, `too long: ${count} ${unit}${count === 1n ? "" : "s"}, and the bound is ${bound}`);
  }

  private tooShort(slot: number, size: number): FieldError {
    const needed = Math.ceil(size / 8) * 8;
    return new FieldError(
      slot,
      `the message is too short: ${needed} bytes are needed and ${this.end - this.next} left`,
      this.end,
    );
  }
}
