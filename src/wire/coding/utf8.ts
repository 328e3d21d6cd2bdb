// UTF-8 conversion. A native call has a fixed cost that short ASCII text, the common case, does better to avoid.

import { utf8Length } from "../../text/index.js";

const LONGEST_INLINE_DECODE = 16;
const NON_ASCII = 0x8080_8080 | 0;

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const chars = String.fromCharCode;

/** Node's own converters. They take offsets, which spares a view, and are faster than the standard ones. */
interface NodeText {
  utf8Slice?(this: Uint8Array, start: number, end: number): string;
  utf8Write?(this: Uint8Array, text: string, start: number, room: number): number;
}

function nodeText(): NodeText {
  return (globalThis as { Buffer?: { prototype: NodeText } }).Buffer?.prototype ?? {};
}
const { utf8Slice, utf8Write } = /* @__PURE__ */ nodeText();

/** Copies `text` and zeros up to a multiple of 4, if it is all ASCII. A word at a time, as each store has its checks. */
export function writeAscii(text: string, view: DataView, start: number): boolean {
  const length = text.length;
  for (let index = 0; index < length; index += 4) {
    const a = text.charCodeAt(index);
    const b = index + 1 < length ? text.charCodeAt(index + 1) : 0;
    const c = index + 2 < length ? text.charCodeAt(index + 2) : 0;
    const d = index + 3 < length ? text.charCodeAt(index + 3) : 0;
    if ((a | b | c | d) > 0x7f) return false;
    view.setInt32(start + index, a | (b << 8) | (c << 16) | (d << 24), true);
  }
  return true;
}

/** Writes short text where there is room for three bytes a unit, and gives its size; -1 for a lone surrogate. */
export function writeShortUtf8(text: string, bytes: Uint8Array, start: number): number {
  let end = start;
  for (let index = 0; index < text.length; index++) {
    let code = text.charCodeAt(index);
    if (code < 0x80) {
      bytes[end++] = code;
      continue;
    }
    if (code < 0x800) {
      bytes[end++] = 0xc0 | (code >> 6);
    } else {
      if ((code & 0xf800) !== 0xd800) {
        bytes[end++] = 0xe0 | (code >> 12);
      } else {
        code = text.codePointAt(index++) as number;
        if (code < 0x10000) return -1;
        bytes[end++] = 0xf0 | (code >> 18);
        bytes[end++] = 0x80 | ((code >> 12) & 0x3f);
      }
      bytes[end++] = 0x80 | ((code >> 6) & 0x3f);
    }
    bytes[end++] = 0x80 | (code & 0x3f);
  }
  return end - start;
}

/** Writes the whole characters of `text` that fit from `start` on, and gives their size. Lone surrogates become U+FFFD. */
export function writeUtf8(text: string, bytes: Uint8Array, start: number): number {
  if (utf8Write !== undefined) return utf8Write.call(bytes, text, start, bytes.length - start);
  return encoder.encodeInto(text, bytes.subarray(start)).written;
}

/** Decodes a string that is followed by zeros up to a multiple of 8 bytes. Gives undefined if it is not UTF-8. */
export function readUtf8(bytes: Uint8Array, view: DataView, start: number, length: number): string | undefined {
  if (length > LONGEST_INLINE_DECODE) return readNatively(bytes, start, start + length);
  const first = view.getInt32(start, true);
  const second = view.getInt32(start + 4, true);
  const third = length > 8 ? view.getInt32(start + 8, true) : 0;
  const fourth = length > 8 ? view.getInt32(start + 12, true) : 0;
  if (((first | second | third | fourth) & NON_ASCII) !== 0) return readNatively(bytes, start, start + length);
  return length > 8 ? asciiOfFourWords(first, second, third, fourth, length) : asciiOfTwoWords(first, second, length);
}

// A string costs about the same whatever its length, so each length has a call that makes it in one piece.

/** The first 1 to 8 characters of little-endian words of ASCII. */
// biome-ignore format: a line for each word, and one for each length
function asciiOfTwoWords(first: number, second: number, count: number): string {
  const a = first & 0xff, b = (first >> 8) & 0xff, c = (first >> 16) & 0xff, d = first >> 24;
  const e = second & 0xff, f = (second >> 8) & 0xff, g = (second >> 16) & 0xff, h = second >> 24;
  switch (count) {
    case 1: return chars(a);
    case 2: return chars(a, b);
    case 3: return chars(a, b, c);
    case 4: return chars(a, b, c, d);
    case 5: return chars(a, b, c, d, e);
    case 6: return chars(a, b, c, d, e, f);
    case 7: return chars(a, b, c, d, e, f, g);
    default: return chars(a, b, c, d, e, f, g, h);
  }
}

/** The first 9 to 16 characters of little-endian words of ASCII. */
// biome-ignore format: a line for each word, and one for each length
function asciiOfFourWords(first: number, second: number, third: number, fourth: number, count: number): string {
  const a = first & 0xff, b = (first >> 8) & 0xff, c = (first >> 16) & 0xff, d = first >> 24;
  const e = second & 0xff, f = (second >> 8) & 0xff, g = (second >> 16) & 0xff, h = second >> 24;
  const i = third & 0xff, j = (third >> 8) & 0xff, k = (third >> 16) & 0xff, l = third >> 24;
  const m = fourth & 0xff, n = (fourth >> 8) & 0xff, o = (fourth >> 16) & 0xff, p = fourth >> 24;
  switch (count) {
    case 9: return chars(a, b, c, d, e, f, g, h, i);
    case 10: return chars(a, b, c, d, e, f, g, h, i, j);
    case 11: return chars(a, b, c, d, e, f, g, h, i, j, k);
    case 12: return chars(a, b, c, d, e, f, g, h, i, j, k, l);
    case 13: return chars(a, b, c, d, e, f, g, h, i, j, k, l, m);
    case 14: return chars(a, b, c, d, e, f, g, h, i, j, k, l, m, n);
    case 15: return chars(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o);
    default: return chars(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p);
  }
}

function readNatively(bytes: Uint8Array, start: number, end: number): string | undefined {
  // Node replaces bad sequences with U+FFFD, so only text that holds one needs the strict decoder.
  const text = utf8Slice?.call(bytes, start, end);
  if (text !== undefined && !text.includes("\ufffd")) return text;
  try {
    return decoder.decode(bytes.slice(start, end));
  } catch {
    return undefined;
  }
}

/** The offset of the first sequence between `start` and `end` that is not UTF-8, or `end`. */
export function findBadUtf8(bytes: Uint8Array, start: number, end: number): number {
  const lenient = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes.slice(start, end));
  let offset = start;
  for (const character of lenient) {
    const spelledOut =
      offset + 2 < end && bytes[offset] === 0xef && bytes[offset + 1] === 0xbf && bytes[offset + 2] === 0xbd;
    if (character === "\ufffd" && !spelledOut) break;
    offset += utf8Length(character);
  }
  return offset;
}
