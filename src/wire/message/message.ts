// Transactional messages: a 16-byte header, then the body if the method has a payload.

import { Packet } from "../../channel/index.js";
import type { Codec } from "../coding/codec.js";
import { Encoder } from "../coding/encoder.js";
import { MESSAGE_HEADER_SIZE, writeHeader } from "../format/header.js";
import { NO_HANDLES, readBody, writeBody } from "./body.js";

/** The channel refuses more than 64 KiB, and names the exact size. The encoder only stops far beyond that. */
const MAX_ENCODED = 4 << 20;

/** Encodes a message into a packet that the caller then owns. After an `EncodeError` the value's handles are closed. */
export function encodeMessage<T>(
  txid: number,
  ordinalLow: number,
  ordinalHigh: number,
  flexible: boolean,
  codec: Codec<T> | undefined,
  value: unknown,
): Packet {
  let packet = Packet.take(MESSAGE_HEADER_SIZE);
  if (codec === undefined) {
    packet.length = MESSAGE_HEADER_SIZE;
  } else {
    const e = new Encoder(packet, packet, MESSAGE_HEADER_SIZE, MAX_ENCODED);
    writeBody(e, codec, value);
    packet = e.packet as Packet;
    packet.length = e.next;
    packet.dispositions = e.dispositions;
  }
  writeHeader(packet, txid, ordinalLow, ordinalHigh, flexible);
  return packet;
}

/** Decodes what follows a packet's header. Takes the packet's handles, and closes them all before a `DecodeError`. */
export function decodeBody<T>(packet: Packet, codec: Codec<T>): T;
export function decodeBody<T>(packet: Packet, codec: Codec<T> | undefined): T | undefined;
export function decodeBody<T>(packet: Packet, codec: Codec<T> | undefined): T | undefined {
  const handles = packet.handles ?? NO_HANDLES;
  packet.handles = null;
  return readBody(codec, packet.bytes, packet.view, MESSAGE_HEADER_SIZE, packet.length, handles);
}
