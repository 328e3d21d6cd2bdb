// Encoding and decoding a whole value, and turning a failure into a public error with its handles closed.

import { type Handle, Status } from "../../channel/index.js";
import type { Codec } from "../coding/codec.js";
import { Decoder } from "../coding/decoder.js";
import type { Encoder } from "../coding/encoder.js";
import { describeValue } from "../errors/describe-value.js";
import { DecodeError, EncodeError } from "../errors/errors.js";
import { FieldError, NO_SLOT } from "../errors/field-error.js";
import { MAX_BODY_BYTES } from "../format/constants.js";
import { closeHandlesOf } from "./close-handles.js";

const NO_PAYLOAD = "an empty payload";

/** Shared by all messages without handles. A decoder only ever replaces elements. */
export const NO_HANDLES: Handle[] = [];

/** Encodes `value` as the primary object. On failure its handles are closed and the encoder's packet is released. */
export function writeBody(e: Encoder, codec: Codec<unknown>, value: unknown): void {
  try {
    codec.write(e, e.allocate(e.next, codec.size), value);
    if (e.borrowed !== null) e.checkSize(NO_SLOT, e.next);
  } catch (error) {
    // A getter may give another handle the second time, so the handles that were written are closed first.
    for (const { handle } of e.dispositions ?? []) handle.close();
    closeHandlesOf(codec, value);
    e.packet?.release();
    throw encodeError(codec, error);
  }
}

function encodeError(codec: Codec<unknown>, error: unknown): EncodeError {
  if (error instanceof FieldError) return new EncodeError(error.status, codec.name, error.path, error.detail);
  const detail = `reading the value threw ${error instanceof Error ? `${error.name}: ${error.message}` : describeValue(error)}`;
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
    if (!(error instanceof FieldError)) throw error;
    throw new DecodeError(error.status, codec?.name ?? NO_PAYLOAD, error.path, error.detail, error.offset);
  }
}

/** Like `readBody`, for all of `bytes` from `start` on. */
export function readInPlace<T>(
  codec: Codec<T> | undefined,
  { buffer, byteOffset, length }: Uint8Array,
  start: number,
  handles: Handle[],
): T | undefined {
  if (length > MAX_BODY_BYTES) {
    for (const handle of handles) handle.close();
    const detail = `the input exceeds ${MAX_BODY_BYTES} bytes`;
    throw new DecodeError(Status.OUT_OF_RANGE, codec?.name ?? NO_PAYLOAD, "", detail, MAX_BODY_BYTES);
  }
  // A plain Uint8Array of this realm, because the `slice` of a Node Buffer does not copy.
  const bytes = new Uint8Array(buffer, byteOffset, length);
  return readBody(codec, bytes, new DataView(buffer, byteOffset, length), start, length, handles);
}
