import { unicodeEscape } from "../../text/index.js";
import type { Source, Span } from "../common/source.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { Dialect } from "./nodes.js";
import { readString } from "./strings.js";

export interface Token extends Span {
  /** An "invalid" token has been reported already. FIDL reserves no words, so keywords are words too. */
  readonly kind: "word" | "number" | "string" | "doc" | "symbol" | "invalid" | "end";
  /** The content of a string or doc comment; otherwise the source text. */
  readonly text: string;
}

const SPACE = /[ \t\r\n]+/y;
const COMMENT = /\/\/[^\n]*/y;
const DOC_LINE = /\/\/\/(?!\/)[^\n]*/y;
const BLANK_LINE = /(?:^|\n)[ \t\r]*\n/;
const STRAY = /[^\sA-Za-z0-9"/()[\]{}<>@.,;:?=&|-]+|[\s\S]/y;
const PATTERNS = [
  ["word", /[A-Za-z]\w*/y],
  ["symbol", /->|[()[\]{}<>@.,;:?=&|]/y],
  ["number", /[-\d][-\d_.a-fA-FxX]*/y],
] as const;

/** Cuts a file into tokens, on demand. */
export class Lexer {
  private readonly source: Source;
  private readonly dialect: Dialect;
  private readonly reporter: Reporter;
  private at = 0;

  constructor(source: Source, dialect: Dialect, reporter: Reporter) {
    this.source = source;
    this.dialect = dialect;
    this.reporter = reporter;
  }

  next(): Token {
    this.skipBlank();
    const { text } = this.source;
    const start = this.at;
    if (start >= text.length) return this.token("end", start, "");
    for (const [kind, pattern] of PATTERNS) {
      if (this.skip(pattern)) return this.token(kind, start, text.slice(start, this.at));
    }
    if (text[start] === '"') {
      const { value, end } = readString(this.source, start, this.dialect, this.reporter);
      this.at = end;
      return this.token(value === undefined ? "invalid" : "string", start, value ?? "");
    }
    if (this.sees(DOC_LINE)) return this.docComment();
    this.skip(STRAY);
    const stray = this.token("invalid", start, text.slice(start, this.at));
    // Text pasted from a web page often has no-break spaces, which would look like the ordinary kind in the message.
    const shown = stray.text.replace(/\p{Zs}/gu, unicodeEscape);
    const hint = shown === stray.text ? undefined : "Write an ordinary space.";
    this.reporter.report("invalidCharacter", stray, shown, hint);
    return stray;
  }

  /** All the `///` lines before the next token make one doc comment. */
  private docComment(): Token {
    const { text } = this.source;
    const start = this.at;
    let content = "";
    for (;;) {
      const line = this.at;
      this.skip(DOC_LINE);
      content += `${text.slice(line + 3, this.at)}\n`;
      const end = this.at;
      this.skipBlank();
      if (!this.sees(DOC_LINE)) return { kind: "doc", source: this.source, start, end, text: content };

      const gap = text.slice(end + 1, this.at);
      const span = { source: this.source, start: line, end };
      if (gap.includes("/")) this.reporter.report("commentInDoc", span);
      if (BLANK_LINE.test(gap)) this.reporter.report("blankLineInDoc", span);
    }
  }

  private skipBlank(): void {
    do this.skip(SPACE);
    while (this.source.text[this.at] === "/" && !this.sees(DOC_LINE) && this.skip(COMMENT));
  }

  private sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return pattern.test(this.source.text);
  }

  private skip(pattern: RegExp): boolean {
    const found = this.sees(pattern);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private token(kind: Token["kind"], start: number, text: string): Token {
    return { kind, source: this.source, start, end: this.at, text };
  }
}
