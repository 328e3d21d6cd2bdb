import { closeSync, constants, fstatSync, openSync, readFileSync } from "node:fs";
import { decodeText } from "./decode-text.js";
import { attempt, FileError } from "./file-error.js";

const MIB = 1024 * 1024;

/** The largest file that is read unless the caller sets another limit. */
export const MAX_FILE_BYTES = 16 * MIB;

export interface ReadOptions {
  readonly maxBytes?: number;
}

/** Reads a regular file. A folder, pipe, device or oversized file throws a {@link FileError} at once. */
export function readBytes(path: string, { maxBytes = MAX_FILE_BYTES }: ReadOptions = {}): Uint8Array {
  return attempt("read", path, () => {
    // Without O_NONBLOCK, opening a pipe waits for a writer.
    const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const stats = fstatSync(descriptor);
      if (stats.isDirectory()) throw new FileError(path, "cannot read: it is a folder, not a file");
      if (!stats.isFile()) throw new FileError(path, "cannot read: it is a pipe or device, not a regular file");
      if (stats.size > maxBytes) {
        const limit = maxBytes % MIB === 0 ? `${maxBytes / MIB} MiB` : `${maxBytes} bytes`;
        throw new FileError(path, `the file is too large: it has ${stats.size} bytes, and the limit is ${limit}`);
      }
      return readFileSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  });
}

/** Reads a text file as people save it: see {@link readBytes} and {@link decodeText}. */
export function readText(path: string, options?: ReadOptions): string {
  return decodeText(readBytes(path, options), path);
}
