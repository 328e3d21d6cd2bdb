import { isUtf8 } from "node:buffer";
import { FileError } from "./file-error.js";

const ADVICE = "save the file as UTF-8";
const REPLACEMENT = "\ufffd";

/**
 * Decodes UTF-8, or UTF-16 with a byte-order mark. The mark is dropped and each line ends in "\n".
 * Any other encoding throws a {@link FileError} about `name`, since a code page can only be guessed.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return decode(buffer, name).replace(/\r\n?/g, "\n");
}

function decode(bytes: Buffer, name: string): string {
  const mark = bytes.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") throw new FileError(name, `the text is UTF-32; ${ADVICE}`);
  if (mark.startsWith("fffe")) return decodeUtf16(bytes.subarray(2), "little-endian", name);
  if (mark.startsWith("feff")) return decodeUtf16(bytes.subarray(2), "big-endian", name);
  return decodeUtf8(mark.startsWith("efbbbf") ? bytes.subarray(3) : bytes, name);
}

function decodeUtf16(bytes: Buffer, order: "little-endian" | "big-endian", name: string): string {
  const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  const text = (order === "big-endian" ? units.swap16() : units).toString("utf16le");
  const broken = units.length < bytes.length ? text.length : text.search(/\p{Surrogate}/u);
  if (broken >= 0) throw errorAt(name, text, broken, `the UTF-16 text has half of a character; ${ADVICE}`);
  return text;
}

function decodeUtf8(bytes: Buffer, name: string): string {
  const text = bytes.toString("utf8");
  const zero = text.indexOf("\0");
  if (zero >= 0) {
    const reason = `found a zero byte, so this is binary data or UTF-16 without a byte-order mark; ${ADVICE}`;
    throw errorAt(name, text, zero, reason);
  }
  if (isUtf8(bytes)) return text;
  const { index, byte } = firstInvalid(bytes, text);
  const reason = `byte 0x${byte} is not valid UTF-8, so the encoding may be a code page such as Windows-1252; ${ADVICE}`;
  throw errorAt(name, text, index, reason);
}

/** Finds the first replacement character that decoding put in, as against those that the file really holds. */
function firstInvalid(bytes: Buffer, text: string): { index: number; byte: string } {
  let index = text.indexOf(REPLACEMENT);
  let offset = Buffer.byteLength(text.slice(0, index));
  while (bytes.toString("hex", offset, offset + 3) === "efbfbd") {
    const next = text.indexOf(REPLACEMENT, index + 1);
    offset += Buffer.byteLength(text.slice(index, next));
    index = next;
  }
  return { index, byte: bytes.toString("hex", offset, offset + 1) };
}

function errorAt(name: string, text: string, index: number, reason: string): FileError {
  const lines = text.slice(0, index).split(/\r\n?|\n/);
  return new FileError(name, reason, { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 });
}
