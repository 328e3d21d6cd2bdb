// The 16-byte header of a transactional message. No other file knows its layout.

import { Status } from "../../channel/index.js";
import { plural } from "./constants.js";

export const MESSAGE_HEADER_SIZE = 16;
/** The offset of each field of the header, in order. */
export const HEADER_OFFSETS = { txid: 0, atRestFlags: 4, dynamicFlags: 6, magic: 7, ordinal: 8 } as const;

export const MAGIC = 1;
/** The bit of the first at-rest flag byte that marks wire format v2. */
export const AT_REST_V2 = 0x02;
/** The dynamic flag of a flexible method. */
const DYNAMIC_FLEXIBLE = 0x80;
/** The dynamic flag of a message whose body lies in a VMO (RFC-0196). */
const BYTE_OVERFLOW = 0x40;

export const EPITAPH_ORDINAL = 0xffff_ffff_ffff_ffffn;

/** A message that starts at the first byte of `view`. A `Packet` is one. */
export interface MessageView {
  readonly view: DataView;
  readonly length: number;
}

/** Why a header cannot be accepted. */
export interface HeaderFailure {
  /** INVALID_ARGS if the message is too short; PROTOCOL_NOT_SUPPORTED if it is in another format. */
  readonly status: number;
  readonly detail: string;
  readonly offset: number;
}

/** Checks what every header must have. The functions below read a header that has passed. */
export function checkHeader(message: MessageView): HeaderFailure | undefined {
  const { view, length } = message;
  const isValid = length >= MESSAGE_HEADER_SIZE && view.getUint8(7) === MAGIC && (view.getUint8(4) & AT_REST_V2) !== 0;
  return isValid ? undefined : headerFailure(message);
}

function headerFailure({ view, length }: MessageView): HeaderFailure {
  if (length < MESSAGE_HEADER_SIZE) {
    const detail = `a message of ${plural(length, "byte")} is shorter than a header`;
    return { status: Status.INVALID_ARGS, detail, offset: length };
  }
  const status = Status.PROTOCOL_NOT_SUPPORTED;
  const magic = view.getUint8(7);
  if (magic !== MAGIC) return { status, detail: `a message has the magic number ${magic}, not ${MAGIC}`, offset: 7 };
  return { status, detail: "a message is not marked as wire format v2", offset: 4 };
}

/** The transaction id as an int32, which V8 handles faster than a uint32. */
export function txidOf({ view }: MessageView): number {
  return view.getInt32(0, true);
}

export function ordinalOf({ view }: MessageView): bigint {
  return view.getBigUint64(8, true);
}

/** The low half of the ordinal as an int32. Comparing halves avoids making a bigint. */
export function ordinalLowOf({ view }: MessageView): number {
  return view.getInt32(8, true);
}

/** The high half of the ordinal as an int32. It is negative for an epitaph and for other control messages. */
export function ordinalHighOf({ view }: MessageView): number {
  return view.getInt32(12, true);
}

/** The low and high halves of an ordinal, each as an int32. */
export function splitOrdinal(ordinal: bigint): [low: number, high: number] {
  return [Number(BigInt.asIntN(32, ordinal)), Number(BigInt.asIntN(32, ordinal >> 32n))];
}

export function isEpitaph({ view }: MessageView): boolean {
  return (view.getInt32(8, true) & view.getInt32(12, true)) === -1;
}

export function isFlexible({ view }: MessageView): boolean {
  return (view.getUint8(6) & DYNAMIC_FLEXIBLE) !== 0;
}

/** Whether the message's body lies in a VMO. */
export function hasByteOverflow({ view }: MessageView): boolean {
  return (view.getUint8(6) & BYTE_OVERFLOW) !== 0;
}

export function setByteOverflow({ view }: MessageView): void {
  view.setUint8(6, view.getUint8(6) | BYTE_OVERFLOW);
}

export function writeHeader(
  { view }: MessageView,
  txid: number,
  ordinalLow: number,
  ordinalHigh: number,
  flexible: boolean,
): void {
  view.setInt32(0, txid, true);
  view.setInt32(4, AT_REST_V2 | (flexible ? DYNAMIC_FLEXIBLE << 16 : 0) | (MAGIC << 24), true);
  view.setInt32(8, ordinalLow, true);
  view.setInt32(12, ordinalHigh, true);
}
