// The output of `od`, and of `hexdump` without options: each line is an offset and then numbers, and the last line is
// the length alone. Nothing states the radix of the offsets or the type of the numbers, so both are worked out.

import { MAX_FILE_BYTES } from "../../../files/index.js";
import { CodingError } from "./coding-error.js";

/** The column of letters that the suffix `z` adds, as in `od -tx1z`. */
export const OD_LETTERS: RegExp = / {2}>.{1,256}<$/;

const LINE = /^([\da-f]{6,8})( .{0,1000})?$/i;
const ADVICE = "make it with od -Ax -tx1";

/** How a line spells its bytes. Numbers of several bytes are little-endian. */
interface NumberType {
  /** Matches all that follows the offset. */
  readonly line: RegExp;
  readonly size: number;
  readonly prefix: "0x" | "0o" | "";
}

/** Hex and octal numbers have leading zeros, so their width tells their type. Decimal ones are padded with spaces. */
const NUMBER_TYPES: readonly NumberType[] = [
  ...[1, 2, 4, 8].map(
    (size): NumberType => ({ line: new RegExp(`^( +[\\da-f]{${size * 2}})+$`, "i"), size, prefix: "0x" }),
  ),
  { line: /^( +[0-3][0-7]{2})+$/, size: 1, prefix: "0o" },
  { line: /^( +[01][0-7]{5})+$/, size: 2, prefix: "0o" },
  { line: /^( +[0-3][0-7]{10})+$/, size: 4, prefix: "0o" },
  { line: /^( (?: {2}\d| [1-9]\d|1\d\d|2[0-4]\d|25[0-5]))+$/, size: 1, prefix: "" },
  { line: /^( [ \d]{4}\d)+$/, size: 2, prefix: "" },
  { line: /^( [ \d]{9}\d)+$/, size: 4, prefix: "" },
];

/** One byte of `od -c`: four columns with a character, a C escape or three octal digits. */
const CHARACTER = / {3}([ -~])| {2}\\([0abtnvfr])| ([0-3][0-7]{2})/gy;
const ESCAPES = "0______abtnvfr";

interface Row {
  readonly offset: string;
  readonly text: string;
  /** Whether a `*` follows, which stands for repeats of this row. */
  isRepeated: boolean;
}

/** Gives undefined if the lines are not such a dump. */
export function parseOd(lines: readonly string[], name: string): Uint8Array | undefined {
  const rows = rowsOf(lines);
  // Offsets have eight digits only from 2 MiB on. A dump that starts with eight is that of `hexdump -C`.
  if (rows === undefined || rows[0]?.offset.length === 8) return undefined;
  // An offset of six digits could also be three bytes of plain hex, but one of seven cannot.
  const isCertain = rows[0]?.offset.length === 7 || rows.some(({ isRepeated }) => isRepeated);
  if (!isCertain && rows.length === 1) return undefined;
  const contents = contentsOf(rows);
  if (contents !== undefined) {
    for (const radix of rows[0]?.offset.length === 6 ? [16] : [8, 16, 10]) {
      const bytes = join(rows, contents, radix, name);
      if (bytes !== undefined) return bytes;
    }
  }
  if (!isCertain && (rows[0]?.offset !== "000000" || rows.at(-1)?.text !== "")) return undefined;
  const reason = contents ? "its offsets do not match its bytes" : "its numbers are of a type that cannot be read";
  throw new CodingError(`${name}: this looks like the output of od, but ${reason}; ${ADVICE}`);
}

function rowsOf(lines: readonly string[]): Row[] | undefined {
  const rows: Row[] = [];
  for (const line of lines) {
    const last = rows.at(-1);
    const [, offset, text = ""] = LINE.exec(line) ?? [];
    if (offset !== undefined) rows.push({ offset, text: text.replace(OD_LETTERS, ""), isRepeated: false });
    else if (line === "*" && last !== undefined) last.isRepeated = true;
    // With several types, as in `od -tx1 -c`, indented lines show the same bytes again.
    else if (line.trim() !== "" && (last === undefined || !line.startsWith("      "))) return undefined;
  }
  return rows[0]?.text.trim() ? rows : undefined;
}

/** The bytes of each row. */
function contentsOf(rows: readonly Row[]): Buffer[] | undefined {
  const texts = rows.map(({ text }) => text.trimEnd());
  const type = NUMBER_TYPES.find(({ line }) => texts.every((text) => text === "" || line.test(text)));
  if (type !== undefined) return texts.map((text) => numbersOf(text, type));
  const contents = rows.map(({ text }) => charactersOf(text));
  return contents.every((bytes) => bytes !== undefined) ? contents : undefined;
}

function numbersOf(text: string, { size, prefix }: NumberType): Buffer {
  const numbers = text.match(/\S+/g) ?? [];
  const bytes = Buffer.alloc(numbers.length * size + 8);
  for (const [index, digits] of numbers.entries()) bytes.writeBigUInt64LE(BigInt(prefix + digits), index * size);
  return bytes.subarray(0, numbers.length * size);
}

function charactersOf(text: string): Buffer | undefined {
  const codes = [...text.matchAll(CHARACTER)].map(([, plain, escaped, octal = ""]) => {
    return plain?.charCodeAt(0) ?? (escaped === undefined ? Number.parseInt(octal, 8) : ESCAPES.indexOf(escaped));
  });
  return codes.length * 4 === text.length ? Buffer.from(codes) : undefined;
}

/** Gives undefined if the offsets do not fit the rows when they are read in this radix. */
function join(rows: readonly Row[], contents: readonly Buffer[], radix: number, name: string): Uint8Array | undefined {
  const offsets = rows.map(({ offset }) => Number(`${radix === 16 ? "0x" : radix === 8 ? "0o" : ""}${offset}`));
  const sizes: number[] = [];
  for (const [index, { length }] of contents.entries()) {
    const size = index + 1 < rows.length ? (offsets[index + 1] as number) - (offsets[index] as number) : length;
    // The last number of a dump is filled up with zeros, which the length then leaves out.
    const isCut =
      contents[index + 1]?.length === 0 &&
      size > length - 8 &&
      size > 0 &&
      size < length &&
      !contents[index]?.subarray(size).some(Boolean);
    if (rows[index]?.isRepeated ? !(size > length && size % length === 0) : size !== length && !isCut) return undefined;
    sizes.push(size);
  }
  checkExpandedSize(
    sizes.reduce((sum, size) => sum + size, 0),
    name,
  );
  return Buffer.concat(
    contents.map((bytes, index) => Buffer.alloc(sizes[index] as number, bytes.length > 0 ? bytes : 0)),
  );
}

/** How many times a `*` repeats a line of `lineSize` bytes, if `missing` bytes lie between it and the next line. */
export function countRepeats(missing: number, lineSize: number, sizeSoFar: number, place: string): number {
  if (!(missing > 0 && missing % lineSize === 0)) {
    throw new CodingError(`${place}: the dump does not say how many lines the * stands for; make it with -v`);
  }
  checkExpandedSize(sizeSoFar + missing, place);
  return missing / lineSize;
}

function checkExpandedSize(size: number, place: string): void {
  if (size <= MAX_FILE_BYTES) return;
  throw new CodingError(`${place}: the dump stands for ${size} bytes, and the limit is ${MAX_FILE_BYTES >> 20} MiB`);
}
