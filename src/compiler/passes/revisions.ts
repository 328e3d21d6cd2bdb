import { append, known } from "../common/collections.js";
import { compareNames } from "../common/names.js";
import { changesOf, existsAt, NEVER, type Version } from "../common/versions.js";
import { chargeExpansion } from "../model/expansion.js";
import type { Field, Library, Revision, VersionScope } from "../model/library.js";
import { hasModifier, isStrictMethod, libraryNamed } from "../model/lookup.js";
import type { Declaration, Element, Member } from "../syntax/nodes.js";

/**
 * Cuts each declaration at every version where it, or anything that it reaches, changes.
 * The later passes check every piece, so an error at any version is found whichever is selected.
 */
export function splitIntoRevisions(library: Library): void {
  const changes = findChanges(library);
  for (const [name, declarations] of [...library.declarationsByName].sort(([a], [b]) => compareNames(a, b))) {
    const revisions = declarations.flatMap((declaration) =>
      split(declaration, known(changes.get(declaration)), library),
    );
    library.revisions.set(
      name,
      revisions.sort((a, b) => a.version - b.version),
    );
  }
}

interface Referrer {
  readonly declaration: Declaration;
  readonly element: Element;
}

function findChanges(library: Library): Map<Declaration, Set<Version>> {
  const changes = new Map(library.declarations.map((declaration) => [declaration, new Set<Version>()]));
  const pending: [Declaration, Version][] = [];
  const mark = (declaration: Declaration, version: Version): void => {
    const versions = known(changes.get(declaration));
    if (versions.has(version)) return;
    versions.add(version);
    pending.push([declaration, version]);
  };
  const markReferrer = ({ declaration, element }: Referrer, version: Version): void => {
    if (existsAt(element.availability, version)) mark(declaration, version);
  };

  const referrers = new Map<string, Referrer[]>();
  for (const declaration of library.declarations) {
    const elements = [declaration, ...declaration.members];
    for (const { availability } of withModifiers(elements, declaration)) {
      for (const version of changesOf(availability)) mark(declaration, version);
    }
    for (const element of elements) {
      for (const { binding, span } of element.references) {
        if (binding?.kind !== "declaration") continue;
        const owner = libraryNamed(library, binding.library);
        if (owner === library) append(referrers, binding.name, { declaration, element });
        if (owner === library || owner.platform !== library.platform) continue;
        const revisions = known(owner.revisions.get(binding.name));
        chargeExpansion(library, revisions.length - 1, span);
        for (const { version, until } of revisions) {
          markReferrer({ declaration, element }, version);
          markReferrer({ declaration, element }, until);
        }
      }
    }
  }

  for (const [{ name, span, availability }, version] of pending) {
    const affected = referrers.get(name) ?? [];
    if (version !== library.element.availability.added && version !== availability.added) {
      chargeExpansion(library, affected.length, span);
    }
    for (const referrer of affected) markReferrer(referrer, version);
  }
  return changes;
}

/** A result union also changes with its method's strictness. */
function withModifiers(elements: Element[], { origin, parent }: Declaration): Element[] {
  const methodModifiers = origin === "result" ? known(parent).modifiers : [];
  return [...elements, ...elements.flatMap((element) => element.modifiers), ...methodModifiers];
}

function split(declaration: Declaration, changes: Set<Version>, library: Library): Revision[] {
  const versions = [...changes].sort((a, b) => a - b);
  const size = [declaration, ...declaration.members].reduce((sum, element) => sum + weightOf(element), 0);
  const present = versions.filter((version) => existsAt(declaration.availability, version)).length;
  chargeExpansion(library, (present - 1) * size, declaration.span);
  return versions.flatMap((version, index) =>
    existsAt(declaration.availability, version)
      ? [newRevision(declaration, { library, version }, versions[index + 1] ?? NEVER)]
      : [],
  );
}

/** Roughly the work of checking an element once. A long value may be a chain of `|`. */
function weightOf({ references, attributes, modifiers, value }: Element): number {
  const operands = value ? Math.floor((value.span.end - value.span.start) / 64) : 0;
  return 1 + references.length + attributes.length + modifiers.length + operands;
}

function newRevision(declaration: Declaration, scope: VersionScope, until: Version): Revision {
  const { library, version } = scope;
  const has = (modifier: string): boolean => hasModifier(declaration, modifier, version);
  const isClosed = has("closed") || library.dialect === "2022";
  return {
    library,
    version,
    declaration,
    until,
    fields: declaration.members.filter((member) => isPresent(member, declaration, scope)).map(newField),
    strict: has("strict"),
    openness: isClosed ? "closed" : has("ajar") ? "ajar" : "open",
    resource: has("resource"),
    attributes: [],
    type: undefined,
    value: undefined,
    shape: undefined,
  };
}

function isPresent(member: Member, { origin, parent }: Declaration, scope: VersionScope): boolean {
  if (origin === "result" && member.name === "framework_err") return !isStrictMethod(known(parent), scope);
  return member.kind !== "reserved" && existsAt(member.availability, scope.version);
}

function newField(member: Member): Field {
  return { member, attributes: [], type: undefined, value: undefined, offset: 0, padding: 0 };
}
