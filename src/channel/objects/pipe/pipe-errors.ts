import { Status, ZxError } from "../../core/status.js";
import type { PipeShape } from "./pipe-rules.js";

type PipeKind = "socket" | "FIFO";

/** Explains the status of a failed write. */
export function pipeWriteError(status: number, kind: PipeKind, { capacity }: PipeShape, length: number): ZxError {
  switch (status) {
    case Status.PEER_CLOSED:
      return new ZxError(status, `cannot write to a ${kind} whose peer has closed`);
    case Status.BAD_STATE:
      return new ZxError(status, `writes to this end of the ${kind} have been disabled`);
    case Status.OUT_OF_RANGE:
      return new ZxError(status, `the datagram has ${length} bytes, and a socket holds at most ${capacity}`);
    default:
      return new ZxError(status, `the ${kind} has no room until its peer reads: it holds ${capacity} bytes`);
  }
}

/** Explains the status of a failed read. */
export function pipeReadError(status: number, kind: PipeKind): ZxError {
  switch (status) {
    case Status.PEER_CLOSED:
      return new ZxError(status, `the ${kind} is empty and its peer has closed`);
    case Status.BAD_STATE:
      return new ZxError(status, `the ${kind} is empty and its peer's writes have been disabled`);
    default:
      return new ZxError(status, `the ${kind} has nothing to read`);
  }
}
