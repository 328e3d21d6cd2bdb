import { limits } from "./limits.js";
import type { Library } from "./model.js";
import type { Span } from "./source.js";

/** Counts repeated work. Versions, composition and long constants can square a library's size. */
export function chargeExpansion(library: Library, amount: number, span: Span): void {
  library.expansion += amount;
  if (library.expansion > limits.expansion) library.run.reporter.abort("expandsTooFar", span, limits.expansion);
}
