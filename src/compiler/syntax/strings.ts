import type { Source, Span } from "../common/source.js";
import { hints } from "../diagnostics/catalogue.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { Dialect } from "./nodes.js";

const SIMPLE_ESCAPES: Record<string, string> = { "\\": "\\", '"': '"', n: "\n", r: "\r", t: "\t" };
const HEX_DIGITS = /[0-9a-fA-F]*/y;
const REST_OF_STRING = /[^"]*"(?=[;,)])/y;

interface Piece {
  /** Absent after an error that leaves the end of the string unknown. */
  value: string | undefined;
  end: number;
}

/** Reads the string literal whose opening quote is at `start`. */
export function readString(source: Source, start: number, dialect: Dialect, reporter: Reporter): Piece {
  const { text } = source;
  // In 2022 nothing between the quotes was checked.
  const checked = dialect !== "2022";
  let value = "";
  let copied = start + 1;
  for (let at = copied; at < text.length; ) {
    const character = text.charAt(at);
    if (character === '"') return { value: value + text.slice(copied, at), end: at + 1 };
    if (character === "\\") {
      const piece = readEscape(source, at, checked ? reporter : undefined);
      value += text.slice(copied, at) + (piece.value ?? text.slice(at, piece.end));
      at = copied = piece.end;
      continue;
    }
    if (checked && (character === "\n" || character === "\r")) {
      // Either the closing quote was forgotten, or the string really spans lines, as it could in 2022.
      REST_OF_STRING.lastIndex = at;
      const goesOn = REST_OF_STRING.test(text);
      reporter.report("lineBreakInString", { source, start, end: at }, goesOn ? hints.dialect2022 : undefined);
      return { value: undefined, end: goesOn ? REST_OF_STRING.lastIndex : at };
    }
    if (checked && character < " ") {
      const hex = character.charCodeAt(0).toString(16);
      reporter.report("controlCharacterInString", { source, start: at, end: at + 1 }, hex);
    }
    at++;
  }
  reporter.report("expectedToken", { source, start, end: text.length }, "a closing quote", "the end of the file");
  return { value: undefined, end: text.length };
}

function readEscape(source: Source, start: number, reporter: Reporter | undefined): Piece {
  const { text } = source;
  const upTo = (end: number): Span => ({ source, start, end });
  const letter = text.charAt(start + 1);
  if (letter < " ") return { value: undefined, end: start + 1 };
  if (letter !== "u") {
    const value = SIMPLE_ESCAPES[letter];
    if (value === undefined) reporter?.report("invalidEscape", upTo(start + 2), `\\${letter}`, hints.dialect2022);
    return { value, end: start + 2 };
  }
  if (text[start + 2] !== "{") {
    return { value: reporter?.report("escapeWithoutBraces", upTo(start + 2)), end: start + 2 };
  }

  HEX_DIGITS.lastIndex = start + 3;
  const digits = HEX_DIGITS.exec(text)?.[0] ?? "";
  const close = start + 3 + digits.length;
  const next = text.charAt(close);
  if (next !== "}") {
    if (next === '"' || next < " ") reporter?.report("escapeNotClosed", upTo(close));
    else reporter?.report("invalidHexDigit", { source, start: close, end: close + 1 }, next);
    return { value: undefined, end: close };
  }
  const end = close + 1;
  const codePoint = Number.parseInt(digits, 16);
  if (digits === "") reporter?.report("escapeEmpty", upTo(end));
  else if (digits.length > 6) reporter?.report("escapeTooLong", upTo(end));
  else if (codePoint > 0x10ffff) reporter?.report("escapeTooLarge", upTo(end), digits);
  else return { value: String.fromCodePoint(codePoint), end };
  return { value: undefined, end };
}
