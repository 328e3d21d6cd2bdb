import { groupBy } from "../common/collections.js";
import { canonical } from "../common/names.js";
import { existsAt, MERGED, type Version, versionName } from "../common/versions.js";
import type { Library } from "../model/library.js";
import type { Element } from "../syntax/nodes.js";
import { OPENNESS, STRICTNESS } from "../syntax/parse-attributes.js";

interface Clash {
  readonly element: Element;
  readonly other: Element;
  readonly version: Version;
}

/** Refuses names and modifiers that would be there twice at some version. */
export function checkCollisions(library: Library): void {
  checkNames(library.declarations, library);
  for (const declaration of library.declarations) {
    const { members } = declaration;
    if (library.dialect === "2022") {
      for (const [kind, group] of groupBy(members, (member) => member.kind)) {
        if (kind !== "reserved") checkNames(group, library);
      }
    } else checkNames(members, library);
    for (const element of [declaration, ...members]) checkModifiers(element, library);
  }
}

/** The elements that exist at the same time as another with the same key. */
function clashes(elements: readonly Element[], keyOf: (element: Element) => string): Clash[] {
  const found: Clash[] = [];
  if (elements.length < 2) return found;
  for (const group of groupBy(elements, keyOf).values()) {
    let other: Element | undefined;
    for (const element of group.sort((a, b) => a.availability.added - b.availability.added)) {
      const { added, removed } = element.availability;
      if (other && added < other.availability.removed) found.push({ element, other, version: added });
      if (!other || removed > other.availability.removed) other = element;
    }
  }
  return found;
}

/**
 * Removed elements come back where several versions are selected, and may meet a later element of the same name there.
 * As in fidlc, they keep their old names even if they are `renamed`.
 */
function mergedClashes(elements: readonly Element[]): Clash[] {
  const present = elements.filter(({ availability }) => existsAt(availability, MERGED));
  return [...groupBy(present, (element) => canonical(element.name)).values()].flatMap(([other, ...rest]) =>
    rest.flatMap((element) => (other ? [{ element, other, version: MERGED }] : [])),
  );
}

function checkNames(elements: readonly Element[], { run: { reporter }, selected }: Library): void {
  let found = clashes(elements, ({ name }) => canonical(name));
  if (found.length === 0 && selected === MERGED) found = mergedClashes(elements);
  for (const { element, other, version } of found) {
    const [name, otherName] = [element.name, other.name];
    const { span, availability } = element;
    const always =
      availability.added === other.availability.added && availability.removed === other.availability.removed;
    const isRenamed = version === MERGED && [element, other].some((each) => each.availability.renamed !== undefined);
    const hint = isRenamed ? "A removed member keeps its old name, even with 'renamed'." : undefined;
    if (always && name === otherName) reporter.report("nameCollision", span, name, other.span);
    else if (always) reporter.report("canonicalCollision", span, name, otherName, other.span, canonical(name));
    else if (name === otherName) reporter.report("nameOverlap", span, name, other.span, versionName(version), hint);
    else reporter.report("canonicalOverlap", span, name, otherName, other.span, versionName(version));
  }
}

function checkModifiers({ modifiers }: Element, { run: { reporter } }: Library): void {
  const familyOf = ({ name }: Element): string =>
    [STRICTNESS, OPENNESS].find((words) => words.includes(name))?.[0] ?? name;
  for (const { element, other } of clashes(modifiers, familyOf)) {
    if (element.name === other.name) reporter.report("duplicateModifier", element.span, element.name);
    else reporter.report("conflictingModifier", element.span, element.name, other.name);
  }
}
