// What a channel carries for a message whose body lies in a VMO (RFC-0196): the header with the byte overflow flag,
// flags and a reserved word that are both zero, and the size of the body as a uint64.

import { MAX_MESSAGE_BYTES, Status } from "../../channel/index.js";
import { type HeaderFailure, MESSAGE_HEADER_SIZE, type MessageView, setByteOverflow } from "./header.js";

export const LARGE_FRAME_SIZE = 32;
/** The offset of each field that follows the header, in order. */
export const LARGE_FRAME_OFFSETS = { flags: 16, reserved: 20, bodySize: 24 } as const;
/** The largest body of a message on an `@extended` protocol. */
export const MAX_LARGE_BODY_BYTES: number = 512 * 2 ** 20;

/** Checks a message that has the byte overflow flag. */
export function checkLargeFrame({ view, length }: MessageView): HeaderFailure | undefined {
  const { flags, bodySize } = LARGE_FRAME_OFFSETS;
  const failure = (offset: number, detail: string): HeaderFailure => ({ status: Status.INVALID_ARGS, detail, offset });
  if (length !== LARGE_FRAME_SIZE) {
    return failure(
      Math.min(length, LARGE_FRAME_SIZE),
      `a large message must have 32 bytes in the channel, not ${length}`,
    );
  }
  if (view.getBigUint64(flags) !== 0n)
    return failure(flags, "the flags and the reserved word of a large message must be zero");
  const size = view.getBigUint64(bodySize, true);
  const subject = `the body of a large message has ${size} bytes`;
  if (size > MAX_LARGE_BODY_BYTES) return failure(bodySize, `${subject}, and the limit is 512 MiB`);
  if (size % 8n !== 0n) return failure(bodySize, `${subject}, which is not a multiple of 8`);
  const fitsChannel = size <= MAX_MESSAGE_BYTES - MESSAGE_HEADER_SIZE;
  return fitsChannel ? failure(bodySize, `${subject}, and so belongs in the channel`) : undefined;
}

/** The size of the body, from a frame that has passed `checkLargeFrame`. */
export function largeBodySizeOf({ view }: MessageView): number {
  return view.getUint32(LARGE_FRAME_OFFSETS.bodySize, true);
}

/** Completes the frame of a message whose header has been written. */
export function writeLargeFrame(message: MessageView, bodySize: number): void {
  setByteOverflow(message);
  message.view.setBigUint64(LARGE_FRAME_OFFSETS.flags, 0n);
  message.view.setBigUint64(LARGE_FRAME_OFFSETS.bodySize, BigInt(bodySize), true);
}
