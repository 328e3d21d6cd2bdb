import { known } from "../common/collections.js";
import { textOf } from "../common/source.js";
import { isDeprecatedAt, versionName } from "../common/versions.js";
import type { Library, VersionScope } from "../model/library.js";
import { declarationOf, elementsOf, follow, libraryNamed, scopeIn, type Target } from "../model/lookup.js";
import { type Element, findAttribute, type Reference } from "../syntax/nodes.js";

/** Checks that what each reference names exists, and is not deprecated, wherever its user is. */
export function checkReferences(library: Library): void {
  const { reporter } = library.run;
  // Each error of a reference is reported once, at the first version that has it.
  const missing = new Set<Reference>();
  const unusable = new Set<Reference>();
  for (const revision of [...library.revisions.values()].flat()) {
    for (const element of elementsOf(revision)) {
      for (const reference of element.references) {
        const target = follow(reference, revision);
        const reported = target ? unusable : missing;
        if (reported.has(reference)) continue;
        const { errorCount } = reporter;
        if (target) checkTarget(reference, target, element, revision);
        else reportMissing(reference, revision);
        if (reporter.errorCount > errorCount) reported.add(reference);
      }
    }
  }
}

function checkTarget(reference: Reference, { revision, field }: Target, user: Element, scope: VersionScope): undefined {
  const { reporter } = scope.library.run;
  const { span, inline } = reference;
  if (inline) return undefined;
  if (revision.declaration.origin !== "named")
    return reporter.report("referenceToInline", span, revision.declaration.name);

  const { version, library } = scopeIn(revision.library, scope);
  if (!isDeprecatedAt((field?.member ?? revision.declaration).availability, version)) return undefined;
  if (isDeprecatedAt(user.availability, scope.version) || findAttribute(user, "deprecated")) return undefined;
  return library.platform === scope.library.platform
    ? reporter.report("deprecatedReference", span, textOf(span), versionName(version), user.name)
    : reporter.report("deprecatedElsewhere", span, textOf(span), versionName(version), library.platform, user.name);
}

function reportMissing(reference: Reference, scope: VersionScope): undefined {
  const { reporter } = scope.library.run;
  const { span } = reference;
  const binding = known(reference.binding);
  const owner = declarationOf(reference, scope)?.declaration;
  if (binding.kind !== "declaration") {
    const hint = owner && `Nor is it a member of the resource's subtypes, '${owner.name}'.`;
    return reporter.report("nameNotFound", span, scope.library.name, binding.name, hint);
  }
  if (!owner) {
    const { library, version } = scopeIn(libraryNamed(scope.library, binding.library), scope);
    return reporter.report("absentAtVersion", span, binding.name, versionName(version), library.platform);
  }
  if (owner.kind !== "bits" && owner.kind !== "enum") return reporter.report("notAValueLayout", span, owner.name);
  const atOtherVersions = owner.members.some(({ name }) => name === binding.member);
  const hint = atOtherVersions ? `It exists, but not at ${versionName(scope.version)}.` : undefined;
  return reporter.report("memberNotFound", span, owner.name, binding.member ?? "", hint);
}
