const EMPTY: Uint8Array = /* @__PURE__ */ new Uint8Array(0);
const MIN_CAPACITY = 64;

/** A queue of bytes, which takes memory only as it fills. */
export class ByteRing {
  length = 0;
  private bytes = EMPTY;
  private start = 0;

  push(source: Uint8Array): void {
    const length = this.length + source.length;
    if (length > this.bytes.length) {
      const larger = new Uint8Array(Math.max(MIN_CAPACITY, 2 ** Math.ceil(Math.log2(length))));
      larger.set(this.peek(this.length));
      this.bytes = larger;
      this.start = 0;
    }
    const end = this.wrap(this.start + this.length);
    const beforeWrap = this.bytes.length - end;
    if (source.length <= beforeWrap) {
      this.bytes.set(source, end);
    } else {
      this.bytes.set(source.subarray(0, beforeWrap), end);
      this.bytes.set(source.subarray(beforeWrap));
    }
    this.length = length;
  }

  /** A copy of `count` bytes, from `offset` bytes into the queue. */
  peek(count: number, offset = 0): Uint8Array<ArrayBuffer> {
    const from = this.wrap(this.start + offset);
    const beforeWrap = this.bytes.length - from;
    if (count <= beforeWrap) return this.bytes.slice(from, from + count);
    const copy = new Uint8Array(count);
    copy.set(this.bytes.subarray(from));
    copy.set(this.bytes.subarray(0, count - beforeWrap), beforeWrap);
    return copy;
  }

  drop(count: number): void {
    this.start = this.wrap(this.start + count);
    this.length -= count;
  }

  clear(): void {
    this.bytes = EMPTY;
    this.start = this.length = 0;
  }

  private wrap(index: number): number {
    return index < this.bytes.length ? index : index - this.bytes.length;
  }
}
