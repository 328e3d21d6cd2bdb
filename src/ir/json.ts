import { parse } from "lossless-json";
import { IrError } from "./ir-error.js";

/** How deeply arrays and objects may nest. Everything that walks the IR is recursive, and relies on this. */
const MAX_JSON_DEPTH = 256;

const MAX_INTEGER_DIGITS = 20;

/** Parses JSON. An integer that a number would round becomes a bigint. */
export function parseJson(text: string, file: string): unknown {
  refuseDeepNesting(text, file);
  try {
    // fidlc repeats `experimental_maybe_from_alias` in a method that names both of its payloads through aliases.
    return parse(text, null, { parseNumber, onDuplicateKey: ({ newValue }) => newValue });
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const [, reason = error.message, offset = "0"] = /^(.*) at position (\d+)$/s.exec(error.message) ?? [];
    throw new IrError(file, `not valid JSON: ${reason.slice(0, 200)}`, positionOf(text, Number(offset)));
  }
}

function parseNumber(digits: string): number | bigint {
  const value = Number(digits);
  const isLong = !Number.isSafeInteger(value) && digits.length <= MAX_INTEGER_DIGITS && /^-?\d+$/.test(digits);
  return isLong ? BigInt(digits) : value;
}

function refuseDeepNesting(text: string, file: string): void {
  let depth = 0;
  let inString = false;
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === '"') inString = !inString;
    else if (inString) i += character === "\\" ? 1 : 0;
    else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > MAX_JSON_DEPTH) {
      throw new IrError(file, `the JSON nests more than ${MAX_JSON_DEPTH} levels deep`, positionOf(text, i));
    }
  }
}

function positionOf(text: string, offset: number): { line: number; column: number } {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf("\n"); end >= 0 && end < offset; end = text.indexOf("\n", end + 1)) {
    line++;
    lineStart = end + 1;
  }
  return { line, column: offset - lineStart + 1 };
}
