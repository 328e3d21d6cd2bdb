// The state that the threads of a trace share. A sender has no other way to learn who holds the far end of a channel.

import { SharedMap } from "./shared-map.js";

/** The client or server that has bound a channel end. */
export interface Owner {
  readonly name: string;
  readonly protocol: string;
  readonly role: "client" | "server";
  /** Set once it has closed the end, and said so in the trace. */
  readonly closed?: "voluntarily" | "failed";
}

/** A call that awaits its reply. */
export interface Call {
  /** When its request was written, in milliseconds. */
  readonly time: number;
  /** The low half of its method's ordinal as an int32, if that was recorded. */
  readonly ordinalLow: number | undefined;
}

// The counters at the start of the memory.
const STOPPED = 0;
const TEXT_USED = 1;
const SPOOLED_EVENTS = 2;
const SPOOLED_BYTES = 3;
const SPOOL_FULL = 4;
const COUNTER_BYTES = 64;

// What the map of ends holds under a koid.
const OWNER = 0;
const QUEUED = 1;
const REPORTED = 2;
const WRITER = 3;
const PUT_BACK = 4;

/** The map of calls holds a time under the txid, and an ordinal under the txid plus this. */
const ORDINAL_KEY = 2 ** 32;

const TEXT_BYTES = 8 << 20;

export class Registry {
  readonly memory: SharedArrayBuffer;
  private readonly counters: Int32Array;
  private readonly ends: SharedMap;
  private readonly calls: SharedMap;
  /** Values as JSON, each ending in a newline, so that the map can refer to them by offset. */
  private readonly text: Buffer;
  private readonly offsets = new Map<string, number>();
  private readonly values = new Map<number, unknown>();

  constructor(memory: SharedArrayBuffer = new SharedArrayBuffer(COUNTER_BYTES + 2 * SharedMap.BYTES + TEXT_BYTES)) {
    this.memory = memory;
    this.counters = new Int32Array(memory, 0, COUNTER_BYTES / 4);
    this.ends = new SharedMap(memory, COUNTER_BYTES);
    this.calls = new SharedMap(memory, COUNTER_BYTES + SharedMap.BYTES);
    this.text = Buffer.from(memory, COUNTER_BYTES + 2 * SharedMap.BYTES);
  }

  get isStopped(): boolean {
    return Atomics.load(this.counters, STOPPED) !== 0;
  }

  stop(): void {
    Atomics.store(this.counters, STOPPED, 1);
  }

  ownerOf(koid: number): Owner | undefined {
    return this.valueAt(this.ends.get(koid, OWNER)) as Owner | undefined;
  }

  setOwner(koid: number, owner: Owner | undefined): void {
    if (owner === undefined) this.ends.delete(koid, OWNER);
    else this.ends.set(koid, OWNER, this.intern(owner));
  }

  /** Who last wrote from an end without having bound it. */
  writerOf(koid: number): string | undefined {
    return this.valueAt(this.ends.get(koid, WRITER)) as string | undefined;
  }

  setWriter(koid: number, name: string): void {
    this.ends.set(koid, WRITER, this.intern(name));
  }

  /** Drops all that is known of an end, once both ends have closed. */
  forget(koid: number): void {
    for (const entry of [OWNER, QUEUED, REPORTED, WRITER, PUT_BACK]) this.ends.delete(koid, entry);
  }

  /** Whether messages wait at this end that their reader is still to report. */
  hasQueued(koid: number): boolean {
    return this.ends.get(koid, QUEUED) > this.ends.get(koid, REPORTED);
  }

  /** The writer counts a message that the reader is to report. `count` is -1 to undo that after a refused write. */
  addQueued(koid: number, count: number): void {
    this.ends.set(koid, QUEUED, this.ends.get(koid, QUEUED) + count);
  }

  /** The reader counts a queued message that it has reported. */
  addReported(koid: number): void {
    this.ends.set(koid, REPORTED, this.ends.get(koid, REPORTED) + 1);
  }

  /** The reader has put a message back, and will read it a second time. */
  addPutBack(koid: number): void {
    this.ends.set(koid, PUT_BACK, this.ends.get(koid, PUT_BACK) + 1);
  }

  /** Whether the message that has just been read is one that was put back. */
  takePutBack(koid: number): boolean {
    const count = this.ends.get(koid, PUT_BACK);
    if (count > 0) this.ends.set(koid, PUT_BACK, count - 1);
    return count > 0;
  }

  addCall(clientKoid: number, txid: number, { time, ordinalLow }: Call): void {
    this.calls.set(clientKoid, txid, Math.round(time * 1000) + 1);
    if (ordinalLow !== undefined) this.calls.set(clientKoid, ORDINAL_KEY + txid, (ordinalLow >>> 0) + 1);
  }

  callOf(clientKoid: number, txid: number): Call | undefined {
    const time = this.calls.get(clientKoid, txid);
    const ordinal = this.calls.get(clientKoid, ORDINAL_KEY + txid);
    return time === 0
      ? undefined
      : { time: (time - 1) / 1000, ordinalLow: ordinal === 0 ? undefined : (ordinal - 1) | 0 };
  }

  deleteCall(clientKoid: number, txid: number): void {
    this.calls.delete(clientKoid, txid);
    this.calls.delete(clientKoid, ORDINAL_KEY + txid);
  }

  /** Takes room for one event in the spool. "last" is the answer to the first that does not fit. */
  reserve(bytes: number, maxEvents: number, maxBytes: number): "granted" | "last" | "refused" {
    const { counters } = this;
    if (Atomics.load(counters, SPOOL_FULL) !== 0) return "refused";
    const fits =
      Atomics.add(counters, SPOOLED_EVENTS, 1) < maxEvents &&
      Atomics.add(counters, SPOOLED_BYTES, bytes) + bytes <= maxBytes;
    if (fits) return "granted";
    return Atomics.exchange(counters, SPOOL_FULL, 1) === 0 ? "last" : "refused";
  }

  private valueAt(offset: number): unknown {
    if (offset !== 0 && !this.values.has(offset)) {
      this.values.set(offset, JSON.parse(this.text.toString("utf8", offset, this.text.indexOf("\n", offset))));
    }
    return this.values.get(offset);
  }

  /** Stores a value as text, and gives its offset, or 0 if there is no more room. */
  private intern(value: unknown): number {
    const line = `${JSON.stringify(value)}\n`;
    const known = this.offsets.get(line);
    if (known !== undefined) return known;
    if (Atomics.load(this.counters, TEXT_USED) >= TEXT_BYTES) return 0;
    const size = Buffer.byteLength(line);
    const offset = Atomics.add(this.counters, TEXT_USED, size) + 1;
    if (offset + size > TEXT_BYTES) return 0;
    this.text.write(line, offset);
    this.offsets.set(line, offset);
    return offset;
  }
}
