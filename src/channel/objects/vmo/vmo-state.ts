import type { KernelObject, ObjectState } from "../../core/kernel-object.js";
import { LocalState } from "../../core/local-state.js";
import { Signals } from "../../core/signals.js";

export const MAX_VMO_BYTES: number = 2 ** 30;
const PAGE_BYTES = 4096;

/** The size of a VMO that was made or resized to hold `contentSize` bytes. */
export function vmoSizeFor(contentSize: number): number {
  return Math.ceil(contentSize / PAGE_BYTES) * PAGE_BYTES;
}

/** The contents of a VMO. Each method checks its range and acts in one step, since another holder may resize. */
export interface VmoState extends ObjectState {
  readonly isResizable: boolean;
  size(): number;
  contentSize(): number;
  /** A copy, or null if the range passes the size. Without a length it reads up to the content size. */
  read(offset: number, length: number | undefined): Uint8Array<ArrayBuffer> | null;
  /** False, with nothing written, if the range passes the size. */
  write(offset: number, bytes: Uint8Array): boolean;
  /** Sets the content size, makes the size `vmoSizeFor` it, and zeroes all that lies past the content. */
  resize(contentSize: number): void;
  /** Zeroes all past the lesser of the old and new content sizes. False, with nothing changed, if it passes the size. */
  setContentSize(contentSize: number): boolean;
}

/** A VMO that has never left its thread. It takes memory only up to the last byte written. */
export class LocalVmoState extends LocalState implements VmoState {
  readonly isResizable: boolean;
  private currentSize: number;
  private currentContentSize: number;
  private bytes = new Uint8Array(0);
  /** Everything from here on is zero. */
  private writtenEnd = 0;

  constructor(object: KernelObject, contentSize: number, isResizable: boolean) {
    super(object);
    this.isResizable = isResizable;
    this.currentSize = vmoSizeFor(contentSize);
    this.currentContentSize = contentSize;
    // On a VMO this bit is Zircon's ZERO_CHILDREN, which users cannot clear.
    this.userSignals = Signals.SIGNALED;
  }

  size(): number {
    return this.currentSize;
  }

  contentSize(): number {
    return this.currentContentSize;
  }

  read(offset: number, length = Math.max(0, this.currentContentSize - offset)): Uint8Array<ArrayBuffer> | null {
    if (offset + length > this.currentSize) return null;
    const copy = new Uint8Array(length);
    copy.set(this.contents().subarray(offset, offset + length));
    return copy;
  }

  write(offset: number, bytes: Uint8Array): boolean {
    const end = offset + bytes.length;
    if (end > this.currentSize) return false;
    if (end > this.bytes.length) {
      const larger = new Uint8Array(Math.min(MAX_VMO_BYTES, Math.max(end, 2 * this.bytes.length)));
      larger.set(this.contents());
      this.bytes = larger;
    }
    this.bytes.set(bytes, offset);
    this.writtenEnd = Math.max(this.writtenEnd, end);
    return true;
  }

  resize(contentSize: number): void {
    this.zeroFrom(contentSize);
    this.currentSize = vmoSizeFor(contentSize);
    this.currentContentSize = contentSize;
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

  override close(): void {
    this.bytes = new Uint8Array(0);
    this.writtenEnd = 0;
  }

  private zeroFrom(offset: number): void {
    if (offset >= this.writtenEnd) return;
    if (offset < this.bytes.length / 4) this.bytes = this.bytes.slice(0, offset);
    else this.bytes.fill(0, offset, this.writtenEnd);
    this.writtenEnd = offset;
  }
}
