// Messages whose body may be too large for a channel. The binding layer moves such a body into a VMO.

import { type Handle, MAX_MESSAGE_BYTES, Packet } from "../../channel/index.js";
import { BorrowedBytes } from "../coding/borrowed-bytes.js";
import type { Codec } from "../coding/codec.js";
import { Encoder } from "../coding/encoder.js";
import { MAX_BODY_BYTES } from "../format/constants.js";
import { MESSAGE_HEADER_SIZE, writeHeader } from "../format/header.js";
import { readInPlace, writeBody } from "./body.js";

/**
 * An encoded message of more than 64 KiB. Long byte vectors still lie in the caller's arrays, so that they are copied
 * only once, to their destination. Copy the body out before any of the user's code runs.
 */
export class LargeMessage {
  /** Starts with the header, and holds the handles. Whoever has the message must release or discard it. */
  readonly packet: Packet;
  /** The body, in order. The parts are valid until the packet is released. */
  readonly parts: readonly Uint8Array[];
  /** The size of the body in bytes. */
  readonly size: number;

  constructor(packet: Packet, borrowed: BorrowedBytes) {
    this.packet = packet;
    this.parts = borrowed.interleave(packet.bytes, MESSAGE_HEADER_SIZE, packet.length);
    this.size = packet.length - MESSAGE_HEADER_SIZE + borrowed.size;
  }

  /** Copies the body to the start of `target`. */
  copyTo(target: Uint8Array): void {
    let offset = 0;
    for (const part of this.parts) {
      target.set(part, offset);
      offset += part.length;
    }
  }
}

/** Like `encodeMessage`, but for a body of up to `maxBodyBytes`. It gives a packet if the message fits a channel. */
export function encodeAnySize(
  txid: number,
  ordinalLow: number,
  ordinalHigh: number,
  flexible: boolean,
  codec: Codec<unknown>,
  value: unknown,
  maxBodyBytes: number = MAX_BODY_BYTES,
): Packet | LargeMessage {
  const first = Packet.take(MESSAGE_HEADER_SIZE);
  const e = new Encoder(first, first, MESSAGE_HEADER_SIZE, MESSAGE_HEADER_SIZE + maxBodyBytes);
  e.mayBorrow = true;
  writeBody(e, codec, value);
  const packet = e.packet as Packet;
  packet.length = e.next;
  packet.dispositions = e.dispositions;
  writeHeader(packet, txid, ordinalLow, ordinalHigh, flexible);
  if (e.borrowed === null && packet.length <= MAX_MESSAGE_BYTES) return packet;
  return new LargeMessage(packet, e.borrowed ?? new BorrowedBytes());
}

/**
 * Decodes a body where it lies, even in shared memory; the value keeps no view of it. Takes the handles, and closes
 * them all before a `DecodeError`, whose offset counts from the start of the body.
 */
export function decodeLargeBody<T>(body: Uint8Array, handles: Handle[], codec: Codec<T> | undefined): T | undefined {
  return readInPlace(codec, body, 0, handles);
}
