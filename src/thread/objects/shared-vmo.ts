import { type LocalVmoState, type VmoState, vmoSizeFor } from "../../channel/index.js";
import { allocate, capacityOf, free, tryAllocate, wordsFor } from "../memory/heap.js";
import { bytes, loadWord, sharedWords } from "../memory/memory.js";
import { storeWithUndo, transact } from "../memory/transaction.js";
import { CONTENTS, DETAILS } from "./records.js";
import { SharedState } from "./shared-state.js";

// In the record of a VMO.
const IS_RESIZABLE = DETAILS;
const SIZE = DETAILS + 1;
const CONTENT_SIZE = DETAILS + 2;
/** From here on the VMO reads as zeros, whatever its block holds. So pages that nobody writes are never touched. */
const WRITTEN_END = DETAILS + 3;

/** In the transaction that made the record: fills it from the VMO's local state. */
export function formatVmo(record: number, local: LocalVmoState): void {
  const contents = local.contents();
  const block = allocate(wordsFor(local.size()));
  bytes.set(contents, block * 4);
  sharedWords[record + CONTENTS] = block;
  sharedWords[record + IS_RESIZABLE] = Number(local.isResizable);
  sharedWords[record + SIZE] = local.size();
  sharedWords[record + CONTENT_SIZE] = local.contentSize();
  sharedWords[record + WRITTEN_END] = contents.length;
}

/** A VMO in shared memory. Its bytes have no journal: a writer that is killed may leave part of its write. */
export class SharedVmoState extends SharedState implements VmoState {
  get isResizable(): boolean {
    return this.field(IS_RESIZABLE) === 1;
  }

  size(): number {
    return transact(() => this.field(SIZE));
  }

  contentSize(): number {
    return transact(() => this.field(CONTENT_SIZE));
  }

  read(offset: number, length: number | undefined): Uint8Array<ArrayBuffer> | null {
    return transact(() => {
      const count = length ?? Math.max(0, this.field(CONTENT_SIZE) - offset);
      if (offset + count > this.field(SIZE)) return null;
      const copy = new Uint8Array(count);
      copy.set(this.written().subarray(offset, offset + count));
      return copy;
    });
  }

  write(offset: number, source: Uint8Array): boolean {
    const end = offset + source.length;
    return transact(() => {
      if (end > this.field(SIZE)) return false;
      const base = this.field(CONTENTS) * 4;
      bytes.fill(0, base + this.field(WRITTEN_END), base + offset);
      bytes.set(source, base + offset);
      storeWithUndo(this.record + WRITTEN_END, Math.max(end, this.field(WRITTEN_END)));
      return true;
    });
  }

  resize(contentSize: number): void {
    const size = vmoSizeFor(contentSize);
    transact(() => {
      this.zeroFrom(contentSize);
      storeWithUndo(this.record + SIZE, size);
      storeWithUndo(this.record + CONTENT_SIZE, contentSize);
      const capacity = capacityOf(this.field(CONTENTS));
      // Room to spare keeps growth in small steps linear.
      if (size > capacity)
        this.moveTo(tryAllocate(wordsFor(Math.max(size, 1.5 * capacity))) || allocate(wordsFor(size)));
      else if (size < capacity / 4) this.moveTo(tryAllocate(wordsFor(size)));
    });
  }

  setContentSize(contentSize: number): boolean {
    return transact(() => {
      if (contentSize > this.field(SIZE)) return false;
      this.zeroFrom(Math.min(contentSize, this.field(CONTENT_SIZE)));
      storeWithUndo(this.record + CONTENT_SIZE, contentSize);
      return true;
    });
  }

  private field(field: number): number {
    return loadWord(this.record + field);
  }

  private written(): Uint8Array {
    const base = this.field(CONTENTS) * 4;
    return bytes.subarray(base, base + this.field(WRITTEN_END));
  }

  private zeroFrom(offset: number): void {
    storeWithUndo(this.record + WRITTEN_END, Math.min(offset, this.field(WRITTEN_END)));
  }

  /** With 0 for a block, the VMO stays where it is. */
  private moveTo(block: number): void {
    if (block === 0) return;
    bytes.set(this.written(), block * 4);
    free(this.field(CONTENTS));
    storeWithUndo(this.record + CONTENTS, block);
  }
}
