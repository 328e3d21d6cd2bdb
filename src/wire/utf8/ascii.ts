// Short ASCII text, which is the common case, converts faster here than through a native call.

export const NON_ASCII: number = 0x8080_8080 | 0;

const chars = String.fromCharCode;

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

/** Reads 1 to 16 bytes, if they are ASCII and zeros follow them up to a multiple of 8. */
export function readShortAscii(view: DataView, start: number, length: number): string | undefined {
  const last = length > 8 ? start + 8 : start;
  const low = view.getInt32(last, true);
  const high = view.getInt32(last + 4, true);
  const used = (length & 7) * 8;
  if (used !== 0 && (used < 32 ? (low >> used) | high : high >> (used - 32)) !== 0) return undefined;
  if (length <= 8) return (low | high) & NON_ASCII ? undefined : asciiOfTwoWords(low, high, length);
  const first = view.getInt32(start, true);
  const second = view.getInt32(start + 4, true);
  return (first | second | low | high) & NON_ASCII ? undefined : asciiOfFourWords(first, second, low, high, length);
}

/** An array of each length, so that `apply` gets its arguments without an allocation. */
const codeLists: number[][] = [];

/** Reads a few dozen bytes, if they are ASCII. */
export function readAscii(bytes: Uint8Array, start: number, length: number): string | undefined {
  codeLists[length] ??= Array.from({ length }, () => 0);
  const codes = codeLists[length];
  for (let index = 0; index < length; index++) {
    const code = bytes[start + index] as number;
    if (code > 0x7f) return undefined;
    codes[index] = code;
  }
  return chars.apply(null, codes);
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
