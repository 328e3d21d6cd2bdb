import {
  copyBytes,
  copyOf,
  createVmoBuffer,
  growVmoBuffer,
  type LocalVmoState,
  rangeLength,
  type VmoState,
  vmoSizeFor,
} from "../../channel/index.js";
import { cacheBuffer, cachedBuffer } from "../memory/buffer-cache.js";
import { fetchBuffer } from "../memory/buffer-store.js";
import { capacityOf, checkLimit, free, tryAllocate, wordsFor } from "../memory/heap.js";
import { bytes, loadWord, sharedWords } from "../memory/memory.js";
import { storeWithUndo, transact } from "../memory/transaction.js";
import { CONTENTS, transactAndNotify } from "./records.js";
import { SharedState } from "./shared-state.js";
import {
  bufferIdOf,
  CONTENT_SIZE,
  chargeBuffer,
  hasOwnBuffer,
  IS_RESIZABLE,
  SIZE,
  useOwnBuffer,
  WRITTEN_END,
} from "./vmo-record.js";

/** In the transaction that made the record, as its last step that can fail. `takeOver` brings the bytes afterwards. */
export function formatVmo(record: number, local: LocalVmoState, isCharged: boolean): void {
  const words = wordsFor(local.size());
  const block = local.isMapped || !isCharged ? 0 : tryAllocate(words);
  sharedWords[record + CONTENTS] = block;
  sharedWords[record + IS_RESIZABLE] = Number(local.isResizable);
  sharedWords[record + SIZE] = local.size();
  sharedWords[record + CONTENT_SIZE] = local.contentSize();
  if (block !== 0) return;
  if (isCharged) checkLimit(words);
  useOwnBuffer(record, local.ownBuffer() as SharedArrayBuffer, isCharged);
}

/** What a transaction gives when it finds that another thread has moved the VMO into a buffer of its own. */
const NEEDS_BUFFER = Symbol("needs buffer");

/** A VMO in shared memory. Its bytes have no journal: a writer that is killed may leave part of its write. */
export class SharedVmoState extends SharedState implements VmoState {
  /** The VMO's own buffer, once this thread has needed it. */
  private buffer: SharedArrayBuffer | undefined = undefined;

  get isResizable(): boolean {
    return this.field(IS_RESIZABLE) === 1;
  }

  /** Takes the bytes from the state that the VMO had before it was shared. No other thread can see the VMO yet. */
  takeOver(local: LocalVmoState): void {
    if (hasOwnBuffer(this.record)) this.buffer = local.ownBuffer() as SharedArrayBuffer;
    else this.write(0, local.contents());
  }

  size(): number {
    return transact(() => this.field(SIZE));
  }

  contentSize(): number {
    return transact(() => this.field(CONTENT_SIZE));
  }

  writtenLength(): number {
    return this.withBytes(() => this.written().length);
  }

  read(offset: number, length: number | undefined): Uint8Array<ArrayBuffer> | null {
    return this.copying(() => {
      const count = this.rangeLength(offset, length);
      return count < 0 ? null : copyOf(this.written().subarray(offset, offset + count), count);
    });
  }

  map(offset: number, length: number | undefined): Uint8Array | null {
    return this.withBytes(() => {
      const count = this.rangeLength(offset, length);
      return count < 0 ? null : new Uint8Array(this.buffer ?? this.leaveHeap(this.field(SIZE)), offset, count);
    });
  }

  peekUnmapped(length: number): Uint8Array | undefined {
    if (hasOwnBuffer(this.record) || length > this.field(WRITTEN_END)) return undefined;
    return this.written().subarray(0, length);
  }

  write(offset: number, source: Uint8Array): boolean {
    const end = offset + source.length;
    return this.copying(() => {
      if (end > this.field(SIZE)) return false;
      if (source.length === 0) return true;
      const all = this.all();
      all.fill(0, this.written().length, offset);
      copyBytes(all, offset, source);
      // Needs no undo, since the bytes before it are all in place.
      sharedWords[this.record + WRITTEN_END] = Math.max(end, this.field(WRITTEN_END));
      return true;
    });
  }

  resize(contentSize: number): void {
    const size = vmoSizeFor(contentSize);
    this.withBytes(() => {
      if (this.buffer === undefined) {
        this.zeroFrom(contentSize);
        this.resizeBlock(size);
      } else {
        this.resizeBuffer(this.buffer, size);
        this.zeroFrom(contentSize);
      }
      storeWithUndo(this.record + SIZE, size);
      storeWithUndo(this.record + CONTENT_SIZE, contentSize);
    });
  }

  setContentSize(contentSize: number): boolean {
    return this.withBytes(() => {
      if (contentSize > this.field(SIZE)) return false;
      this.zeroFrom(Math.min(contentSize, this.field(CONTENT_SIZE)));
      storeWithUndo(this.record + CONTENT_SIZE, contentSize);
      return true;
    });
  }

  override forget(): void {
    if (this.buffer !== undefined) cacheBuffer(this.object.koid, this.buffer);
    this.buffer = undefined;
    super.forget();
  }

  /** Runs `body` in a transaction, in which `buffer` is set if the VMO has one. */
  private withBytes<T>(body: () => T): T {
    const result = transactAndNotify(() => (this.lacksBuffer() ? NEEDS_BUFFER : body()));
    if (result !== NEEDS_BUFFER) return result;
    this.buffer = cachedBuffer(this.object.koid) ?? fetchBuffer(bufferIdOf(this.record));
    return transactAndNotify(body);
  }

  /** As `withBytes`, but with no lock if no other thread can reach the VMO. A long copy would stall all threads. */
  private copying<T>(body: () => T): T {
    return this.isHeldElsewhere() || this.lacksBuffer() ? this.withBytes(body) : body();
  }

  private lacksBuffer(): boolean {
    return this.buffer === undefined && hasOwnBuffer(this.record);
  }

  private field(field: number): number {
    return loadWord(this.record + field);
  }

  private rangeLength(offset: number, length: number | undefined): number {
    return rangeLength(offset, length, this.field(SIZE), this.field(CONTENT_SIZE));
  }

  private all(): Uint8Array {
    const size = this.field(SIZE);
    if (this.buffer !== undefined) return new Uint8Array(this.buffer, 0, size);
    return new Uint8Array(bytes.buffer, this.field(CONTENTS) * 4, size);
  }

  /** The VMO's first bytes. All the others are zero. */
  private written(): Uint8Array {
    return this.buffer === undefined ? this.all().subarray(0, this.field(WRITTEN_END)) : this.all();
  }

  private zeroFrom(offset: number): void {
    if (this.buffer !== undefined) this.all().fill(0, offset);
    else storeWithUndo(this.record + WRITTEN_END, Math.min(offset, this.field(WRITTEN_END)));
  }

  private resizeBlock(size: number): void {
    const old = this.field(CONTENTS);
    const capacity = capacityOf(old);
    if (size <= capacity && size >= capacity / 4) return;
    // Room to spare keeps growth in small steps linear.
    const roomy = size > capacity ? tryAllocate(wordsFor(Math.max(size, 1.5 * capacity))) : 0;
    const block = roomy || tryAllocate(wordsFor(size));
    if (block !== 0) {
      bytes.set(this.written(), block * 4);
      free(old);
      storeWithUndo(this.record + CONTENTS, block);
    } else if (size > capacity) {
      checkLimit(wordsFor(size - capacity));
      this.leaveHeap(size);
    }
  }

  private resizeBuffer(buffer: SharedArrayBuffer, size: number): void {
    const oldLength = buffer.byteLength;
    chargeBuffer(this.record, size);
    growVmoBuffer(buffer, size);
    // A view from before a shrink may have written past the size.
    new Uint8Array(buffer, 0, oldLength).fill(0, this.field(SIZE), size);
  }

  /** Moves the bytes into a buffer of the VMO's own. Nothing in the transaction may fail afterwards. */
  private leaveHeap(size: number): SharedArrayBuffer {
    const buffer = createVmoBuffer(size, this.isResizable) as SharedArrayBuffer;
    new Uint8Array(buffer, 0, size).set(this.written());
    useOwnBuffer(this.record, buffer);
    this.buffer = buffer;
    return buffer;
  }
}
