// Encoding and decoding a whole value, with the clean-up and the public errors that a failure calls for.

import { type Handle, Status } from "../channel/index.js";
import { closeHandlesIn } from "./close-handles.js";
import type { Codec } from "./codec.js";
import { Decoder } from "./decoder.js";
import type { Encoder } from "./encoder.js";
import { DecodeError, EncodeError } from "./errors.js";
import { describe, Fault } from "./fault.js";

/** Shared by all messages without handles. A decoder only ever replaces elements. */
export const NO_HANDLES: Handle[] = [];

/** Encodes `value` as the primary object. On failure its handles are closed and the encoder's packet is released. */
export function writeBody(e: Encoder, codec: Codec<unknown>, value: unknown): void {
  try {
    codec.write(e, e.allocate(e.next, codec.size), value);
  } catch (error) {
    // What was already written may have come from getters that the walk does not see.
    closeHandlesIn([e.dispositions, value]);
    e.packet?.release();
    throw encodeError(codec, error);
  }
}

function encodeError(codec: Codec<unknown>, error: unknown): EncodeError {
  if (error instanceof Fault) return new EncodeError(error.status, codec.name, error.path, error.detail);
  const detail = `reading the value threw ${error instanceof Error ? `${error.name}: ${error.message}` : describe(error)}`;
  return new EncodeError(Status.INVALID_ARGS, codec.name, "", detail, { cause: error });
}

/** Decodes the bytes from `start` to `end` and all of `handles`, which are closed on failure. No codec means no body. */
export function readBody<T>(
  codec: Codec<T> | undefined,
  bytes: Uint8Array,
  view: DataView,
  start: number,
  end: number,
  handles: Handle[],
): T | undefined {
  const d = new Decoder(bytes, view, start, end, handles);
  try {
    const value = codec === undefined ? undefined : codec.read(d, d.claim(start, codec.size));
    d.finish();
    return value;
  } catch (error) {
    for (const handle of handles) handle.close();
    if (!(error instanceof Fault)) throw error;
    throw new DecodeError(error.status, codec?.name ?? "an empty payload", error.path, error.detail, error.offset);
  }
}
