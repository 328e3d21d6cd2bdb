// A link over an ordered stream of bytes in each direction. Each record follows a header that gives its size.
import { isBytes, Packet, ZxError } from "../../channel/index.js";
import { encode } from "../../wire/index.js";
import { hostError } from "../errors.js";
import { MAGIC, RecordHeader, RecordKind } from "../gen/zirconia.link.js";
import { HEADER_BYTES, RecordReader } from "./record-reader.js";
import type { Transport, TransportListener } from "./transport.js";

/** Whoever hears what comes out of a byte pipe. */
export interface ByteListener {
  /** The chunk may be overwritten once this has returned. */
  data(chunk: unknown): void;
  /** Nothing more can arrive, for the reason in `message`. */
  ended(message: string, cause?: unknown): void;
}

/** Bytes in both directions. */
export interface BytePipe {
  /** Calls `done` once the chunk has left, or never can. One that `isLent` may be overwritten once this has returned. */
  write(chunk: Uint8Array, isLent: boolean, done: () => void): void;
  close(): void;
}

/** With more than this waiting to leave, the link holds its messages back. */
const CONGESTED_BYTES = 4 << 20;
/** Up to this size a record is copied behind its header, so that both leave in one write. */
const MAX_JOINED_BYTES = 1 << 16;

export class ByteStreamTransport implements Transport {
  readonly entriesPerBatch = 24;
  readonly needsLock = false;
  private readonly listener: TransportListener;
  private readonly reader: RecordReader;
  private readonly pipe: BytePipe;
  private unsentBytes = 0;

  constructor(open: (listener: ByteListener) => BytePipe, listener: TransportListener) {
    this.listener = listener;
    this.reader = new RecordReader(listener);
    this.pipe = open({ data: (chunk) => this.receive(chunk), ended: (message, cause) => this.ended(message, cause) });
  }

  get isCongested(): boolean {
    return this.unsentBytes > CONGESTED_BYTES;
  }

  send(kind: RecordKind, bytes: Uint8Array, buffers: Uint8Array[]): void {
    for (const buffer of buffers) this.sendRecord(RecordKind.BUFFER, buffer, false);
    this.sendRecord(kind, bytes, true);
  }

  close(): void {
    this.pipe.close();
  }

  private sendRecord(kind: RecordKind, bytes: Uint8Array, isLent: boolean): void {
    const header = encode(RecordHeader, { magic: MAGIC, kind, size: bytes.length }).bytes;
    const isJoined = bytes.length <= MAX_JOINED_BYTES;
    const length = HEADER_BYTES + (isJoined ? bytes.length : 0);
    const packet = Packet.take(length);
    packet.bytes.set(header);
    if (isJoined) packet.bytes.set(bytes, HEADER_BYTES);
    this.write(packet.bytes.subarray(0, length), true);
    packet.release();
    if (!isJoined) this.write(bytes, isLent);
  }

  private write(chunk: Uint8Array, isLent: boolean): void {
    const { length } = chunk;
    this.unsentBytes += length;
    this.pipe.write(chunk, isLent, () => {
      const wasCongested = this.isCongested;
      this.unsentBytes -= length;
      if (wasCongested && !this.isCongested) this.listener.drained();
    });
  }

  private receive(chunk: unknown): void {
    try {
      if (!isBytes(chunk)) throw hostError("the link's stream gave text or objects, and must give bytes");
      this.reader.push(chunk);
    } catch (error) {
      this.listener.failed(error instanceof ZxError ? error : hostError("the link's stream could not be read", error));
    }
  }

  private ended(message: string, cause: unknown): void {
    const when = this.reader.isBetweenMessages ? "" : " in the middle of a message";
    this.listener.failed(hostError(message + when, cause));
  }
}
