import JSON5 from "json5";
import { FileError, readText } from "../../../files/index.js";
import { printable } from "../../../text/index.js";
import type { Diagnostics } from "../model/diagnostics.js";
import { LIMITS } from "../model/limits.js";
import { setOrigin } from "../model/places.js";
import { showValue } from "../model/values.js";

export const TOO_DEEP = `values are nested more than ${LIMITS.nesting} deep`;

/** Reads a file of JSON5. Gives undefined after reporting why it cannot be read. */
export function readSource(file: string, diagnostics: Diagnostics): string | undefined {
  try {
    return readText(file, { maxBytes: LIMITS.bytes });
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    diagnostics.add(error.line === undefined ? { file } : { file, line: error.line }, error.reason);
    return undefined;
  }
}

/** Says under which top-level keys an integer that is too large for a number becomes a bigint. */
type UsesBigInts = (key: unknown) => boolean;

/** Parses JSON5 and records the line of every part. Gives undefined after reporting text that is unusable. */
export function parseDocument(
  source: string,
  file: string,
  diagnostics: Diagnostics,
  usesBigInts: UsesBigInts,
): unknown {
  const text = source.replace(/\r\n?/g, "\n");
  const deepLine = lineTooDeep(text);
  if (deepLine !== undefined) {
    diagnostics.add({ file, line: deepLine }, TOO_DEEP);
    return undefined;
  }
  let value: unknown;
  try {
    value = JSON5.parse(text);
  } catch (error) {
    const { message, lineNumber } = error as SyntaxError & { lineNumber?: number };
    const cause = text.trim() === "" ? "the file is empty" : printable(message.replace(/^JSON5: /, ""));
    diagnostics.add({ file, line: lineNumber ?? 1 }, `not valid JSON5: ${cause}${commaAdvice(text, lineNumber)}`);
    return undefined;
  }
  annotate(text, value, file, diagnostics, usesBigInts);
  return value;
}

/** The parser reports a missing comma on the following line, so this names the line that lacks the comma. */
function commaAdvice(text: string, errorLine: number | undefined): string {
  let previous = { token: ",", line: 0 };
  for (const current of tokens(text)) {
    if (current.line === errorLine) {
      const isMissing = !/^[{[,]$/.test(previous.token) && !/^[}\],]$/.test(current.token);
      return isMissing ? `; is a comma missing at the end of line ${previous.line}?` : "";
    }
    previous = current;
  }
  return "";
}

function lineTooDeep(text: string): number | undefined {
  let depth = 0;
  for (const { token, line } of tokens(text)) {
    if (token === "}" || token === "]") depth--;
    else if ((token === "{" || token === "[") && ++depth > LIMITS.nesting) return line;
  }
  return undefined;
}

/** An object or array whose closing bracket the scan has not reached. */
interface OpenNode {
  readonly node: unknown;
  readonly lines: Map<string | number, number>;
  /** The member being read: an index in an array, a key in an object, undefined before a key. */
  key: string | number | undefined;
}

// The json5 package reports no positions and rounds large integers, so the valid text is scanned beside its value.
function annotate(text: string, root: unknown, file: string, diagnostics: Diagnostics, usesBigInts: UsesBigInts): void {
  const open: OpenNode[] = [];
  for (const { token, line } of tokens(text)) {
    const top = open.at(-1);
    if (token === "}" || token === "]") {
      open.pop();
    } else if (top && token === ",") {
      top.key = typeof top.key === "number" ? top.key + 1 : undefined;
    } else if (top && top.key === undefined) {
      top.key = /["'\\]/.test(token) ? (Object.keys(JSON5.parse(`{${token}:0}`))[0] ?? "") : token;
      const first = top.lines.get(top.key);
      if (first)
        diagnostics.add({ file, line }, `the key ${showValue(top.key)} is given twice, first on line ${first}`);
      top.lines.set(top.key, line);
    } else {
      if (typeof top?.key === "number") top.lines.set(top.key, line);
      if (top && usesBigInts(open[0]?.key)) restoreInteger(top, token);
      if (token !== "{" && token !== "[") continue;
      const node = top ? ownMember(top.node, top.key ?? "") : root;
      const lines = new Map<string | number, number>();
      if (typeof node === "object" && node) setOrigin(node, { place: { file, line }, lines });
      open.push({ node, lines, key: token === "[" ? 0 : undefined });
    }
  }
}

/** Replaces the current member of `parent` with the exact value of `token`, if the parser had to round it. */
function restoreInteger({ node, key = "" }: OpenNode, token: string): void {
  const parsed = ownMember(node, key);
  if (typeof parsed !== "number" || Number.isSafeInteger(parsed)) return;
  const [, sign, digits] = /^([+-]?)(\d{1,40}|0x[\da-f]{1,40})$/i.exec(token) ?? [];
  if (digits) Reflect.set(node as object, key, sign === "-" ? -BigInt(digits) : BigInt(digits));
}

// A key given twice makes the text differ from the value, so the member may be absent.
function ownMember(node: unknown, key: string | number): unknown {
  return typeof node === "object" && node && Object.hasOwn(node, key) ? Reflect.get(node, key) : undefined;
}

/** The tokens of JSON5, without comments and colons. In invalid text, the tokens may end early. */
function* tokens(text: string): Generator<{ token: string; line: number }> {
  const lexeme = /[\s:]+|\/\/.*|\/\*[\s\S]*?\*\/|([{}[\],"']|[^\s{}[\],:/]+)/y;
  let line = 1;
  for (let start = 0; start < text.length; ) {
    lexeme.lastIndex = start;
    const token = lexeme.exec(text)?.[1];
    let end = lexeme.lastIndex || text.length;
    if (token === '"' || token === "'") {
      while (end < text.length && text[end] !== token) end += text[end] === "\\" ? 2 : 1;
      end++;
    }
    if (token) yield { token: text.slice(start, end), line };
    for (; start < end; start++) if (text[start] === "\n") line++;
  }
}
