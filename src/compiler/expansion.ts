import { Abort } from "./diagnostics/reporter.js";
import { limits } from "./limits.js";
import type { Library } from "./model.js";
import type { Span } from "./source.js";

/** Counts repeated work. Versions and composition can square a library's size, and only they can. */
export function chargeExpansion(library: Library, amount: number, span: Span): void {
  library.expansion += amount;
  if (library.expansion <= limits.expansion) return;
  library.run.reporter.report("expandsTooFar", span, limits.expansion);
  throw new Abort();
}
