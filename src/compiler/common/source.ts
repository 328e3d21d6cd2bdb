import { utf8Length } from "../../text/index.js";
import { lastIndexAtMost } from "./collections.js";

/** One `.fidl` file, already decoded. */
export interface SourceFile {
  /** Shown in diagnostics and in the IR's locations. */
  readonly name: string;
  /** It may have a byte-order mark, and CRLF line ends. */
  readonly text: string;
}

export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

/** A file's text without byte-order mark or CRLF, and the means to turn offsets into lines and columns. */
export class Source {
  readonly name: string;
  readonly text: string;
  private lineStarts: number[] | undefined;
  private byteOffsets: Uint32Array | "ascii" | undefined;

  constructor(file: SourceFile) {
    this.name = file.name;
    this.text = file.text.replace(/^\uFEFF/, "").replaceAll("\r\n", "\n");
  }

  /** The line, counted from 1, that holds `offset`, and the offset at which that line starts. */
  lineAt(offset: number): { line: number; start: number } {
    this.lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), (match) => match.index + 1)];
    const index = lastIndexAtMost(this.lineStarts, offset, (start) => start);
    return { line: index + 1, start: this.lineStarts[index] ?? 0 };
  }

  /** The UTF-8 size of the text between two offsets. */
  bytesBetween(start: number, end: number): number {
    this.byteOffsets ??= /[\u0080-\uffff]/.test(this.text) ? byteOffsets(this.text) : "ascii";
    if (this.byteOffsets === "ascii") return end - start;
    return (this.byteOffsets[end] ?? 0) - (this.byteOffsets[start] ?? 0);
  }
}

function byteOffsets(text: string): Uint32Array {
  const offsets = new Uint32Array(text.length + 1);
  for (let index = 0, total = 0; index < text.length; index++) {
    total += utf8Length(text.charAt(index));
    offsets[index + 1] = total;
  }
  return offsets;
}

export function textOf(span: Span): string {
  return span.source.text.slice(span.start, span.end);
}

export function spanning(first: Span, last: Span): Span {
  return { source: first.source, start: first.start, end: last.end };
}

/** A stretch of a source file. Lines and columns count from 1; columns and lengths are in UTF-16 code units. */
export interface Place {
  /** The name of the source file. */
  file: string;
  /** Counted from 1. */
  line: number;
  /** Counted from 1, in UTF-16 code units. */
  column: number;
  /** In UTF-16 code units. */
  length: number;
}

export function placeOf(span: Span): Place {
  const { line, start } = span.source.lineAt(span.start);
  return { file: span.source.name, line, column: span.start - start + 1, length: span.end - span.start };
}
