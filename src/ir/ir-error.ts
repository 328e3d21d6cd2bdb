/** JSON IR is malformed. The message names the file, and the line or the property at fault. */
export class IrError extends Error {
  override readonly name = "IrError";
  readonly file: string;
  /** The message without the file and line. */
  readonly reason: string;
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(file: string, reason: string, position?: { line: number; column: number }) {
    super(`${file}${position ? `:${position.line}:${position.column}` : ""}: ${reason}`);
    this.file = file;
    this.reason = reason;
    this.line = position?.line;
    this.column = position?.column;
  }
}
