import { type CloseCause, decodeError, encodeError, Status, ZxError } from "../channel/index.js";
import type { Cause } from "./gen/zirconia.link.js";

/** The most UTF-16 units of a cause's message that cross. Each takes up to three bytes. */
const MAX_MESSAGE_LENGTH = 16384;

/** The other side has broken the link's protocol. `what` completes "the other side ...". */
export function protocolError(what: string, options?: ErrorOptions): ZxError {
  return new ZxError(Status.IO_DATA_INTEGRITY, `the other side of the link ${what}`, options);
}

/** The port, process or stream under the link has gone. */
export function hostError(message: string, cause?: unknown): ZxError {
  const detail = cause instanceof Error ? `: ${cause.message}` : "";
  return new ZxError(Status.PEER_CLOSED, message + detail, cause === undefined ? undefined : { cause });
}

/** What the ends of a link that failed with `error` tell their peers. */
export function causeOf(error: ZxError): CloseCause {
  return { message: error.summary, error: error.status === Status.PEER_CLOSED ? (error.cause ?? error) : error };
}

export function encodeCause(cause: CloseCause | undefined): Cause | null {
  if (cause === undefined) return null;
  const message = cause.message.slice(0, MAX_MESSAGE_LENGTH).toWellFormed();
  return { message, error: cause.error === undefined ? null : encodeError(cause.error) };
}

export function decodeCause(cause: Cause | null | undefined): CloseCause | undefined {
  if (cause == null) return undefined;
  return cause.error == null ? { message: cause.message } : { message: cause.message, error: decodeError(cause.error) };
}
