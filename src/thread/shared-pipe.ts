import {
  type KernelObject,
  type LocalPipeState,
  maySetWriteDisabled,
  type PipeLevels,
  type PipeShape,
  type PipeState,
  pipeReadStatus,
  pipeSignals,
  pipeWriteOutcome,
  Status,
} from "../channel/index.js";
import { allocate, capacityOf, free, wordsFor } from "./heap.js";
import { bytes, get, words } from "./memory.js";
import { announce, CONTENTS, change, DETAILS, PEER } from "./records.js";
import { SharedState } from "./shared-state.js";
import { set, transact } from "./transaction.js";

// In the record of a socket or FIFO end. What it has yet to read lies in CONTENTS, from byte START to byte END.
const CAPACITY = DETAILS;
const ELEMENT_SIZE = DETAILS + 1;
const IS_DATAGRAM = DETAILS + 2;
const WRITE_DISABLED = DETAILS + 3;
const START = DETAILS + 4;
const END = DETAILS + 5;
/** The unread bytes, without the length that comes before each datagram. */
const UNREAD = DETAILS + 6;

const PREFIX_BYTES = 4;

/** In the transaction that made the record: fills it from the end's local state. */
export function formatPipe(record: number, local: LocalPipeState): void {
  const { capacity, elementSize, isDatagram } = local.shape;
  words[record + CAPACITY] = capacity;
  words[record + ELEMENT_SIZE] = elementSize;
  words[record + IS_DATAGRAM] = Number(isDatagram);
  words[record + WRITE_DISABLED] = Number(local.writeDisabled);
  words[get(record + PEER) + WRITE_DISABLED] = Number(local.peerWriteDisabled);
  const pieces = local.contents();
  if (pieces.length === 0) return;
  const size = local.incoming + (isDatagram ? pieces.length * PREFIX_BYTES : 0);
  const block = allocate(wordsFor(size));
  pieces.reduce((at, piece) => storePiece(at, piece, isDatagram), block * 4);
  words[record + CONTENTS] = block;
  words[record + END] = size;
  words[record + UNREAD] = local.incoming;
}

/** Gives the place after the piece. */
function storePiece(at: number, piece: Uint8Array, isDatagram: boolean): number {
  const prefix = isDatagram ? PREFIX_BYTES : 0;
  for (let index = 0; index < prefix; index++) bytes[at + index] = piece.length >> (8 * index);
  bytes.set(piece, at + prefix);
  return at + prefix + piece.length;
}

/** An end of a socket or FIFO in shared memory. Its levels mean something only under the lock. */
export class SharedPipeState extends SharedState implements PipeState, PipeLevels {
  readonly shape: PipeShape;

  constructor(object: KernelObject, reference: number) {
    super(object, reference);
    this.shape = {
      capacity: get(this.record + CAPACITY),
      elementSize: get(this.record + ELEMENT_SIZE),
      isDatagram: get(this.record + IS_DATAGRAM) === 1,
    };
  }

  get writeDisabled(): boolean {
    return get(this.record + WRITE_DISABLED) === 1;
  }

  get peerWriteDisabled(): boolean {
    return get(this.peer + WRITE_DISABLED) === 1;
  }

  get incoming(): number {
    return get(this.record + UNREAD);
  }

  get outgoing(): number {
    return this.peerClosed ? 0 : get(this.peer + UNREAD);
  }

  override signals(): number {
    return transact(() => super.signals() | pipeSignals(this.shape, this));
  }

  available(): number {
    return transact(() => this.nextLength());
  }

  write(source: Uint8Array): number {
    return change(() => {
      const count = pipeWriteOutcome(this.shape, this, source.length);
      if (count > 0) this.append(source.subarray(0, count));
      return count;
    });
  }

  read(maxBytes: number, peek: boolean): Uint8Array<ArrayBuffer> | number {
    return change(() => {
      const status = pipeReadStatus(this);
      if (status !== Status.OK) return status;
      const length = this.nextLength();
      const prefix = this.shape.isDatagram ? PREFIX_BYTES : 0;
      const from = this.firstByte() + prefix;
      const copy = bytes.slice(from, from + Math.min(maxBytes, length));
      if (!peek) this.consume(prefix, this.shape.isDatagram ? length : copy.length);
      return copy;
    });
  }

  setWriteDisabled(own: boolean | undefined, peer: boolean | undefined): boolean {
    return change(() => {
      if (!maySetWriteDisabled(this, own, peer)) return false;
      if (own !== undefined) set(this.record + WRITE_DISABLED, Number(own));
      if (peer !== undefined) set(this.peer + WRITE_DISABLED, Number(peer));
      announce(this.record);
      announce(this.peer);
      return true;
    });
  }

  private firstByte(): number {
    return get(this.record + CONTENTS) * 4 + get(this.record + START);
  }

  private nextLength(): number {
    if (!this.shape.isDatagram || this.incoming === 0) return this.incoming;
    const at = this.firstByte();
    return bytes.subarray(at, at + PREFIX_BYTES).reduceRight((length, byte) => (length << 8) | byte, 0);
  }

  /** Unread bytes are never overwritten or moved in place, so an undo finds them as they were. */
  private append(piece: Uint8Array): void {
    const { peer } = this;
    const size = piece.length + (this.shape.isDatagram ? PREFIX_BYTES : 0);
    const old = get(peer + CONTENTS);
    if (get(peer + END) + size > capacityOf(old)) {
      const kept = get(peer + END) - get(peer + START);
      const block = allocate(wordsFor(2 * kept + size));
      bytes.copyWithin(block * 4, old * 4 + get(peer + START), old * 4 + get(peer + END));
      set(peer + CONTENTS, block);
      set(peer + START, 0);
      set(peer + END, kept);
      free(old);
    }
    storePiece(get(peer + CONTENTS) * 4 + get(peer + END), piece, this.shape.isDatagram);
    set(peer + END, get(peer + END) + size);
    set(peer + UNREAD, get(peer + UNREAD) + piece.length);
    announce(peer);
  }

  private consume(prefix: number, count: number): void {
    const { record } = this;
    set(record + UNREAD, this.incoming - count);
    set(record + START, get(record + START) + prefix + count);
    if (this.incoming === 0) {
      free(get(record + CONTENTS));
      for (const field of [CONTENTS, START, END]) set(record + field, 0);
    }
    announce(this.peer);
  }
}
