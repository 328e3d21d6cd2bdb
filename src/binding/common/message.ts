// What clients and servers share in making and reading messages. The header's layout is in wire/format/header.ts.
import { type Channel, MAX_MESSAGE_BYTES, Packet, Status, ZxError } from "../../channel/index.js";
import {
  type Codec,
  checkHeader,
  decodeBody,
  encodeMessage,
  isTooLarge,
  MESSAGE_HEADER_SIZE,
  ordinalHighOf,
  ordinalLowOf,
  ordinalOf,
  txidOf,
  writeHeader,
} from "../../wire/index.js";
import { FidlError, failureFrom, isPeerClose, malformed, ProtocolError, type Teardown } from "./errors.js";
import type { Extension } from "./extension.js";
import { tap } from "./hooks.js";
import type { MethodEntry, MethodTable } from "./method-table.js";

/** The size of an epitaph's body: a status and its padding. */
const EPITAPH_BODY_SIZE = 8;
const FRAMEWORK_ERROR_ORDINAL = 3;

/** Encodes a message of `method`. `channel` is where it will be written at once, if that is known. */
export function encodeFor(
  { extension }: MethodTable,
  method: MethodEntry,
  txid: number,
  codec: Codec<unknown> | undefined,
  body: unknown,
  channel: Channel | undefined,
): Packet {
  if (extension !== undefined) return extension.encode(method, txid, codec, body, channel);
  return encodeMessage(txid, method.ordinalLow, method.ordinalHigh, method.flexible, codec, body);
}

/** Decodes a message's body, and takes its handles. */
export function decodeFor({ extension }: MethodTable, packet: Packet, codec: Codec<unknown> | undefined): unknown {
  return extension === undefined ? decodeBody(packet, codec) : extension.decode(packet, codec);
}

/** Checks what every header must have, and gives the txid as an int32. */
export function readTxid(packet: Packet, badFormat: "INCOMPATIBLE_FORMAT" | "DECODE_FAILURE"): number {
  const failure = checkHeader(packet);
  if (failure === undefined) return txidOf(packet);
  const { status, detail } = failure;
  throw new ProtocolError(status === Status.INVALID_ARGS ? "DECODE_FAILURE" : badFormat, status, detail);
}

/** Such as "ordinal 0x75b8274e52d9a616". */
export function describeOrdinal(packet: Packet): string {
  return `ordinal 0x${ordinalOf(packet).toString(16)}`;
}

/** Describes what was thrown while `doing` something with a message of `length` bytes. It names the cure for size. */
export function describeSendError(
  reason: "ENCODE_FAILURE" | "WRITE_FAILURE",
  doing: string,
  error: unknown,
  extension: Extension | undefined,
  length = 0,
): Teardown {
  const failure = failureFrom(reason, doing, error);
  if (extension !== undefined || !(length > MAX_MESSAGE_BYTES || isTooLarge(error))) return failure;
  return { ...failure, message: `${failure.message}; mark the protocol @extended to allow larger messages` };
}

/** A message with room for a body of `bodySize` zeros. */
export function blankMessage(bodySize: number): Packet {
  const length = MESSAGE_HEADER_SIZE + bodySize;
  const packet = Packet.take(length);
  packet.length = length;
  packet.bytes.fill(0, 0, length);
  return packet;
}

export function decodeEpitaph({ view, length, handles }: Packet): number {
  const hasSize = length === MESSAGE_HEADER_SIZE + EPITAPH_BODY_SIZE;
  if (!hasSize || handles !== null || view.getInt32(MESSAGE_HEADER_SIZE + 4, true) !== 0) {
    throw malformed("an epitaph holds more or less than a status");
  }
  return view.getInt32(MESSAGE_HEADER_SIZE, true);
}

export function checkEpitaph(status: number): void {
  if (typeof status === "number" && (status | 0) === status) return;
  throw new ZxError(Status.INVALID_ARGS, `an epitaph is a status, which is an int32, not ${String(status)}`);
}

export function tryWriteEpitaph(channel: Channel, status: number): void {
  const packet = blankMessage(EPITAPH_BODY_SIZE);
  writeHeader(packet, 0, -1, -1, false);
  packet.view.setInt32(MESSAGE_HEADER_SIZE, status, true);
  writePastLimit(channel, packet);
}

/** Writes a packet even if the queue is full, or else discards it. False if it was discarded. */
export function writePastLimit(channel: Channel, packet: Packet): boolean {
  try {
    if (channel.tryWritePacket(packet, true) !== "full") return true;
    packet.discard();
  } catch (error) {
    if (!(error instanceof ZxError)) throw error;
  }
  return false;
}

/** The reply to an unknown flexible call: a result union whose inline envelope holds NOT_SUPPORTED. */
export function encodeUnknownMethodReply(request: Packet): Packet {
  const packet = blankMessage(16);
  writeHeader(packet, txidOf(request), ordinalLowOf(request), ordinalHighOf(request), true);
  packet.view.setInt32(MESSAGE_HEADER_SIZE, FRAMEWORK_ERROR_ORDINAL, true);
  packet.view.setInt32(MESSAGE_HEADER_SIZE + 8, Status.NOT_SUPPORTED, true);
  packet.view.setUint16(MESSAGE_HEADER_SIZE + 14, 1, true);
  return packet;
}

/** Closes a connection's channel. If the connection failed, the peer learns why. `place` is a method or protocol. */
export function closeChannel(channel: Channel, teardown: Teardown, place: string): void {
  tap?.ended(channel, teardown);
  if (teardown.reason !== "VOLUNTARY_SHUTDOWN" && !isPeerClose(teardown)) {
    const error = teardown.cause ?? new FidlError(place, teardown);
    channel.closeWithCause({ message: `${place}: ${teardown.message}`, error });
  } else {
    channel.close();
  }
}
