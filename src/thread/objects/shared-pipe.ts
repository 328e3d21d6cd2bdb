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
} from "../../channel/index.js";
import { allocateChain, chainCapacity, freeChain, readChain, writeChain } from "../memory/chain.js";
import { loadWord, sharedWords } from "../memory/memory.js";
import { isMemoryShort } from "../memory/pressure.js";
import { storeWithUndo, transact } from "../memory/transaction.js";
import { CONTENTS, DETAILS, notifyHoldersAfterCommit, PEER, transactAndNotify } from "./records.js";
import { SharedState } from "./shared-state.js";

// In the record of a socket or FIFO end. What it has yet to read lies in the chain CONTENTS, from byte START to byte END.
const CAPACITY = DETAILS;
const ELEMENT_SIZE = DETAILS + 1;
const IS_DATAGRAM = DETAILS + 2;
const WRITE_DISABLED = DETAILS + 3;
const START = DETAILS + 4;
const END = DETAILS + 5;
/** The unread bytes, without the length that comes before each datagram. */
const UNREAD = DETAILS + 6;
const ENABLED_AFTER_CLOSE = DETAILS + 7;

const PREFIX_BYTES = 4;
const prefixWord = new Int32Array(1);
const prefixBytes = new Uint8Array(prefixWord.buffer);

/** In the transaction that made the record: fills it from the end's local state. */
export function formatPipe(record: number, local: LocalPipeState): void {
  const { capacity, elementSize, isDatagram } = local.shape;
  sharedWords[record + CAPACITY] = capacity;
  sharedWords[record + ELEMENT_SIZE] = elementSize;
  sharedWords[record + IS_DATAGRAM] = Number(isDatagram);
  sharedWords[record + WRITE_DISABLED] = Number(local.writeDisabled);
  sharedWords[loadWord(record + PEER) + WRITE_DISABLED] = Number(local.peerWriteDisabled);
  sharedWords[record + ENABLED_AFTER_CLOSE] = Number(local.enabledAfterClose);
  const pieces = local.contents();
  if (pieces.length === 0) return;
  const size = local.incoming + (isDatagram ? pieces.length * PREFIX_BYTES : 0);
  const chain = allocateChain(size);
  pieces.reduce((offset, piece) => storePiece(chain, offset, piece, isDatagram), 0);
  sharedWords[record + CONTENTS] = chain;
  sharedWords[record + END] = size;
  sharedWords[record + UNREAD] = local.incoming;
}

/** Gives the offset after the piece. */
function storePiece(chain: number, offset: number, piece: Uint8Array, isDatagram: boolean): number {
  const prefix = isDatagram ? PREFIX_BYTES : 0;
  if (isDatagram) {
    prefixWord[0] = piece.length;
    writeChain(chain, offset, prefixBytes);
  }
  writeChain(chain, offset + prefix, piece);
  return offset + prefix + piece.length;
}

/** An end of a socket or FIFO in shared memory. Its levels mean something only under the lock. */
export class SharedPipeState extends SharedState implements PipeState, PipeLevels {
  readonly shape: PipeShape;

  constructor(object: KernelObject, reference: number) {
    super(object, reference);
    this.shape = {
      capacity: loadWord(this.record + CAPACITY),
      elementSize: loadWord(this.record + ELEMENT_SIZE),
      isDatagram: loadWord(this.record + IS_DATAGRAM) === 1,
    };
  }

  get writeDisabled(): boolean {
    return loadWord(this.record + WRITE_DISABLED) === 1;
  }

  get peerWriteDisabled(): boolean {
    return loadWord(this.peer + WRITE_DISABLED) === 1;
  }

  get enabledAfterClose(): boolean {
    return loadWord(this.record + ENABLED_AFTER_CLOSE) === 1;
  }

  get incoming(): number {
    return loadWord(this.record + UNREAD);
  }

  get outgoing(): number {
    return this.peerClosed ? 0 : loadWord(this.peer + UNREAD);
  }

  override signals(): number {
    return transact(() => super.signals() | pipeSignals(this.shape, this));
  }

  available(): number {
    return transact(() => this.nextLength());
  }

  write(source: Uint8Array): number {
    return transactAndNotify(() => {
      const count = pipeWriteOutcome(this.shape, this, source.length);
      if (count > 0) this.append(source.subarray(0, count));
      return count;
    });
  }

  read(maxBytes: number, peek: boolean): Uint8Array<ArrayBuffer> | number {
    return transactAndNotify(() => {
      const status = pipeReadStatus(this);
      if (status !== Status.OK) return status;
      const length = this.nextLength();
      const prefix = this.shape.isDatagram ? PREFIX_BYTES : 0;
      const copy = this.copyOut(prefix, new Uint8Array(Math.min(maxBytes, length)));
      if (!peek) this.consume(prefix, this.shape.isDatagram ? length : copy.length);
      return copy;
    });
  }

  setWriteDisabled(own: boolean | undefined, peer: boolean | undefined): boolean {
    return transactAndNotify(() => {
      if (!maySetWriteDisabled(this, own, peer)) return false;
      if (own !== undefined) storeWithUndo(this.record + WRITE_DISABLED, Number(own));
      if (peer !== undefined) storeWithUndo(this.peer + WRITE_DISABLED, Number(peer));
      if (own === false && this.peerClosed) storeWithUndo(this.record + ENABLED_AFTER_CLOSE, 1);
      notifyHoldersAfterCommit(this.record, pipeSignals(this.shape, this));
      this.notifyPeerHolders();
      return true;
    });
  }

  private copyOut<Bytes extends Uint8Array>(offset: number, target: Bytes): Bytes {
    return readChain(loadWord(this.record + CONTENTS), loadWord(this.record + START) + offset, target);
  }

  private notifyPeerHolders(): void {
    const peerLevels: PipeLevels = {
      peerClosed: false,
      enabledAfterClose: false,
      writeDisabled: this.peerWriteDisabled,
      peerWriteDisabled: this.writeDisabled,
      incoming: this.outgoing,
      outgoing: this.incoming,
    };
    notifyHoldersAfterCommit(this.peer, pipeSignals(this.shape, peerLevels));
  }

  private nextLength(): number {
    if (!this.shape.isDatagram || this.incoming === 0) return this.incoming;
    this.copyOut(0, prefixBytes);
    return prefixWord[0] as number;
  }

  /** Unread bytes are never overwritten or moved in place, so an undo finds them as they were. */
  private append(piece: Uint8Array): void {
    const { peer } = this;
    const size = piece.length + (this.shape.isDatagram ? PREFIX_BYTES : 0);
    const old = loadWord(peer + CONTENTS);
    if (loadWord(peer + END) + size > chainCapacity(old)) {
      const start = loadWord(peer + START);
      const kept = readChain(old, start, new Uint8Array(loadWord(peer + END) - start));
      // Room to spare keeps many small writes linear.
      const spare = isMemoryShort(kept.length) ? kept.length >> 3 : kept.length;
      const chain = allocateChain(kept.length + size + spare);
      writeChain(chain, 0, kept);
      storeWithUndo(peer + CONTENTS, chain);
      storeWithUndo(peer + START, 0);
      storeWithUndo(peer + END, kept.length);
      freeChain(old);
    }
    storePiece(loadWord(peer + CONTENTS), loadWord(peer + END), piece, this.shape.isDatagram);
    storeWithUndo(peer + END, loadWord(peer + END) + size);
    storeWithUndo(peer + UNREAD, loadWord(peer + UNREAD) + piece.length);
    this.notifyPeerHolders();
  }

  private consume(prefix: number, count: number): void {
    const { record } = this;
    storeWithUndo(record + UNREAD, this.incoming - count);
    storeWithUndo(record + START, loadWord(record + START) + prefix + count);
    if (this.incoming === 0) {
      freeChain(loadWord(record + CONTENTS));
      for (const field of [CONTENTS, START, END]) storeWithUndo(record + field, 0);
    }
    this.notifyPeerHolders();
  }
}
