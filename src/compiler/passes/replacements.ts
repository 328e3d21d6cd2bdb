import { groupBy, known } from "../collections.js";
import type { Field, Library, Revision } from "../model.js";
import type { Span } from "../source.js";
import { type Declaration, type Element, findAttribute, type Member } from "../syntax/nodes.js";
import { type Version, versionName } from "../versions.js";

/** A member, and what it is known by on the wire. */
interface Entry {
  readonly member: Member;
  /** Such as "ordinal 3". Members of services and resources have none. */
  readonly identity: string | undefined;
  /** The element whose `@available` may end it: itself, or the `compose` that brings it in. */
  readonly governor: Element | undefined;
}

/** Checks that `replaced` has a successor of the same name and wire identity, and that `removed` has none. */
export function checkReplacements(library: Library): void {
  for (const namesakes of library.declarationsByName.values()) checkDeclarations(namesakes, library);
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

function checkDeclarations(namesakes: Declaration[], { run: { reporter } }: Library): void {
  const byAdded = new Map(namesakes.map((declaration) => [declaration.availability.added, declaration]));
  for (const declaration of namesakes) {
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
    return fields.map((field) => ({ member: field.member, identity: identityOf(field), governor: field.member }));
  return methods.map(({ method: { field, selector, owner }, via }) => {
    // Another platform's version numbers say nothing about this one's.
    const own = owner.library.platform === library.platform ? field.member : undefined;
    return {
      member: field.member,
      identity: `selector ${selector}`,
      governor: via?.availability.removed === version ? via : own,
    };
  });
}

function checkMembers(before: Revision, after: Revision): void {
  const { reporter } = before.library.run;
  const { version } = after;
  const successors = entriesOf(after, version);
  const byName = groupBy(successors, ({ member }) => member.name);
  const byIdentity = groupBy(successors, ({ identity }) => identity);

  for (const { member, identity, governor } of entriesOf(before, version)) {
    if (!governor?.availability.ending || governor.availability.removed !== version) continue;
    const { ending, renamed } = governor.availability;
    const { name } = member;
    const span = availableSpan(governor);
    const at = versionName(version);
    const [namesake] = byName.get(renamed ?? name) ?? [];
    const [heir] = (identity && byIdentity.get(identity)) || [];

    if (ending === "removed") {
      if (namesake && renamed !== undefined) reporter.report("newNameTaken", span, name, renamed, namesake.member.span);
      else if (namesake) reporter.report("removedButReplaced", span, name, at, namesake.member.span);
      else if (heir && identity)
        reporter.report("removedButReused", span, name, heir.member.name, heir.member.span, identity);
    } else if (!namesake) {
      if (renamed === undefined) reporter.report("missingReplacement", span, name, at);
      else reporter.report("missingRenamedReplacement", span, name, renamed, at);
    } else if (namesake.identity !== identity) {
      reporter.report(
        "replacementDiffers",
        span,
        name,
        namesake.member.span,
        known(identity),
        known(namesake.identity),
      );
    }
  }
}
