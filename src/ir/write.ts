import { stringify } from "lossless-json";
import type { Library } from "./declarations.js";
import { IrError } from "./ir-error.js";

/**
 * Gives a library's IR as the JSON text that fidlc writes, with 64-bit numbers exact.
 * Throws an {@link IrError} if that is longer than a string can be.
 */
export function writeIr(library: Library): string {
  try {
    return `${stringify(library, null, 2)}\n`;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new IrError(library.name, "the IR of this library is too large to write as JSON; split the library");
  }
}
