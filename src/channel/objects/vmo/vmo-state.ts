import type { KernelObject, ObjectState } from "../../core/kernel-object.js";
import { LocalState } from "../../core/local-state.js";
import { Signals } from "../../core/signals.js";
import { canShare, copyBytes, copyOf, createVmoBuffer, growVmoBuffer, MAX_VMO_BYTES } from "./buffers.js";

const PAGE_BYTES = 4096;

/** The size of a VMO that was made or resized to hold `contentSize` bytes. */
export function vmoSizeFor(contentSize: number): number {
  return Math.ceil(contentSize / PAGE_BYTES) * PAGE_BYTES;
}

/** The length of a range, which by default runs to the end of the content. -1 if the range passes the size. */
export function rangeLength(offset: number, length: number | undefined, size: number, contentSize: number): number {
  const count = length ?? Math.max(0, contentSize - offset);
  return offset + count > size ? -1 : count;
}

/** What a VMO is, apart from its bytes. */
export interface VmoShape {
  readonly size: number;
  readonly contentSize: number;
  readonly resizable: boolean;
}

/** The contents of a VMO. Each method checks its range and acts in one step, since another holder may resize. */
export interface VmoState extends ObjectState {
  readonly isResizable: boolean;
  size(): number;
  contentSize(): number;
  /** A copy, or null if the range passes the size. Without a length it reads up to the content size. */
  read(offset: number, length: number | undefined): Uint8Array<ArrayBuffer> | null;
  /** As `read`, but a view of a buffer that holds nothing but this VMO. */
  map(offset: number, length: number | undefined): Uint8Array | null;
  /** Everything from this offset on is zero. */
  writtenLength(): number;
  /** The first `length` bytes where they lie, unless the VMO is mapped. Only for its only handle. */
  peekUnmapped(length: number): Uint8Array | undefined;
  /** False, with nothing written, if the range passes the size. */
  write(offset: number, bytes: Uint8Array): boolean;
  /** Sets the content size, makes the size `vmoSizeFor` it, and zeroes all that lies past the content. */
  resize(contentSize: number): void;
  /** Zeroes all past the lesser of the old and new content sizes. False, with nothing changed, if it passes the size. */
  setContentSize(contentSize: number): boolean;
}

/** A VMO that has never left its thread. Until it is mapped, it takes memory only up to the last byte written. */
export class LocalVmoState extends LocalState implements VmoState {
  readonly isResizable: boolean;
  /** Whether users may have views of `bytes`. */
  isMapped = false;
  private currentSize: number;
  private currentContentSize: number;
  private bytes: Uint8Array;
  /** Everything from here on is zero. A mapped VMO can be written anywhere, so there it is the size. */
  private writtenEnd: number;

  /** Takes over `bytes`, which become the VMO's first bytes. */
  constructor(object: KernelObject, { size, contentSize, resizable }: VmoShape, bytes: Uint8Array) {
    super(object);
    this.isResizable = resizable;
    this.currentSize = size;
    this.currentContentSize = contentSize;
    this.bytes = bytes;
    this.writtenEnd = bytes.length;
    // On a VMO this bit is Zircon's ZERO_CHILDREN, which users cannot clear.
    this.userSignals = Signals.SIGNALED;
  }

  size(): number {
    return this.currentSize;
  }

  contentSize(): number {
    return this.currentContentSize;
  }

  read(offset: number, length: number | undefined): Uint8Array<ArrayBuffer> | null {
    const count = rangeLength(offset, length, this.currentSize, this.currentContentSize);
    return count < 0 ? null : copyOf(this.contents().subarray(offset, offset + count), count);
  }

  map(offset: number, length: number | undefined): Uint8Array | null {
    const count = rangeLength(offset, length, this.currentSize, this.currentContentSize);
    return count < 0 ? null : new Uint8Array(this.ownBuffer(), offset, count);
  }

  writtenLength(): number {
    return this.writtenEnd;
  }

  peekUnmapped(length: number): Uint8Array | undefined {
    return this.isMapped || length > this.writtenEnd ? undefined : this.bytes.subarray(0, length);
  }

  write(offset: number, bytes: Uint8Array): boolean {
    const end = offset + bytes.length;
    if (end > this.currentSize) return false;
    if (bytes.length === 0) return true;
    if (end > this.bytes.length) this.reserve(end);
    copyBytes(this.bytes, offset, bytes);
    this.writtenEnd = Math.max(this.writtenEnd, end);
    return true;
  }

  resize(contentSize: number): void {
    const size = vmoSizeFor(contentSize);
    if (this.isMapped) this.resizeMapped(size);
    this.zeroFrom(contentSize);
    this.currentSize = size;
    this.currentContentSize = contentSize;
    if (this.isMapped) this.writtenEnd = size;
  }

  setContentSize(contentSize: number): boolean {
    if (contentSize > this.currentSize) return false;
    this.zeroFrom(Math.min(contentSize, this.currentContentSize));
    this.currentContentSize = contentSize;
    return true;
  }

  /** A view of the VMO's first bytes. All the others are zero. */
  contents(): Uint8Array {
    return this.bytes.subarray(0, this.writtenEnd);
  }

  /** The buffer that views of this VMO are made of. The first call moves the contents there. */
  ownBuffer(): ArrayBufferLike {
    if (this.isMapped) return this.bytes.buffer;
    const size = this.currentSize;
    const isWholeBuffer = this.bytes.length === size && this.bytes.buffer.byteLength === size;
    if (canShare() || this.isResizable || !isWholeBuffer) {
      const bytes = new Uint8Array(createVmoBuffer(size, this.isResizable), 0, size);
      copyBytes(bytes, 0, this.contents());
      this.bytes = bytes;
    }
    this.writtenEnd = size;
    this.isMapped = true;
    return this.bytes.buffer;
  }

  /** Makes room for the first `end` bytes. Room to spare keeps many small writes linear. */
  reserve(end: number): void {
    const spare = Math.min(this.isResizable ? MAX_VMO_BYTES : this.currentSize, 2 * this.bytes.length);
    this.bytes = copyOf(this.contents(), Math.max(end, spare));
  }

  override close(): void {
    this.bytes = new Uint8Array(0);
    this.writtenEnd = 0;
  }

  private resizeMapped(size: number): void {
    const { buffer } = this.bytes;
    // A view from before a shrink may have written past the size.
    this.bytes.fill(0, this.currentSize, size);
    if (growVmoBuffer(buffer, size)) {
      this.bytes = new Uint8Array(buffer, 0, buffer.byteLength);
    } else {
      this.bytes = this.contents().slice();
      this.isMapped = false;
    }
  }

  private zeroFrom(offset: number): void {
    if (offset >= this.writtenEnd) return;
    if (!this.isMapped && offset < this.bytes.length / 4) this.bytes = this.bytes.slice(0, offset);
    else this.bytes.fill(0, offset, this.writtenEnd);
    if (!this.isMapped) this.writtenEnd = offset;
  }
}
