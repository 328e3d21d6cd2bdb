import type { HandleDisposition } from "../../handle/disposition.js";
import type { Handle } from "../../handle/handle.js";
import { messageCost } from "./queue-limit.js";

const MIN_CAPACITY_LOG2 = 7;
const MAX_POOLED_CAPACITY = 0x10000;
/** Idle bytes kept for each size. */
const POOL_BYTES = 1 << 20;
const POOL_MAX_PACKETS = 1024;
/** Small packets are cut from slabs, as an ArrayBuffer costs far more to make than a view. */
const SLAB_BYTES = 0x4000;
const MAX_SLAB_CAPACITY = 512;

interface Pool {
  readonly capacity: number;
  first: Packet | null;
  room: number;
}

const pools: Pool[] = /* @__PURE__ */ Array.from({ length: 10 }, (_, index) => {
  const capacity = 1 << (index + MIN_CAPACITY_LOG2);
  return { capacity, first: null, room: Math.min(POOL_MAX_PACKETS, POOL_BYTES / capacity) };
});

/** The last packet that was too large for a pool. Touching new memory costs several times as much as filling it. */
let largeSpare: WeakRef<Packet> | undefined;
const reusedSpares = /* @__PURE__ */ new WeakSet<Packet>();
let slab: ArrayBuffer | undefined;
let slabUsed = 0;

/**
 * One message. Packets are pooled, since a new buffer would cost more than the rest of a call. A packet has one owner
 * at a time (encoder, channel, decoder), and the last of them releases it. `bytes` may start anywhere in its buffer.
 */
export class Packet {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly view: DataView<ArrayBuffer>;
  length = 0;
  /** The size of a large message's body, which is the VMO of the last handle. It counts against the queue limit. */
  extraCost = 0;
  /** Set during a write that must not check the queue limit. */
  ignoresLimit = false;
  /** Before the write: the sender's handles, with what the channel must check. */
  dispositions: HandleDisposition[] | null = null;
  /** After the write: the receiver's handles. */
  handles: Handle[] | null = null;
  /** Links the packet into its queue or pool. */
  next: Packet | null = null;
  private readonly pool: Pool | null;

  private constructor(capacity: number, pool: Pool | null) {
    this.pool = pool;
    if (capacity > MAX_SLAB_CAPACITY) {
      this.bytes = new Uint8Array(capacity);
    } else {
      if (slab === undefined || slabUsed + capacity > SLAB_BYTES) {
        slab = new ArrayBuffer(SLAB_BYTES);
        slabUsed = 0;
      }
      this.bytes = new Uint8Array(slab, slabUsed, capacity);
      slabUsed += capacity;
    }
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, capacity);
  }

  /** What the message counts against a queue's limit. */
  get cost(): number {
    return messageCost(this.length + this.extraCost);
  }

  /** An empty packet with room for at least `capacity` bytes, which are not zeroed. */
  static take(capacity: number): Packet {
    if (capacity > MAX_POOLED_CAPACITY) return Packet.takeLarge(capacity);
    const index = capacity <= 1 << MIN_CAPACITY_LOG2 ? 0 : 32 - MIN_CAPACITY_LOG2 - Math.clz32(capacity - 1);
    const pool = pools[index] as Pool;
    const packet = pool.first;
    if (packet === null) return new Packet(pool.capacity, pool);
    pool.first = packet.next;
    pool.room++;
    packet.next = null;
    return packet;
  }

  private static takeLarge(capacity: number): Packet {
    const spare = largeSpare?.deref();
    largeSpare = undefined;
    const fits = spare !== undefined && spare.bytes.length >= capacity && spare.bytes.length <= 2 * capacity;
    if (!fits) return new Packet(capacity, null);
    reusedSpares.add(spare);
    return spare;
  }

  /** A packet that holds a copy of `bytes`. */
  static from(bytes: Uint8Array): Packet {
    const packet = Packet.take(bytes.length);
    packet.bytes.set(bytes);
    packet.length = bytes.length;
    return packet;
  }

  /** Returns the packet to its pool. Its handles must have found another owner. */
  release(): void {
    this.length = this.extraCost = 0;
    this.dispositions = this.handles = this.next = null;
    const pool = this.pool;
    if (pool === null) largeSpare = new WeakRef(this);
    if (pool === null || pool.room === 0) return;
    this.next = pool.first;
    pool.first = this;
    pool.room--;
  }

  /** Takes the place of `release` when a large packet's whole buffer goes elsewhere. No earlier message goes with it. */
  giveAway(): void {
    if (reusedSpares.has(this)) this.bytes.fill(0, this.length);
  }

  /** Closes the packet's handles and releases it. */
  discard(): void {
    const { dispositions, handles } = this;
    this.release();
    for (const { handle, operation } of dispositions ?? []) if (operation !== "duplicate") handle.close();
    for (const handle of handles ?? []) handle.close();
  }
}
