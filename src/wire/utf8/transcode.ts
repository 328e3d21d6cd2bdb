// Conversion between UTF-16 code units and UTF-8, with all of its checks in the same pass.

/** What `encodeUnits` gives for a surrogate without its partner. */
export const LONE_SURROGATE = -1;
export const MAX_CHARACTER_BYTES = 4;

/** Writes characters from `start` on while 4 bytes are left before `capacity`, and gives their size in bytes. */
export function encodeUnits(
  units: Uint16Array,
  count: number,
  view: DataView,
  start: number,
  capacity: number,
): number {
  const last = capacity - MAX_CHARACTER_BYTES;
  let end = start;
  for (let index = 0; index < count && end <= last; index++) {
    const unit = units[index] as number;
    if (unit < 0x80) {
      view.setUint8(end++, unit);
    } else if (unit < 0x800) {
      view.setUint16(end, 0xc080 | ((unit << 2) & 0x1f00) | (unit & 0x3f));
      end += 2;
    } else if ((unit & 0xf800) !== 0xd800) {
      view.setInt32(end, 0xe080_8000 | ((unit << 12) & 0xf00_0000) | ((unit << 10) & 0x3f_0000) | ((unit & 0x3f) << 8));
      end += 3;
    } else {
      const low = ++index < count ? (units[index] as number) : 0;
      if (unit > 0xdbff || (low & 0xfc00) !== 0xdc00) return LONE_SURROGATE;
      const code = 0x10000 + ((unit & 0x3ff) << 10) + (low & 0x3ff);
      view.setInt32(
        end,
        0xf080_8080 | ((code << 6) & 0x700_0000) | ((code << 4) & 0x3f_0000) | ((code << 2) & 0x3f00) | (code & 0x3f),
      );
      end += 4;
    }
  }
  return end - start;
}

/**
 * Decodes the bytes from `start` to `end` into `units`, and gives how many units there are. If the bytes are not UTF-8,
 * it gives `~offset` of the first bad sequence, which is negative.
 */
export function decodeUnits(bytes: Uint8Array, start: number, end: number, units: Uint16Array): number {
  let count = 0;
  for (let at = start; at < end; ) {
    const first = bytes[at] as number;
    if (first < 0x80) {
      units[count++] = first;
      at++;
      continue;
    }
    const size = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
    if (first < 0xc2 || at + size > end) return ~at;
    // A continuation byte is 10xxxxxx, so flipping its top bit leaves its six bits of payload and nothing else.
    const second = (bytes[at + 1] as number) ^ 0x80;
    if (size === 2) {
      if (second > 0x3f) return ~at;
      units[count++] = ((first & 0x1f) << 6) | second;
    } else if (size === 3) {
      const third = (bytes[at + 2] as number) ^ 0x80;
      const code = ((first & 0xf) << 12) | (second << 6) | third;
      if ((second | third) > 0x3f || code < 0x800 || (code & 0xf800) === 0xd800) return ~at;
      units[count++] = code;
    } else {
      const third = (bytes[at + 2] as number) ^ 0x80;
      const fourth = (bytes[at + 3] as number) ^ 0x80;
      const code = (((first & 0xf) << 18) | (second << 12) | (third << 6) | fourth) - 0x10000;
      if ((second | third | fourth) > 0x3f || code >>> 20 !== 0) return ~at;
      units[count++] = 0xd800 | (code >> 10);
      units[count++] = 0xdc00 | (code & 0x3ff);
    }
    at += size;
  }
  return count;
}
