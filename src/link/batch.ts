// The layout of a batch. Most of its entries are plain messages, so their headers are written and read here by hand,
// with no object for each.
import { Packet } from "../channel/index.js";
import { decode, encode } from "../wire/index.js";
import { protocolError } from "./errors.js";
import { FRAME_ID, Frame } from "./gen/zirconia.link.js";

/** The size of an encoded EntryHeader, and the offset of its `size`. */
const HEADER_BYTES = 8;
const SIZE_OFFSET = 4;
const FIRST_CAPACITY = 4096;
/** Up to this size, copying all of a buffer is cheaper than making a view of its used part. */
const MAX_COPIED_WHOLE = 256;

export class BatchWriter {
  /** The number of entries. */
  count = 0;
  private packet: Packet | undefined;

  get length(): number {
    return this.packet?.length ?? 0;
  }

  /** Copies the first `length` of the bytes. */
  addMessage(id: number, bytes: Uint8Array, length: number): void {
    const source = bytes.length <= MAX_COPIED_WHOLE ? bytes : bytes.subarray(0, length);
    const at = this.length;
    const packet = this.reserve(at + HEADER_BYTES + source.length);
    packet.view.setInt32(at, id, true);
    packet.view.setUint32(at + SIZE_OFFSET, length, true);
    packet.bytes.set(source, at + HEADER_BYTES);
    packet.length = at + HEADER_BYTES + length;
    this.count++;
  }

  addFrame(frame: Frame): void {
    const { bytes } = encode(Frame, frame);
    this.addMessage(FRAME_ID, bytes, bytes.length);
  }

  /** Gives the batch, which the caller must release, and starts the next. */
  take(): Packet {
    const packet = this.reserve(0);
    this.packet = undefined;
    this.count = 0;
    return packet;
  }

  private reserve(capacity: number): Packet {
    const { packet, length } = this;
    if (packet !== undefined && capacity <= packet.bytes.length) return packet;
    this.packet = Packet.take(Math.max(FIRST_CAPACITY, capacity, 2 * length));
    if (packet === undefined) return this.packet;
    this.packet.bytes.set(packet.bytes.subarray(0, length));
    this.packet.length = length;
    packet.release();
    return this.packet;
  }
}

/** Steps through the entries of a batch. */
export class BatchReader {
  /** The end that the current entry is a message for, or FRAME_ID. */
  id = 0;
  /** The current entry, as a view of the batch. */
  bytes: Uint8Array;
  private readonly batch: Uint8Array;
  private readonly view: DataView;
  private position = 0;

  constructor(batch: Uint8Array) {
    this.batch = this.bytes = batch;
    this.view = new DataView(batch.buffer, batch.byteOffset, batch.length);
  }

  /** Moves to the next entry. False after the last. */
  next(): boolean {
    const { batch, view, position } = this;
    if (position === batch.length) return false;
    const start = position + HEADER_BYTES;
    const end = start > batch.length ? start : start + view.getUint32(position + SIZE_OFFSET, true);
    if (end > batch.length) throw protocolError("sent a malformed record: its last entry is cut short");
    this.id = view.getInt32(position, true);
    this.bytes = batch.subarray(start, end);
    this.position = end;
    return true;
  }

  /** The current entry, unless it is a message. Throws a DecodeError if it is malformed. */
  frame(): Frame | undefined {
    return this.id === FRAME_ID ? decode(Frame, this.bytes) : undefined;
  }
}
