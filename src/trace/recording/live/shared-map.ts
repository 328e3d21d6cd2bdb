const BUCKETS = 1 << 14;
const BUCKET_SIZE = 8;
const SLOTS = BUCKETS * BUCKET_SIZE;
const EMPTY = 0n;

/**
 * A map from two integers to a positive one, which threads share without a lock. Only one thread at a time sets any one
 * key. Its size is fixed, so a full bucket evicts one of its entries.
 */
export class SharedMap {
  static readonly BYTES: number = SLOTS * 16;
  private readonly keys: BigInt64Array;
  private readonly values: BigInt64Array;

  constructor(memory: SharedArrayBuffer, offset: number) {
    this.keys = new BigInt64Array(memory, offset, SLOTS);
    this.values = new BigInt64Array(memory, offset + SLOTS * 8, SLOTS);
  }

  /** 0 if there is none. */
  get(first: number, second: number): number {
    const slot = this.find(hash(first, second));
    return slot < 0 ? 0 : Number(Atomics.load(this.values, slot));
  }

  set(first: number, second: number, value: number): void {
    const key = hash(first, second);
    const slot = this.find(key);
    Atomics.store(this.values, slot < 0 ? this.claim(key) : slot, BigInt(value));
  }

  delete(first: number, second: number): void {
    const slot = this.find(hash(first, second));
    if (slot < 0) return;
    Atomics.store(this.values, slot, 0n);
    Atomics.store(this.keys, slot, EMPTY);
  }

  private find(key: bigint): number {
    const start = bucketOf(key);
    for (let slot = start; slot < start + BUCKET_SIZE; slot++) if (Atomics.load(this.keys, slot) === key) return slot;
    return -1;
  }

  private claim(key: bigint): number {
    const start = bucketOf(key);
    for (let slot = start; slot < start + BUCKET_SIZE; slot++) {
      if (Atomics.compareExchange(this.keys, slot, EMPTY, key) === EMPTY) return slot;
    }
    const victim = start + Number((key >> 32n) & BigInt(BUCKET_SIZE - 1));
    Atomics.store(this.values, victim, 0n);
    Atomics.store(this.keys, victim, key);
    return victim;
  }
}

/** Never EMPTY. */
function hash(first: number, second: number): bigint {
  const mixed = BigInt.asUintN(64, BigInt(first) * 0x9e37_79b9_7f4a_7c15n + BigInt(second));
  return BigInt.asIntN(64, (mixed ^ (mixed >> 29n)) * 0xbf58_476d_1ce4_e5b9n) || 1n;
}

function bucketOf(key: bigint): number {
  return Number((key >> 48n) & BigInt(BUCKETS - 1)) * BUCKET_SIZE;
}
