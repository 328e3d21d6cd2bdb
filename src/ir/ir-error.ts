import { printable } from "../text/index.js";

/** JSON IR is malformed. The message names the file, and the line or the property that is wrong. */
export class IrError extends Error {
  override readonly name = "IrError";
  /** The name that `readIr` was given; from `writeIr`, the library's name. */
  readonly file: string;
  /** The message without the file and line. */
  readonly detail: string;
  /** Counted from 1. Only an error in the JSON's syntax or nesting has one. */
  readonly line: number | undefined;
  /** Counted from 1, where there is a line. */
  readonly column: number | undefined;

  /** The place is put in front of `detail` to make the message. */
  constructor(file: string, detail: string, position?: { line: number; column: number }) {
    super(printable(`${file}${position ? `:${position.line}:${position.column}` : ""}: ${detail}`));
    this.file = file;
    this.detail = detail;
    this.line = position?.line;
    this.column = position?.column;
  }
}
