import { stringify } from "lossless-json";
import type { Library } from "./declarations.js";

/** Gives a library's IR as the JSON text that fidlc writes, with 64-bit numbers exact. */
export function writeIr(library: Library): string {
  return `${stringify(library, null, 2)}\n`;
}
