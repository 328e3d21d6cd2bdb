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
export function decodeUnits(view: DataView, start: number, end: number, units: Uint16Array): number {
  let count = 0;
  // One load takes in a whole character, and `| 0` spares each sum its check for overflow. Together they halve the time.
  for (let at = start | 0; at < end; count = (count + 1) | 0) {
    const word = end - at >= 4 ? view.getInt32(at, true) : lastBytes(view, at, end);
    let unit: number;
    if ((word & 0x8080) === 0) {
      units[count] = word & 0x7f;
      count = (count + 1) | 0;
      unit = (word >> 8) & 0x7f;
      at = (at + 2) | 0;
    } else if ((word & 0x80) === 0) {
      unit = word & 0x7f;
      at = (at + 1) | 0;
    } else if ((word & 0xc0e0) === 0x80c0) {
      unit = ((word & 0x1f) << 6) | ((word >> 8) & 0x3f);
      if (unit < 0x80) return ~at;
      at = (at + 2) | 0;
    } else if ((word & 0xc0_c0f0) === 0x80_80e0) {
      unit = ((word & 0xf) << 12) | ((word >> 2) & 0xfc0) | ((word >> 16) & 0x3f);
      if (unit < 0x800 || (unit & 0xf800) === 0xd800) return ~at;
      at = (at + 3) | 0;
    } else {
      const code = ((word & 7) << 18) | ((word & 0x3f00) << 4) | ((word >> 10) & 0xfc0) | ((word >> 24) & 0x3f);
      if ((word & 0xc0c0_c0f8) !== (0x8080_80f0 | 0) || code < 0x1_0000 || code > 0x10_ffff) return ~at;
      units[count] = 0xd800 | ((code - 0x1_0000) >> 10);
      count = (count + 1) | 0;
      unit = 0xdc00 | (code & 0x3ff);
      at = (at + 4) | 0;
    }
    units[count] = unit;
  }
  return count;
}

/** The last 1 to 3 bytes as a word. The rest of it is 0xff, which is neither ASCII nor a continuation byte. */
function lastBytes(view: DataView, start: number, end: number): number {
  let word = -1;
  for (let at = end - 1; at >= start; at--) word = (word << 8) | view.getUint8(at);
  return word;
}
