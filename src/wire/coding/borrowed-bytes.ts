/** Long runs of the caller's bytes that belong in an encoding, but have not been copied into the encoder's buffer. */
export class BorrowedBytes {
  /** The size of all runs together. */
  size = 0;
  private readonly runs: { readonly offset: number; readonly bytes: Uint8Array }[] = [];

  /** `offset` is the place in the encoder's buffer before which the run belongs. Runs are added in order. */
  add(offset: number, bytes: Uint8Array): void {
    this.runs.push({ offset, bytes });
    this.size += bytes.length;
  }

  /** The size of the runs that belong at `start` or later. */
  sizeFrom(start: number): number {
    let size = 0;
    for (let index = this.runs.length - 1; index >= 0; index--) {
      const run = this.runs[index];
      if (run === undefined || run.offset < start) break;
      size += run.bytes.length;
    }
    return size;
  }

  /** The whole encoding in order: the runs, and the parts of `buffer` from `start` to `end` that lie between them. */
  interleave(buffer: Uint8Array, start: number, end: number): Uint8Array[] {
    const parts: Uint8Array[] = [];
    let from = start;
    for (const { offset, bytes } of this.runs) {
      parts.push(buffer.subarray(from, offset), bytes);
      from = offset;
    }
    return [...parts, buffer.subarray(from, end)];
  }
}
