import { groupBy, known } from "../common/collections.js";
import type { Span } from "../common/source.js";
import { type Version, versionName } from "../common/versions.js";
import type { Field, Library, Revision } from "../model/library.js";
import { type Declaration, type Element, findAttribute, type Member } from "../syntax/nodes.js";

/** A member, and what it is known by on the wire. */
interface Entry {
  readonly member: Member;
  /** Such as "ordinal 3". Members of services and resources have none. */
  readonly identity: string | undefined;
  /** The element whose `@available` may end it: itself, or the `compose` that brings it in. */
  readonly endedBy: Element | undefined;
}

/** Checks that `replaced` has a successor of the same name and wire identity, and that `removed` has none. */
export function checkReplacements(library: Library): void {
  for (const declarations of library.declarationsByName.values()) checkDeclarations(declarations, library);
  for (const revisions of library.revisions.values()) {
    revisions.forEach((before, index) => {
      const after = revisions[index + 1];
      if (after?.declaration === before.declaration && after.version === before.until) checkMembers(before, after);
    });
  }
}

function availableSpan(element: Element): Span {
  return known(findAttribute(element, "available")).span;
}

function checkDeclarations(declarations: Declaration[], { run: { reporter } }: Library): void {
  const byAdded = new Map(declarations.map((declaration) => [declaration.availability.added, declaration]));
  for (const declaration of declarations) {
    const { ending, removed } = declaration.availability;
    const successor = byAdded.get(removed);
    if (ending === "removed" && successor) {
      reporter.report(
        "removedButReplaced",
        availableSpan(declaration),
        declaration.name,
        versionName(removed),
        successor.span,
      );
    } else if (ending === "replaced" && !successor) {
      reporter.report("missingReplacement", availableSpan(declaration), declaration.name, versionName(removed));
    }
  }
}

function identityOf({ member, value, offset }: Field): string | undefined {
  if (member.ordinal) return `ordinal ${member.ordinal.value}`;
  if (member.kind === "struct member") return `offset ${offset}`;
  return value && `value ${value.value}`;
}

function entriesOf({ methods, fields, library }: Revision, version: Version): Entry[] {
  if (!methods)
    return fields.map((field) => ({ member: field.member, identity: identityOf(field), endedBy: field.member }));
  return methods.map(({ method: { field, selector, owner }, via }) => {
    // Another platform's version numbers say nothing about this one's.
    const own = owner.library.platform === library.platform ? field.member : undefined;
    return {
      member: field.member,
      identity: `selector ${selector}`,
      endedBy: via?.availability.removed === version ? via : own,
    };
  });
}

function checkMembers(before: Revision, after: Revision): void {
  const { reporter } = before.library.run;
  const { version } = after;
  const successors = entriesOf(after, version);
  const byName = groupBy(successors, ({ member }) => member.name);
  const byIdentity = groupBy(successors, ({ identity }) => identity);

  for (const { member, identity, endedBy } of entriesOf(before, version)) {
    if (!endedBy?.availability.ending || endedBy.availability.removed !== version) continue;
    const { ending, renamed } = endedBy.availability;
    const { name } = member;
    const span = availableSpan(endedBy);
    const at = versionName(version);
    const [sameName] = byName.get(renamed ?? name) ?? [];
    const [sameIdentity] = (identity && byIdentity.get(identity)) || [];

    if (ending === "removed") {
      if (sameName && renamed !== undefined) reporter.report("newNameTaken", span, name, renamed, sameName.member.span);
      else if (sameName) reporter.report("removedButReplaced", span, name, at, sameName.member.span);
      else if (sameIdentity && identity)
        reporter.report("removedButReused", span, name, sameIdentity.member.name, sameIdentity.member.span, identity);
    } else if (!sameName) {
      if (renamed === undefined) reporter.report("missingReplacement", span, name, at);
      else reporter.report("missingRenamedReplacement", span, name, renamed, at);
    } else if (sameName.identity !== identity) {
      reporter.report(
        "replacementDiffers",
        span,
        name,
        sameName.member.span,
        known(identity),
        known(sameName.identity),
      );
    }
  }
}
