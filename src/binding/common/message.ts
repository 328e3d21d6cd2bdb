import { type Channel, Packet, Status, ZxError } from "../../channel/index.js";
import {
  AT_REST_V2,
  type Codec,
  DYNAMIC_FLEXIBLE,
  encodeMessage,
  MAGIC,
  MESSAGE_HEADER_SIZE,
} from "../../wire/index.js";
import { failureFrom, type Teardown, Violation } from "./errors.js";
import type { MethodEntry } from "./method-table.js";

// The header: txid (0-3), at-rest flags (4-5), dynamic flags (6), magic (7), ordinal (8-15).
const EPITAPH_SIZE = 24;
const FRAMEWORK_ERROR_ORDINAL = 3;

/** Checks what every header must have, and gives the txid as an int32. */
export function readHeader({ view, length }: Packet, badFormat: "INCOMPATIBLE_FORMAT" | "DECODE_FAILURE"): number {
  if (length < MESSAGE_HEADER_SIZE) {
    throw new Violation("DECODE_FAILURE", Status.INVALID_ARGS, `a message of ${length} bytes is shorter than a header`);
  }
  const magic = view.getUint8(7);
  if (magic !== MAGIC) {
    throw new Violation(badFormat, Status.PROTOCOL_NOT_SUPPORTED, `a message has the magic number ${magic}, not 1`);
  }
  if ((view.getUint8(4) & AT_REST_V2) === 0) {
    throw new Violation(badFormat, Status.PROTOCOL_NOT_SUPPORTED, "a message is not marked as wire format v2");
  }
  return view.getInt32(0, true);
}

export function isFlexible({ view }: Packet): boolean {
  return (view.getUint8(6) & DYNAMIC_FLEXIBLE) !== 0;
}

export function ordinalOf({ view }: Packet): bigint {
  return view.getBigUint64(8, true);
}

/** Such as "ordinal 0x75b8274e52d9a616". */
export function describeOrdinal(packet: Packet): string {
  return `ordinal 0x${ordinalOf(packet).toString(16)}`;
}

export function unexpectedMessage(message: string): Violation {
  return new Violation("UNEXPECTED_MESSAGE", Status.NOT_SUPPORTED, message);
}

export function isEpitaph({ view }: Packet): boolean {
  return view.getInt32(8, true) === -1 && view.getInt32(12, true) === -1;
}

export function decodeEpitaph({ view, length, handles }: Packet): number {
  if (length !== EPITAPH_SIZE || handles !== null || view.getInt32(20, true) !== 0) {
    throw new Violation("DECODE_FAILURE", Status.INVALID_ARGS, "an epitaph holds more or less than a status");
  }
  return view.getInt32(16, true);
}

export function checkEpitaph(status: number): void {
  if (typeof status === "number" && (status | 0) === status) return;
  throw new ZxError(Status.INVALID_ARGS, `an epitaph is a status, which is an int32, not ${String(status)}`);
}

/** A zeroed message of `length` bytes with its header written. */
function blankMessage(length: number, txid: number, ordinal: bigint, flags: number): Packet {
  const packet = Packet.take(length);
  packet.length = length;
  packet.bytes.fill(0, 0, length).set([AT_REST_V2, 0, flags, MAGIC], 4);
  packet.view.setInt32(0, txid, true);
  packet.view.setBigUint64(8, ordinal, true);
  return packet;
}

/** Writes an epitaph if the channel will take it. A full queue must not keep a connection from closing. */
export function tryWriteEpitaph(channel: Channel, status: number): void {
  const packet = blankMessage(EPITAPH_SIZE, 0, 0xffff_ffff_ffff_ffffn, 0);
  packet.view.setInt32(16, status, true);
  try {
    channel.writePacket(packet);
  } catch (error) {
    if (!(error instanceof ZxError)) throw error;
  }
}

/** The reply to an unknown flexible call: a result union whose inline envelope holds NOT_SUPPORTED. */
export function encodeUnknownMethodReply(txid: number, ordinal: bigint): Packet {
  const packet = blankMessage(32, txid, ordinal, DYNAMIC_FLEXIBLE);
  packet.view.setInt32(16, FRAMEWORK_ERROR_ORDINAL, true);
  packet.view.setInt32(24, Status.NOT_SUPPORTED, true);
  packet.view.setUint16(30, 1, true);
  return packet;
}

/** Encodes a message of `method`. */
export function encodeFor(method: MethodEntry, txid: number, codec: Codec<unknown> | undefined, body: unknown): Packet {
  return encodeMessage(txid, method.ordinalLow, method.ordinalHigh, method.flexible, codec, body);
}

/**
 * Encodes and writes a message, and gives what went wrong, if anything. A closed peer is no failure here: the reader
 * reports it, after the messages that came before. `what` is such as "the request".
 */
export function send(
  channel: Channel,
  method: MethodEntry,
  txid: number,
  codec: Codec<unknown> | undefined,
  body: unknown,
  what: string,
): Teardown | undefined {
  let packet: Packet;
  try {
    packet = encodeFor(method, txid, codec, body);
  } catch (error) {
    return failureFrom("ENCODE_FAILURE", `encode ${what}`, error);
  }
  try {
    channel.writePacket(packet);
  } catch (error) {
    return failureFrom("WRITE_FAILURE", `write ${what}`, error);
  }
  return undefined;
}
