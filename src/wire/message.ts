// Transactional messages: a 16-byte header, then the body if the method has a payload.

import { Packet } from "../channel/index.js";
import { NO_HANDLES, readBody, writeBody } from "./body.js";
import type { Codec } from "./codec.js";
import { Encoder } from "./encoder.js";
import { AT_REST_V2, DYNAMIC_FLEXIBLE, MAGIC, MESSAGE_HEADER_SIZE } from "./format.js";

/** It is the channel that refuses more than 64 KiB. The encoder only declines to build what is absurdly beyond that. */
const MAX_ENCODED = 4 << 20;

const STRICT_FLAGS = AT_REST_V2 | (MAGIC << 24);
const FLEXIBLE_FLAGS = STRICT_FLAGS | (DYNAMIC_FLEXIBLE << 16);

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
  const view = packet.view;
  view.setInt32(0, txid, true);
  view.setInt32(4, flexible ? FLEXIBLE_FLAGS : STRICT_FLAGS, true);
  view.setInt32(8, ordinalLow, true);
  view.setInt32(12, ordinalHigh, true);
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
