// The rules of sockets and FIFOs ("pipes"), apart from where their bytes are kept.
import { Signals } from "../../core/signals.js";
import { Status } from "../../core/status.js";

/** What is fixed when a pipe is made. */
export interface PipeShape {
  /** Bytes that each direction holds. */
  readonly capacity: number;
  /** Every write and read is a multiple of this. 1 for a socket. */
  readonly elementSize: number;
  /** Whether each write is kept whole and apart from the next. */
  readonly isDatagram: boolean;
}

/** A pipe at one moment, as one end sees it. */
export interface PipeLevels {
  readonly peerClosed: boolean;
  readonly writeDisabled: boolean;
  readonly peerWriteDisabled: boolean;
  /** Whether writes were enabled after the peer had closed. Zircon then asserts WRITABLE, though every write fails. */
  readonly enabledAfterClose: boolean;
  /** Bytes that wait for this end to read them. */
  readonly incoming: number;
  /** Bytes that wait for the peer to read them. 0 once it has closed. */
  readonly outgoing: number;
}

/** The end's signals, without those that users set. */
export function pipeSignals(shape: PipeShape, levels: PipeLevels): number {
  const { peerClosed, writeDisabled } = levels;
  const hasRoom = peerClosed ? levels.enabledAfterClose : levels.outgoing < shape.capacity;
  return (
    (levels.incoming > 0 ? Signals.READABLE : 0) |
    (hasRoom && !writeDisabled ? Signals.WRITABLE : 0) |
    (peerClosed ? Signals.PEER_CLOSED : 0) |
    (writeDisabled ? Signals.WRITE_DISABLED : 0) |
    (levels.peerWriteDisabled ? Signals.PEER_WRITE_DISABLED : 0)
  );
}

/** How many of `length` bytes a write takes, or the negative status with which it fails. */
export function pipeWriteOutcome(shape: PipeShape, levels: PipeLevels, length: number): number {
  if (levels.peerClosed) return Status.PEER_CLOSED;
  if (levels.writeDisabled) return Status.BAD_STATE;
  const room = shape.capacity - levels.outgoing;
  if (length <= room) return length;
  if (shape.isDatagram) return length > shape.capacity ? Status.OUT_OF_RANGE : Status.SHOULD_WAIT;
  return room === 0 ? Status.SHOULD_WAIT : room;
}

/** OK if there is something to read, or else the status with which a read fails. */
export function pipeReadStatus(levels: PipeLevels): number {
  if (levels.incoming > 0) return Status.OK;
  if (levels.peerClosed) return Status.PEER_CLOSED;
  return levels.peerWriteDisabled ? Status.BAD_STATE : Status.SHOULD_WAIT;
}

/** Writes can be enabled again only once all was read, so that the reader cannot miss the end of the data. */
export function maySetWriteDisabled(levels: PipeLevels, own: boolean | undefined, peer: boolean | undefined): boolean {
  if (own === false && levels.writeDisabled && levels.outgoing > 0) return false;
  return !(peer === false && levels.peerWriteDisabled && levels.incoming > 0);
}
