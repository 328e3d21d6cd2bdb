// The one way to show users' text in errors, logs, generated code and pages. Browsers load this file too.

// Controls, invisible formatting (which can reorder a line), line separators and lone surrogates. A joiner that follows
// a non-ASCII character stays, because Persian, the Indic scripts and emoji are spelt with joiners.
const UNPRINTABLE = /(?!(?<=[^\p{ASCII}\p{C}])[\u200c\u200d])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

/** Writes every UTF-16 unit of `text` as a `\uXXXX` escape, which JSON and JavaScript read back. */
export function unicodeEscape(text: string): string {
  return text.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Escapes the characters that a terminal or an editor would obey or hide. The result is one line. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, unicodeEscape);
}

/** Like {@link printable}, but keeps tabs and newlines. JSON stays valid and keeps its value. */
export function printableLines(text: string): string {
  return text.replace(/[^\t\n]+/g, printable);
}

/** A printable JSON string literal. Text over `maxLength` is cut, and "..." follows the closing quote. */
export function quote(text: string, maxLength = Number.POSITIVE_INFINITY): string {
  if (text.length > maxLength) return `${quote(text.slice(0, maxLength).replace(/[\ud800-\udbff]$/, ""))}...`;
  return printable(JSON.stringify(text));
}

/** The size of well-formed text in UTF-8. */
export function utf8Length(text: string): number {
  let length = text.length;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    // Each half of a surrogate pair stands for two of its four bytes.
    if (code > 0x7f) length += code < 0x800 || (code & 0xf800) === 0xd800 ? 1 : 2;
  }
  return length;
}
