// Chooses how each string is converted. The host is fastest at writing long text, and at reading it if it is ASCII. Our
// own loops do the rest, and take over where the host has no converter.

import { utf8Length } from "../../text/index.js";
import { NON_ASCII, readAscii } from "./ascii.js";
import { host } from "./host.js";
import { decodeUnits, encodeUnits, LONE_SURROGATE, MAX_CHARACTER_BYTES } from "./transcode.js";

/** Up to this many units, ASCII is converted without a native call. */
export const SHORT_TEXT = 40;
/** How many places of a long text are looked at to guess whether it is ASCII. */
const SAMPLES = 16;
/** Longer text goes to the host, whose time does not depend on a warm JIT. */
const SCRATCH_UNITS = 8192;

const scratch = /* @__PURE__ */ new Uint16Array(SCRATCH_UNITS);
const scratchBytes = /* @__PURE__ */ new Uint8Array(scratch.buffer);

/** Whether the last long text that the host converted was ASCII. The next is then taken for ASCII without a look. */
const last = { wroteAscii: false, readAscii: false };

/** The size of well-formed text in UTF-8. */
export function byteLength(text: string): number {
  return (host.byteLength ?? utf8Length)(text);
}

/** A guess, which only decides how much room the text is given at first. */
export function seemsAscii(text: string): boolean {
  if (last.wroteAscii) return true;
  const step = ((text.length / SAMPLES) | 0) + 1;
  let units = 0;
  for (let index = 0; index < text.length; index += step) units |= text.charCodeAt(index);
  return units < 0x80;
}

/**
 * Writes text from `start` on, and gives the size of what it wrote, or `LONE_SURROGATE`. Characters may be left out if
 * fewer than 4 bytes remain behind that size. `bytes` and `view` cover the same memory.
 */
export function writeUtf8(text: string, bytes: Uint8Array, view: DataView, start: number): number {
  const length = text.length;
  const { write } = host;
  if (write !== undefined && length > SHORT_TEXT) {
    const size = write(text, bytes, start);
    last.wroteAscii = size === length;
    const isWhole = size === length && bytes.length - start - size >= MAX_CHARACTER_BYTES;
    return isWhole || text.isWellFormed() ? size : LONE_SURROGATE;
  }
  const units = length > SCRATCH_UNITS ? new Uint16Array(length) : scratch;
  for (let index = 0; index < length; index++) units[index] = text.charCodeAt(index);
  return encodeUnits(units, length, view, start, bytes.length);
}

/** Gives undefined if the bytes are not UTF-8. `bytes` and `view` cover the same memory. */
export function readUtf8(bytes: Uint8Array, view: DataView, start: number, length: number): string | undefined {
  const ascii = length <= SHORT_TEXT ? readAscii(bytes, start, length) : undefined;
  if (ascii !== undefined) return ascii;
  const end = start + length;
  const isOursFaster = host.readsNonAsciiSlowly && length <= SCRATCH_UNITS && !bytesSeemAscii(view, start, length);
  if (host.read !== undefined && !isOursFaster) {
    const text = host.read(bytes, start, end);
    if (length > SHORT_TEXT) last.readAscii = text.length === length;
    // The host replaces bad sequences with U+FFFD, so only text that holds one needs checking.
    return text.includes("\ufffd") && findBadUtf8(view, start, end) < end ? undefined : text;
  }
  const units = length > SCRATCH_UNITS ? new Uint16Array(length) : scratch;
  const count = decodeUnits(view, start, end, units);
  if (count < 0) return undefined;
  if (units === scratch && host.ucs2Slice) return host.ucs2Slice.call(scratchBytes, 0, count * 2);
  let text = "";
  for (let from = 0; from < count; from += SCRATCH_UNITS) {
    text += Reflect.apply(String.fromCharCode, null, units.subarray(from, Math.min(count, from + SCRATCH_UNITS)));
  }
  return text;
}

function bytesSeemAscii(view: DataView, start: number, length: number): boolean {
  if (last.readAscii && length > SHORT_TEXT) return true;
  const step = ((length / SAMPLES) & ~3) + 4;
  let bits = 0;
  for (let at = start; at + 4 <= start + length; at += step) bits |= view.getInt32(at, true);
  return (bits & NON_ASCII) === 0;
}

/** The offset of the first sequence between `start` and `end` that is not UTF-8, or `end`. */
export function findBadUtf8(view: DataView, start: number, end: number): number {
  // In pieces that fit the scratch. A character that the end of a piece cuts through begins the next piece.
  for (let from = start; from < end; ) {
    const to = Math.min(end, from + SCRATCH_UNITS);
    const result = decodeUnits(view, from, to, scratch);
    if (result < 0 && (to === end || ~result <= to - MAX_CHARACTER_BYTES)) return ~result;
    from = result < 0 ? ~result : to;
  }
  return end;
}

/** What `TextEncoder.encode` gives, also on hosts that lack it. */
export function toUtf8(text: string): Uint8Array<ArrayBuffer> {
  const wellFormed = text.toWellFormed();
  const bytes = new Uint8Array(byteLength(wellFormed) + MAX_CHARACTER_BYTES);
  return bytes.slice(0, writeUtf8(wellFormed, bytes, new DataView(bytes.buffer), 0));
}

/** The text of bytes, or undefined if they are not UTF-8. It works on hosts that lack `TextDecoder`. */
export function fromUtf8(bytes: Uint8Array): string | undefined {
  return readUtf8(bytes, new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length);
}
