import { FileError } from "../../files/index.js";
import type { Item } from "./resource.js";

/** Whose rules turn the content of a `<string>` into text. */
export type TextRules = "android" | "fuchsia";

interface Segment {
  text: string;
  /** Whether a styling tag stands between the segment before and this one. */
  readonly afterSpan: boolean;
}

const NOT_BLANK = /[^ \t\r\n]/;
const ANDROID_TOKEN = /\\u[\da-fA-F]{4}|\\.?|"|[ \t\r\n]+|[^\\" \t\r\n]+/gs;
const ANDROID_ESCAPES = new Map([
  ["n", "\n"],
  ["t", "\t"],
]);

/** Fuchsia's reading: blank runs are dropped, and the rest is joined untouched. */
export function fuchsiaText({ runs, styled }: Item): string {
  const filled = runs.map((run) => NOT_BLANK.test(run.text));
  const first = filled.indexOf(true);
  const last = filled.lastIndexOf(true);
  // Fuchsia refuses styled text, so there the space in "<b>a</b> <i>b</i>" can stay without changing an id.
  const kept = runs.filter((_, index) => filled[index] || (styled && index > first && index < last));
  return kept.map((run) => run.verbatim).join("");
}

/**
 * Android's reading, as aapt2 has it: escapes are decoded, and white space collapses except between double quotes. Each
 * styling tag ends a quotation and starts the collapsing afresh, and only text without styling is trimmed.
 */
export function androidText(item: Item, file: string): string {
  let text = "";
  let quoted = false;
  let afterSpace = false;
  for (const segment of segmentsOf(item)) {
    if (segment.afterSpan) quoted = afterSpace = false;
    for (const [token] of segment.text.matchAll(ANDROID_TOKEN)) {
      const collapses: boolean = !quoted && !NOT_BLANK.test(token);
      if (collapses) text += afterSpace ? "" : " ";
      else if (token === '"') quoted = !quoted;
      else if (token === "\\u") throw new FileError(file, "\\u needs four hexadecimal digits", { line: item.line });
      else text += token.startsWith("\\") ? decodeEscape(token.slice(1)) : token;
      afterSpace = collapses;
    }
  }
  if (!text.isWellFormed()) throw new FileError(file, "a \\u escape gives half of a character", { line: item.line });
  return text;
}

/** Whether an item has a tag that Android takes for styling. */
export function hasSpans({ tags }: Item): boolean {
  return tags.some(({ isSpan }) => isSpan);
}

/** The text between an item's tags. Comments and CDATA do not divide it. */
function segmentsOf(item: Item): Segment[] {
  const segments: Segment[] = [];
  let start = 0;
  let afterSpan = false;
  for (const { position, isSpan } of [...item.tags, { position: item.runs.length, isSpan: false }]) {
    const text = plainText({ runs: item.runs.slice(start, position) });
    if (text !== "") segments.push({ text, afterSpan });
    afterSpan = isSpan || (afterSpan && text === "");
    start = position;
  }
  const [first, last] = [segments[0], segments.at(-1)];
  if (first && last && !hasSpans(item)) {
    first.text = first.text.replace(/^[ \t\r\n]+/, "");
    last.text = last.text.replace(/(?<![ \t\r\n])[ \t\r\n]+$/, "");
  }
  return segments;
}

/** The content without its tags and comments. */
export function plainText({ runs }: Pick<Item, "runs">): string {
  return runs.map((run) => run.text).join("");
}

function decodeEscape(code: string): string {
  if (code.length === 5) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
  return ANDROID_ESCAPES.get(code) ?? code;
}
