import { limits } from "../common/limits.js";
import { type Source, type Span, spanning } from "../common/source.js";
import { type DiagnosticKind, hints } from "../diagnostics/catalogue.js";
import type { Arguments, Reporter } from "../diagnostics/reporter.js";
import { Lexer, type Token } from "./lexer.js";
import type { Dialect, Reference } from "./nodes.js";

export interface SyntaxOptions {
  readonly dialect: Dialect;
  readonly overlays: boolean;
  readonly reporter: Reporter;
  /** Counts over all files parsed with these options, so that a huge library is refused before it is all in memory. */
  statements: number;
}

/** Unwinds to the enclosing statement, after its error has been reported. */
class Unparsable extends Error {}

/** The parser's position in a file, and its means of reporting errors and carrying on after them. */
export class Cursor {
  readonly options: SyntaxOptions;
  token: Token;
  previous: Token;
  private readonly lexer: Lexer;
  private readonly ahead: Token[] = [];
  private openBraces = 0;
  private nesting = 0;

  constructor(source: Source, options: SyntaxOptions) {
    this.options = options;
    this.lexer = new Lexer(source, options.dialect, options.reporter);
    this.token = this.previous = this.lexer.next();
  }

  get is2022(): boolean {
    return this.options.dialect === "2022";
  }

  /** The current token, for a message. */
  get found(): string {
    const { kind, text } = this.token;
    if (kind === "end") return "the end of the file";
    if (kind === "doc") return "a doc comment";
    return kind === "string" ? "a string" : `'${text}'`;
  }

  /** A hint if the current token belongs only to the syntax that FIDL had before 2022's. */
  get ancientHint(): string | undefined {
    return this.sees("[") || this.sees("?") ? hints.ancient : undefined;
  }

  peek(distance: number): Token {
    while (this.ahead.length < distance) this.ahead.push(this.lexer.next());
    return this.ahead[distance - 1] ?? this.token;
  }

  advance(): Token {
    if (this.sees("{")) this.openBraces++;
    else if (this.sees("}") && this.openBraces > 0) this.openBraces--;
    this.previous = this.token;
    this.token = this.ahead.shift() ?? this.lexer.next();
    return this.previous;
  }

  /** Whether the token at `distance` is this word or symbol. */
  sees(text: string, distance = 0): boolean {
    const token = distance === 0 ? this.token : this.peek(distance);
    return token.text === text && (token.kind === "symbol" || token.kind === "word");
  }

  seesKind(kind: Token["kind"]): boolean {
    return this.token.kind === kind;
  }

  accept(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.advance();
    return seen;
  }

  expect(symbol: string, hint?: string): void {
    if (!this.accept(symbol))
      this.fail("expectedToken", this.token, `'${symbol}'`, this.found, hint ?? this.ancientHint);
  }

  expectKeyword(keyword: string, hint?: string): void {
    if (!this.accept(keyword)) this.fail("expectedKeyword", this.token, keyword, this.found, this.ancientHint ?? hint);
  }

  name(): Token {
    const { token } = this;
    if (token.kind !== "word") this.fail("expectedToken", token, "a name", this.found, this.ancientHint);
    if (token.text.length > limits.nameLength) this.fail("nameTooLong", token, limits.nameLength);
    if (token.text.endsWith("_")) this.options.reporter.report("invalidIdentifier", token, token.text);
    return this.advance();
  }

  dottedName(): Reference {
    const first = this.name();
    const parts = [first.text];
    let length = first.text.length;
    while (this.accept(".")) {
      parts.push(this.name().text);
      length += this.previous.text.length + 1;
      if (length > limits.nameLength) this.fail("nameTooLong", this.since(first), limits.nameLength);
    }
    return { parts, span: this.since(first) };
  }

  /** The span from `first` to the last token taken. */
  since(first: Span): Span {
    return first === this.previous ? first : spanning(first, this.previous);
  }

  /** Reports an error and abandons the statement. */
  fail<K extends DiagnosticKind>(kind: K, span: Span, ...values: Arguments<K>): never {
    const alreadyReported = span === this.token && this.seesKind("invalid");
    if (!alreadyReported) this.options.reporter.report(kind, span, ...values);
    throw new Unparsable();
  }

  /** All recursion in the parser goes through here. */
  nested<T>(parse: () => T): T {
    if (this.nesting >= limits.nesting) this.fail("nestedTooDeeply", this.token, limits.nesting);
    this.nesting++;
    try {
      return parse();
    } finally {
      this.nesting--;
    }
  }

  /** Parses something and its semicolon, as an {@link attempt}. */
  statement<T>(parse: () => T): T | undefined {
    const { options } = this;
    if (++options.statements > limits.elements) options.reporter.abort("libraryTooLarge", this.token, limits.elements);
    return this.attempt(() => {
      const result = parse();
      this.semicolon();
      return result;
    });
  }

  /** After an error in `parse`, skips to the next statement and gives `undefined`. */
  attempt<T>(parse: () => T): T | undefined {
    const level = this.openBraces;
    try {
      return parse();
    } catch (error) {
      // At the end of the file, errors from the enclosing statements would add nothing.
      if (!(error instanceof Unparsable) || (level > 0 && this.seesKind("end"))) throw error;
      this.skipStatement(level);
      return undefined;
    }
  }

  /** Parses statements between braces. */
  block<T>(parse: () => T): T[] {
    const results: T[] = [];
    this.expect("{");
    while (!this.sees("}") && !this.seesKind("end")) {
      const result = this.statement(parse);
      if (result !== undefined) results.push(result);
    }
    this.expect("}");
    return results;
  }

  /** As in fidlc, parsing carries on as if a missing semicolon were there. */
  private semicolon(): void {
    if (this.accept(";")) return;
    if (this.seesKind("invalid") || this.ancientHint) this.expect(";");
    this.options.reporter.report("expectedToken", this.previous, "';' after this", this.found);
  }

  private skipStatement(level: number): void {
    while (!this.seesKind("end")) {
      const atLevel = this.openBraces <= level;
      if (atLevel && level > 0 && this.sees("}")) return;
      const ends = atLevel && this.sees(";");
      this.advance();
      if (ends) return;
    }
  }
}
