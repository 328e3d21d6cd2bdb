import type { KernelObject, ObjectState } from "../../core/kernel-object.js";
import { LocalPeeredState } from "../../core/local-state.js";
import { Status } from "../../core/status.js";
import { ByteRing } from "./byte-ring.js";
import {
  maySetWriteDisabled,
  type PipeLevels,
  type PipeShape,
  pipeReadStatus,
  pipeSignals,
  pipeWriteOutcome,
} from "./pipe-rules.js";

/** The contents of one end of a socket or FIFO. Each method is one atomic step. */
export interface PipeState extends ObjectState {
  readonly shape: PipeShape;
  /** The bytes that one read could give: all of a stream's, or the first datagram's. */
  available(): number;
  /** Copies what fits to the peer, and gives `pipeWriteOutcome`. Writing nothing queues no datagram. */
  write(bytes: Uint8Array): number;
  /**
   * A copy of up to `maxBytes`, or the failing `pipeReadStatus`. Unless it peeks, it drops the rest of a datagram, and
   * notifies the peer's observers even if no signal changes: they may be waiting for room for a whole datagram.
   */
  read(maxBytes: number, peek: boolean): Uint8Array<ArrayBuffer> | number;
  /** Undefined leaves a direction as it is. False, with nothing changed, if `maySetWriteDisabled` refuses. */
  setWriteDisabled(own: boolean | undefined, peer: boolean | undefined): boolean;
}

/** In the ring, each datagram follows its length. */
const PREFIX_BYTES = 4;

/** An end of a socket or FIFO that has never left its thread. */
export class LocalPipeState extends LocalPeeredState implements PipeState, PipeLevels {
  readonly shape: PipeShape;
  writeDisabled = false;
  peerWriteDisabled = false;
  enabledAfterClose = false;
  incoming = 0;
  private readonly ring = new ByteRing();

  constructor(object: KernelObject, shape: PipeShape) {
    super(object);
    this.shape = shape;
  }

  get peerClosed(): boolean {
    return this.peer === null;
  }

  get outgoing(): number {
    return this.peer?.incoming ?? 0;
  }

  override signals(): number {
    return this.userSignals | pipeSignals(this.shape, this);
  }

  available(): number {
    return this.shape.isDatagram && this.incoming > 0 ? this.datagramLength(0) : this.incoming;
  }

  write(bytes: Uint8Array): number {
    const count = pipeWriteOutcome(this.shape, this, bytes.length);
    if (count > 0) this.peer?.receive(count === bytes.length ? bytes : bytes.subarray(0, count));
    return count;
  }

  read(maxBytes: number, peek: boolean): Uint8Array<ArrayBuffer> | number {
    const status = pipeReadStatus(this);
    if (status !== Status.OK) return status;
    const available = this.available();
    const prefix = this.shape.isDatagram ? PREFIX_BYTES : 0;
    const bytes = this.ring.peek(Math.min(maxBytes, available), prefix);
    if (peek) return bytes;
    const consumed = this.shape.isDatagram ? available : bytes.length;
    this.ring.drop(prefix + consumed);
    this.incoming -= consumed;
    this.peer?.object.notify();
    return bytes;
  }

  setWriteDisabled(own: boolean | undefined, peer: boolean | undefined): boolean {
    if (!maySetWriteDisabled(this, own, peer)) return false;
    this.writeDisabled = own ?? this.writeDisabled;
    this.peerWriteDisabled = peer ?? this.peerWriteDisabled;
    if (this.peer === null) {
      this.enabledAfterClose ||= own === false;
    } else {
      this.peer.writeDisabled = this.peerWriteDisabled;
      this.peer.peerWriteDisabled = this.writeDisabled;
      this.peer.object.notify();
    }
    this.object.notify();
    return true;
  }

  /** Copies of what this end has yet to read: each datagram, or all of a stream in one piece. */
  contents(): Uint8Array<ArrayBuffer>[] {
    if (!this.shape.isDatagram) return this.incoming === 0 ? [] : [this.ring.peek(this.incoming)];
    const datagrams: Uint8Array<ArrayBuffer>[] = [];
    for (let offset = 0; offset < this.ring.length; ) {
      const length = this.datagramLength(offset);
      datagrams.push(this.ring.peek(length, offset + PREFIX_BYTES));
      offset += PREFIX_BYTES + length;
    }
    return datagrams;
  }

  override close(): void {
    this.ring.clear();
    this.incoming = 0;
    super.close();
  }

  private receive(bytes: Uint8Array): void {
    const { length } = bytes;
    if (this.shape.isDatagram) this.ring.push(Uint8Array.of(length >>> 24, length >>> 16, length >>> 8, length));
    this.ring.push(bytes);
    this.incoming += length;
    this.object.notify();
  }

  private datagramLength(offset: number): number {
    return this.ring.peek(PREFIX_BYTES, offset).reduce((length, byte) => (length << 8) | byte, 0);
  }
}
