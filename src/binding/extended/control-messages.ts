// The messages that cancel and fail calls. fidl/zirconia.extended.fidl defines them.
import { decodeError, encodeError, type Packet, Status } from "../../channel/index.js";
import { printableLines } from "../../text/index.js";
import { type Codec, decodeBody, ordinalHighOf, ordinalOf, splitOrdinal, txidOf } from "../../wire/index.js";
import { type Failure, unexpected } from "../common/errors.js";
import type { MessageKind } from "../common/extension.js";
import {
  CANCEL_ORDINAL,
  CANCELLED_ORDINAL,
  Cancel,
  CancelReason,
  FAILED_ORDINAL,
  Failed,
  FailedReason,
} from "./gen/zirconia.extended.js";
import { decode, encode } from "./large-message.js";

/** A control message, for tools that show messages. */
export interface ControlMessage {
  readonly name: string;
  readonly ordinal: bigint;
  readonly sender: "client" | "server";
  readonly payload: Codec<unknown> | undefined;
}

export const CONTROL_MESSAGES: readonly ControlMessage[] = [
  { name: "Cancel", ordinal: CANCEL_ORDINAL, sender: "client", payload: Cancel },
  { name: "Cancelled", ordinal: CANCELLED_ORDINAL, sender: "server", payload: undefined },
  { name: "Failed", ordinal: FAILED_ORDINAL, sender: "server", payload: Failed },
];

/** The most characters of a failure's message and path that are sent. The error itself has its own limit. */
const MAX_TEXT_LENGTH = 4096;

const CANCELLED: Failure = { reason: "ABORTED", status: Status.CANCELED, message: "the call was cancelled" };

function encodeControl(ordinal: bigint, txid: number, codec?: Codec<unknown>, body?: unknown): Packet {
  const [ordinalLow, ordinalHigh] = splitOrdinal(ordinal);
  const kind: MessageKind = { ordinalLow, ordinalHigh, flexible: false };
  return encode(kind, txid, codec, body, undefined);
}

export function encodeCancel(txid: number, { reason }: Failure, awaitHandler: boolean): Packet {
  const why = reason === "TIMED_OUT" ? CancelReason.TIMED_OUT : CancelReason.ABORTED;
  return encodeControl(CANCEL_ORDINAL, 0, Cancel, { txid: txid >>> 0, reason: why, awaitHandler } satisfies Cancel);
}

/** Whether a packet with a valid header is a Cancel. The first test spares other messages a bigint. */
export function isCancel(packet: Packet): boolean {
  return ordinalHighOf(packet) < 0 && ordinalOf(packet) === CANCEL_ORDINAL;
}

/** Gives the txid as an int32, and the failure that the handler's signal aborts with. */
export function decodeCancel(packet: Packet): { txid: number; failure: Failure; awaitHandler: boolean } {
  if (txidOf(packet) !== 0)
    throw unexpected(`a cancellation has the txid ${txidOf(packet) >>> 0} in its header, not 0`);
  const { txid, reason, awaitHandler } = decodeBody(packet, Cancel);
  const failure: Failure =
    reason === CancelReason.TIMED_OUT
      ? { reason: "TIMED_OUT", status: Status.TIMED_OUT, message: "the caller has timed out" }
      : { reason: "ABORTED", status: Status.CANCELED, message: "the caller has aborted the call" };
  return { txid: txid | 0, failure, awaitHandler };
}

export function encodeCancelled(txid: number): Packet {
  return encodeControl(CANCELLED_ORDINAL, txid);
}

export function encodeFailed(txid: number, failure: Failure): Packet {
  // Escaping also replaces lone surrogates, which a FIDL string cannot hold.
  const shorten = (text: string): string => printableLines(text.slice(0, MAX_TEXT_LENGTH));
  return encodeControl(FAILED_ORDINAL, txid, Failed, {
    reason: FailedReason[failure.reason as keyof typeof FailedReason],
    status: failure.status,
    message: shorten(failure.message),
    path: failure.path === undefined ? null : shorten(failure.path),
    error: "cause" in failure ? encodeError(failure.cause) : null,
  } satisfies Failed);
}

export function decodeFailure(packet: Packet): Failure | undefined {
  const ordinal = ordinalOf(packet);
  if (ordinal === CANCELLED_ORDINAL) return decodeBody<Failure>(packet, undefined) ?? CANCELLED;
  if (ordinal !== FAILED_ORDINAL) return undefined;
  const { reason, status, message, path, error } = decode(packet, Failed) as Failed;
  const reasons = Object.keys(FailedReason) as (keyof typeof FailedReason)[];
  return {
    reason: reasons.find((name) => FailedReason[name] === reason) as Failure["reason"],
    status,
    message: printableLines(message),
    path: path ?? undefined,
    cause: error === null ? undefined : decodeError(error),
  };
}
