import { types } from "node:util";
import { printable } from "../text/index.js";

/** A file could not be read or written. The message starts with the place: `path` or `path:line:column`. */
export class FileError extends Error {
  override readonly name = "FileError";
  readonly path: string;
  /** The message without the place. */
  readonly reason: string;
  readonly line: number | undefined;
  readonly column: number | undefined;
  /** The system's code, such as "ENOENT", where the system refused. */
  readonly code: string | undefined;

  constructor(path: string, reason: string, details: { line?: number; column?: number; cause?: unknown } = {}) {
    const { line, column, cause } = details;
    const place = [path, line, column].filter((part) => part !== undefined).join(":");
    super(printable(`${place}: ${reason}`), cause === undefined ? {} : { cause });
    this.path = path;
    this.reason = reason;
    this.line = line;
    this.column = column;
    this.code = systemCode(cause);
  }
}

const REASONS: Readonly<Record<string, string>> = {
  EACCES: "permission denied",
  EEXIST: "a file stands where a folder is needed",
  EISDIR: "it is a folder",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "the name is too long",
  ENOENT: "no such file or folder",
  ENOSPC: "the disk is full",
  ENOTDIR: "a file stands where a folder is needed",
  ENXIO: "it is not a regular file",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
};

/** The code of an error from `node:fs`. */
function systemCode(error: unknown): string | undefined {
  return types.isNativeError(error) && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

/** Runs `action`, and turns what the system throws into a {@link FileError} about `path`. */
export function attempt<T>(verb: "read" | "write", path: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    // Under Jest, the errors of Node's own modules are no instances of the global `Error`.
    if (cause instanceof FileError || !types.isNativeError(cause)) throw cause;
    throw new FileError(path, `cannot ${verb}: ${REASONS[systemCode(cause) ?? ""] ?? cause.message}`, { cause });
  }
}
