// Encoding any string. The encoder itself handles only short ASCII text.

import { MAX_MESSAGE_BYTES, type Packet } from "../../channel/index.js";
import { FieldError, stringOverLimit } from "../errors/field-error.js";
import { align, MAX_STRING_BYTES, plural } from "../format/constants.js";
import { LONE_SURROGATE, MAX_CHARACTER_BYTES } from "../utf8/transcode.js";
import { byteLength, SHORT_TEXT, seemsAscii, writeUtf8 } from "../utf8/utf8.js";
import { measure, overBound } from "./encode-errors.js";

/** The part of the encoder that writing a string needs. */
interface Output {
  readonly packet: Packet | null;
  readonly data: Uint8Array;
  readonly view: DataView;
  next: number;
  header(at: number, count: number): void;
  padding(at: number, size: number): void;
  leaf(slot: number, size: number): number;
  checkSize(slot: number, end: number): void;
  resize(needed: number): void;
}

export function writeString(e: Output, at: number, value: string, bound: number): void {
  if (value.length > bound) throw overBound(at, measure(value), bound);
  if (value.length > MAX_STRING_BYTES) throw stringOverLimit(at, measure(value));
  const start = e.leaf(at, value.length);
  const size = writeText(e, at, value, start, Math.min(bound, MAX_STRING_BYTES));
  if (size === LONE_SURROGATE)
    throw new FieldError(at, "the string holds a lone surrogate, which UTF-8 cannot express");
  if (size > bound) throw overBound(at, plural(size, "byte"), bound);
  if (size > MAX_STRING_BYTES) throw stringOverLimit(at, plural(size, "byte"));
  e.header(at, size);
  e.padding(start + size, -size & 7);
  e.next = start + align(size);
}

/** Gives the text's size in UTF-8, or `LONE_SURROGATE`. Text that is over `bound` may be left unwritten. */
function writeText(e: Output, at: number, text: string, start: number, bound: number): number {
  const isAsciiLikely = text.length > SHORT_TEXT && seemsAscii(text);
  // A larger packet costs less than converting the text twice.
  const most = start + text.length * 3 + MAX_CHARACTER_BYTES;
  if (!isAsciiLikely && most > e.data.length && most <= MAX_MESSAGE_BYTES && e.packet !== null) e.resize(most);
  const written = writeUtf8(text, e.data, e.view, start);
  if (written === LONE_SURROGATE || e.data.length - start - written >= MAX_CHARACTER_BYTES) return written;
  // The next character may not have fitted.
  const size = byteLength(text);
  if (size === written || size > bound) return size;
  e.checkSize(at, start + size);
  e.resize(start + size + MAX_CHARACTER_BYTES);
  return writeUtf8(text, e.data, e.view, start);
}
