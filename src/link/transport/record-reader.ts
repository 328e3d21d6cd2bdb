// Cuts a byte stream into records, wherever its chunks happen to end.
import { quote } from "../../text/index.js";
import { decode } from "../../wire/index.js";
import { protocolError } from "../errors.js";
import { MAGIC, MAX_RECORD_SIZE, RecordHeader, RecordKind } from "../gen/zirconia.link.js";
import type { TransportListener } from "./transport.js";

/** The size of an encoded RecordHeader. */
export const HEADER_BYTES = 16;
/** Even an empty buffer takes memory, so each counts this much besides its bytes. */
const BUFFER_OVERHEAD = 256;
const SHOWN_BYTES = 40;

export class RecordReader {
  private readonly listener: Pick<TransportListener, "received" | "maxUnreadBytes">;
  private readonly header = new Uint8Array(HEADER_BYTES);
  /** The kind of the record whose body is being read; undefined while its header is. */
  private kind: RecordKind | undefined = undefined;
  private size = HEADER_BYTES;
  /** Collects a header or body that spans chunks. */
  private target: Uint8Array | undefined = this.header;
  private filled = 0;
  private buffers: Uint8Array[] = [];
  private bufferCost = 0;

  constructor(listener: Pick<TransportListener, "received" | "maxUnreadBytes">) {
    this.listener = listener;
  }

  /** False if the stream, were it to end now, would end in the middle of a message. */
  get isBetweenMessages(): boolean {
    return this.kind === undefined && this.filled === 0 && this.buffers.length === 0;
  }

  /** Passes on each record that the chunk completes. Throws a ZxError if the bytes are no records. */
  push(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length; ) {
      const piece = chunk.subarray(at, at + this.size - this.filled);
      // A batch is decoded at once, so one that lies whole in the chunk needs no copy.
      if (piece.length < this.size || this.kind !== RecordKind.BATCH) this.target ??= new Uint8Array(this.size);
      this.target?.set(piece, this.filled);
      this.filled += piece.length;
      if (this.kind === undefined) this.checkMagic(chunk.subarray(at));
      at += piece.length;
      if (this.filled < this.size) return;
      if (this.kind === undefined) this.startRecord();
      else this.endRecord(this.kind, this.target ?? piece);
    }
  }

  /** Checked byte by byte, since a stray line of text may be shorter than a header. */
  private checkMagic(rest: Uint8Array): void {
    for (let index = 0; index < Math.min(4, this.filled); index++) {
      if (this.header[index] === ((MAGIC >>> (8 * index)) & 0xff)) continue;
      const text = quote(String.fromCharCode(...rest.subarray(0, SHOWN_BYTES)));
      throw protocolError(`wrote ${text} where a record should begin; nothing else may write to a link's stream`);
    }
  }

  private startRecord(): void {
    const { kind, size } = this.decodeHeader();
    const limit = Math.min(MAX_RECORD_SIZE, this.listener.maxUnreadBytes - this.bufferCost);
    if (size > limit) throw protocolError(`began a record of ${size} bytes, where the limit leaves room for ${limit}`);
    this.expect(kind, size, undefined);
    if (size === 0) this.endRecord(kind, new Uint8Array(0));
  }

  private decodeHeader(): RecordHeader {
    try {
      return decode(RecordHeader, this.header);
    } catch (cause) {
      throw protocolError(`sent a malformed record header: ${(cause as Error).message}`, { cause });
    }
  }

  private endRecord(kind: RecordKind, bytes: Uint8Array): void {
    this.expect(undefined, HEADER_BYTES, this.header);
    if (kind === RecordKind.BUFFER) {
      this.buffers.push(bytes);
      this.bufferCost += bytes.length + BUFFER_OVERHEAD;
      return;
    }
    const { buffers } = this;
    this.buffers = [];
    this.bufferCost = 0;
    this.listener.received(kind, bytes, buffers);
  }

  private expect(kind: RecordKind | undefined, size: number, target: Uint8Array | undefined): void {
    this.kind = kind;
    this.size = size;
    this.target = target;
    this.filled = 0;
  }
}
