import { OFFICIAL_ATTRIBUTES } from "../evaluate/official-attributes.js";
import type { Library } from "../model/library.js";

/** Runs early, because a misspelt `@available` is often the cause of the errors that follow. */
export function warnOfAttributeTypos({ element, declarations, dialect, run }: Library): void {
  const officials = OFFICIAL_ATTRIBUTES[dialect];
  for (const { attributes } of [element, ...declarations.flatMap((parent) => [parent, ...parent.members])]) {
    for (const { name, span } of attributes) {
      const official = !officials.has(name) && [...officials.keys()].find((other) => isOneEditApart(name, other));
      if (official) run.reporter.report("attributeTypo", span, name, official);
    }
  }
}

function isOneEditApart(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  return a.slice(same + Number(a.length >= b.length)) === b.slice(same + Number(b.length >= a.length));
}
