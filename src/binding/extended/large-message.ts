// Messages of more than 64 KiB, as RFC-0196 lays them out: the channel carries the header and the body's size, and the
// last handle is a VMO that holds the body.
import {
  type Channel,
  MAX_MESSAGE_HANDLES,
  ObjectType,
  Packet,
  Rights,
  Status,
  Vmo,
  ZxError,
} from "../../channel/index.js";
import {
  type Codec,
  checkLargeFrame,
  decodeBody,
  decodeLargeBody,
  encodeAnySize,
  encodeMessage,
  hasByteOverflow,
  LARGE_FRAME_SIZE,
  type LargeMessage,
  largeBodySizeOf,
  MAX_LARGE_BODY_BYTES,
  MESSAGE_HEADER_SIZE,
  writeLargeFrame,
} from "../../wire/index.js";
import { malformed } from "../common/errors.js";
import type { MessageKind } from "../common/extension.js";
import { blankMessage } from "../common/message.js";

export function encode(
  { ordinalLow, ordinalHigh, flexible }: MessageKind,
  txid: number,
  codec: Codec<unknown> | undefined,
  body: unknown,
  channel: Channel | undefined,
): Packet {
  if (codec === undefined) return encodeMessage(txid, ordinalLow, ordinalHigh, flexible, codec, body);
  const message = encodeAnySize(txid, ordinalLow, ordinalHigh, flexible, codec, body, MAX_LARGE_BODY_BYTES);
  return message instanceof Packet ? message : frame(message, channel);
}

/** Decodes a body, from the message's VMO if it has one. After a throw, the caller discards the packet. */
export function decode(packet: Packet, codec: Codec<unknown> | undefined): unknown {
  if (!hasByteOverflow(packet)) return decodeBody(packet, codec);
  const failure = checkLargeFrame(packet);
  if (failure !== undefined) throw malformed(failure.detail);
  const size = largeBodySizeOf(packet);
  const handles = packet.handles ?? [];
  const vmo = handles.at(-1);
  if (!(vmo instanceof Vmo)) throw malformed("the last handle of a large message must be a VMO");
  if ((vmo.rights & (Rights.READ | Rights.WRITE)) !== Rights.READ) {
    throw malformed("the VMO of a large message must have the right READ, and not WRITE");
  }
  if (vmo.size < size) throw malformed(`a large message of ${size} bytes has a VMO of only ${vmo.size}`);
  handles.pop();
  try {
    const body = vmo.borrowBytes(size);
    packet.handles = null;
    return decodeLargeBody(body, handles, codec);
  } finally {
    vmo.close();
  }
}

/** Moves the body into a new VMO, and gives the message that stands for it. */
function frame(message: LargeMessage, channel: Channel | undefined): Packet {
  const { packet: source, size } = message;
  const dispositions = source.dispositions ?? [];
  // A link sends the bytes from wherever they are, so their VMO takes the packet's memory for good.
  const isAdopted = message.parts.length === 1 && channel?.hasRemotePeer === true;
  let handle: Vmo;
  try {
    if (dispositions.length >= MAX_MESSAGE_HANDLES) {
      const limit = `a message over 64 KiB carries at most ${MAX_MESSAGE_HANDLES - 1}`;
      throw new ZxError(Status.OUT_OF_RANGE, `the message has ${dispositions.length} handles, and ${limit}`);
    }
    handle = isAdopted ? Vmo.adopt(message.parts[0] as Uint8Array<ArrayBuffer>) : fillVmo(message, channel);
  } catch (error) {
    source.discard();
    throw error;
  }
  const packet = blankMessage(LARGE_FRAME_SIZE - MESSAGE_HEADER_SIZE);
  packet.bytes.set(source.bytes.subarray(0, MESSAGE_HEADER_SIZE));
  if (isAdopted) source.giveAway();
  else source.release();
  writeLargeFrame(packet, size);
  const rights = Rights.READ | Rights.TRANSFER | Rights.WAIT | Rights.INSPECT | Rights.GET_PROPERTY;
  packet.dispositions = [...dispositions, { handle, objectType: ObjectType.VMO, rights }];
  packet.extraCost = size;
  return packet;
}

/** A body that can be written at once goes straight to where the peer reads it. One that must wait stays local. */
function fillVmo({ parts, size }: LargeMessage, channel: Channel | undefined): Vmo {
  const vmo = channel?.hasRoomFor(size) ? Vmo.createFor(channel, size) : Vmo.create(size);
  let offset = 0;
  for (const part of parts) {
    vmo.write(part, offset);
    offset += part.length;
  }
  return vmo;
}
