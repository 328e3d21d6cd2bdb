import { FileError } from "../../files/index.js";
import type { Item } from "./resource.js";

/** Whose rules turn the content of a `<string>` into text. */
export type TextRules = "android" | "fuchsia";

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

/** Android's reading: escapes are decoded, and white space is trimmed and collapsed except between double quotes. */
export function androidText(item: Item, file: string): string {
  let text = "";
  let quoted = false;
  let started = false;
  let spaceDue = false;
  for (const [token] of plainText(item).matchAll(ANDROID_TOKEN)) {
    if (!quoted && !NOT_BLANK.test(token)) {
      spaceDue = started;
      continue;
    }
    if (spaceDue) text += " ";
    started = true;
    spaceDue = false;
    if (token === '"') quoted = !quoted;
    else if (token === "\\u") throw new FileError(file, "\\u needs four hexadecimal digits", { line: item.line });
    else text += token.startsWith("\\") ? decodeEscape(token.slice(1)) : token;
  }
  if (!text.isWellFormed()) throw new FileError(file, "a \\u escape gives half of a character", { line: item.line });
  return text;
}

/** The content without its tags and comments. */
export function plainText({ runs }: Item): string {
  return runs.map((run) => run.text).join("");
}

function decodeEscape(code: string): string {
  if (code.length === 5) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
  return ANDROID_ESCAPES.get(code) ?? code;
}
