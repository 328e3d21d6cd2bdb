import { limits } from "../common/limits.js";
import type { Span } from "../common/source.js";
import type { Library } from "./library.js";

/** Counts repeated work. Versions, composition and long constants can square a library's size. */
export function chargeExpansion(library: Library, amount: number, span: Span): void {
  library.expansion += amount;
  if (library.expansion > limits.expansion) library.run.reporter.abort("expandsTooFar", span, limits.expansion);
}
