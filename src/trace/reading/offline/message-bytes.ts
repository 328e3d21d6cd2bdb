// A message as a user gives it: binary, or hex in one of the forms that tools print.

import { decodeText, FileError } from "../../../files/index.js";
import { quote } from "../../../text/index.js";
import { CodingError } from "./coding-error.js";
import { countRepeats, OD_LETTERS, parseOd } from "./od.js";

/** Input that reads as text is hex, since nearly any FIDL encoding has zero bytes in it. */
export function bytesFrom(input: Uint8Array, name: string, form?: "hex" | "binary"): Uint8Array {
  if (form === "binary") return input;
  const text = form === "hex" ? decodeText(input, name) : asText(input);
  return text === undefined ? input : parseText(text.split(/\r\n?|\n/), name);
}

function parseText(lines: readonly string[], name: string): Uint8Array {
  return parseOd(lines, name) ?? parseHex(lines, name);
}

function asText(input: Uint8Array): string | undefined {
  let text: string;
  try {
    text = decodeText(input, "");
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    // UTF-16 without a byte-order mark. Binary data could look like that too, so it must be hex throughout.
    const wide = Buffer.from(input).toString("utf16le");
    return input.length >= 32 && /^[\da-fx\s,]+$/i.test(wide) ? wide : undefined;
  }
  // A txid can look like a UTF-16 byte-order mark, and then the rest of the message reads as control characters.
  return /(?![\t\n])\p{Cc}/u.test(text) ? undefined : text;
}

/** Such as "00000010: ", as xxd begins a line, or "00000010  " before single bytes, as `hexdump -C` does. */
const DUMP_OFFSET = /^\s*(?:0x)?[\da-f]{4,16}: |^[\da-f]{8} {2}(?=[\da-f]{2} )/i;
const LONGEST_DUMP_LINE = 400;
const COMMENT = /(?:\/\/|#).*/;
/** Captures the digits of a single byte after 0x or \x, a run of digits, or a character that has no place. */
const TOKEN = /(?:0x|\\x)([\da-f]{1,2})(?![\da-f])|(?:0x)?([\da-f]+)|[\s,;:[\]{}()"'_-]+|(.)/giu;

function parseHex(lines: readonly string[], name: string): Uint8Array {
  const isDump = DUMP_OFFSET.test(lines.find((line) => line.trim() !== "") ?? "");
  let digits = "";
  let lastLine = "";
  for (const [index, whole] of lines.entries()) {
    if (isDump && whole === "*") {
      // The line before is repeated up to the offset of the line after.
      const missing = Number.parseInt(lines[index + 1] ?? "", 16) - digits.length / 2;
      digits += lastLine.repeat(countRepeats(missing, lastLine.length / 2, digits.length / 2, `${name}:${index + 1}`));
      continue;
    }
    // `hexdump -C` ends with the length.
    if (isDump && /^[\da-f]{8}$/i.test(whole) && digits.length === 2 * Number.parseInt(whole, 16)) continue;
    const line = (isDump ? bytesOfDump(whole) : whole.replace(OD_LETTERS, "")).replace(COMMENT, "");
    lastLine = "";
    for (const { 0: token, 1: byte, 2: run, 3: stray, index: at } of line.matchAll(TOKEN)) {
      if (stray !== undefined || (run !== undefined && run.length % 2 !== 0)) {
        const place = `${name}:${index + 1}:${at + 1}`;
        throw new CodingError(`${place}: ${describeBadToken(token, stray !== undefined)}`);
      }
      lastLine += byte?.padStart(2, "0") ?? run ?? "";
    }
    digits += lastLine;
  }
  return Buffer.from(digits, "hex");
}

/** Blanks the offset of a line of a dump, and drops the column that shows its bytes as letters. */
function bytesOfDump(whole: string): string {
  const line = whole.replace(DUMP_OFFSET, (offset) => " ".repeat(offset.length));
  if (line.length > LONGEST_DUMP_LINE) return line;
  for (const { index } of line.matchAll(/(?<=\S) {2}/g)) {
    const bytes = Buffer.from(line.slice(0, index).replaceAll(" ", ""), "hex");
    const letters = bytes.toString("latin1").replace(/[^ -~]/g, ".");
    // Letters can look like hex, so they are known by matching the bytes.
    if ([letters.trim(), `|${letters}|`].includes(line.slice(index).trim())) return line.slice(0, index);
  }
  return line;
}

function describeBadToken(token: string, isStray: boolean): string {
  if (token === "*") return "the dump leaves out repeated lines; make it with -v";
  if (isStray) return `${quote(token)} is not a hex digit; if the input is binary, pass --binary`;
  return `a byte takes two hex digits, and ${token.length > 20 ? `this run of ${token.length}` : `"${token}"`} has one over`;
}
