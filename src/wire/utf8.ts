// UTF-8 conversion. A native call has a fixed cost that short ASCII text, the common case, does better to avoid.

const LONGEST_INLINE_DECODE = 24;
const NON_ASCII = 0x8080_8080 | 0;

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const chars = String.fromCharCode;

type Utf8Slice = (this: Uint8Array, start: number, end: number) => string;

/** Node's own decoder, where there is one: it takes offsets, and is several times faster than a fatal TextDecoder. */
function findUtf8Slice(): Utf8Slice | undefined {
  return (globalThis as { Buffer?: { prototype: { utf8Slice?: Utf8Slice } } }).Buffer?.prototype.utf8Slice;
}
const utf8Slice = /* @__PURE__ */ findUtf8Slice();

/** Copies `text` if it is all ASCII. Otherwise gives false, having written a part of it. */
export function writeAscii(text: string, bytes: Uint8Array, start: number): boolean {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) return false;
    bytes[start + index] = code;
  }
  return true;
}

/** Writes as much of `text` as fits between `start` and the end of `bytes`. */
export function writeUtf8(text: string, bytes: Uint8Array, start: number): { read: number; written: number } {
  return encoder.encodeInto(text, bytes.subarray(start));
}

/** The size of well-formed text in UTF-8. */
export function utf8Length(text: string): number {
  let length = text.length;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    // Each half of a surrogate pair stands for two of its four bytes.
    if (code > 0x7f) length += code < 0x800 || (code & 0xf800) === 0xd800 ? 1 : 2;
  }
  return length;
}

/** Decodes a string that is followed by zeros up to a multiple of 8 bytes. Gives undefined if it is not UTF-8. */
export function readUtf8(bytes: Uint8Array, view: DataView, start: number, length: number): string | undefined {
  if (length > LONGEST_INLINE_DECODE) return readNatively(bytes, start, start + length);
  let text = "";
  for (let done = 0; done < length; done += 8) {
    const low = view.getInt32(start + done, true);
    const high = view.getInt32(start + done + 4, true);
    if (((low | high) & NON_ASCII) !== 0) return readNatively(bytes, start, start + length);
    const part = asciiWord(low, high, length - done);
    text = done === 0 ? part : text + part;
  }
  return text;
}

/** The first `count` characters, at most 8, of two little-endian words of ASCII. */
function asciiWord(low: number, high: number, count: number): string {
  const a = low & 0xff;
  const b = (low >> 8) & 0xff;
  const c = (low >> 16) & 0xff;
  const d = low >> 24;
  const e = high & 0xff;
  const f = (high >> 8) & 0xff;
  const g = (high >> 16) & 0xff;
  switch (count) {
    case 1:
      return chars(a);
    case 2:
      return chars(a, b);
    case 3:
      return chars(a, b, c);
    case 4:
      return chars(a, b, c, d);
    case 5:
      return chars(a, b, c, d, e);
    case 6:
      return chars(a, b, c, d, e, f);
    case 7:
      return chars(a, b, c, d, e, f, g);
    default:
      return chars(a, b, c, d, e, f, g, high >> 24);
  }
}

function readNatively(bytes: Uint8Array, start: number, end: number): string | undefined {
  // Node replaces bad sequences with U+FFFD, so only text that holds one needs the strict decoder.
  const text = utf8Slice?.call(bytes, start, end);
  if (text !== undefined && !text.includes("\ufffd")) return text;
  try {
    return decoder.decode(bytes.subarray(start, end));
  } catch {
    return undefined;
  }
}

/** The offset of the first sequence between `start` and `end` that is not UTF-8, or `end`. */
export function findBadUtf8(bytes: Uint8Array, start: number, end: number): number {
  const lenient = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes.subarray(start, end));
  let offset = start;
  for (const character of lenient) {
    const spelledOut =
      offset + 2 < end && bytes[offset] === 0xef && bytes[offset + 1] === 0xbf && bytes[offset + 2] === 0xbd;
    if (character === "\ufffd" && !spelledOut) break;
    offset += utf8Length(character);
  }
  return offset;
}
