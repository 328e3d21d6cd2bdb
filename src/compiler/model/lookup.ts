// From a bound name to what it means at one version.

import { known, lastIndexAtMost } from "../common/collections.js";
import { existsAt, type Version } from "../common/versions.js";
import type { ConstantNode, Element, Reference } from "../syntax/nodes.js";
import type { Field, Library, Revision, VersionScope } from "./library.js";

export interface Target {
  readonly revision: Revision;
  /** Set where the reference is to a member of bits or an enum. */
  readonly field?: Field;
}

export function builtinOf(reference: Reference): string | undefined {
  return reference.binding?.kind === "builtin" ? reference.binding.name : undefined;
}

export function isBuiltinConstant(node: ConstantNode, name: "optional" | "MAX"): boolean {
  return node.kind === "reference" && builtinOf(node.reference) === name;
}

export function libraryNamed(from: Library, name: string): Library {
  return name === from.name ? from : known(from.run.libraries.get(name));
}

/** Libraries of one platform move through its versions together; any other is seen at its selected version. */
export function scopeIn(library: Library, from: VersionScope): VersionScope {
  return { library, version: library.platform === from.library.platform ? from.version : library.selected };
}

export function revisionAt({ library, version }: VersionScope, name: string): Revision | undefined {
  const revisions = library.revisions.get(name) ?? [];
  const revision = revisions[lastIndexAtMost(revisions, version, (candidate) => candidate.version)];
  return revision && version < revision.until ? revision : undefined;
}

/** The declaration that a reference names, or whose member it names. */
export function declarationOf({ binding }: Reference, scope: VersionScope): Revision | undefined {
  if (binding?.kind === "declaration") {
    return revisionAt(scopeIn(libraryNamed(scope.library, binding.library), scope), binding.name);
  }
  if (binding?.kind !== "subtype") return undefined;
  const resource = declarationOf(binding.resource, scope);
  if (resource?.declaration.kind !== "resource") return undefined;
  const subtype = fieldNamed(resource, "subtype")?.member.type;
  const subtypes = subtype && declarationOf(subtype.layout, resource);
  return subtypes?.declaration.kind === "enum" ? subtypes : undefined;
}

/** Gives nothing for a builtin, or for what does not exist at this version. */
export function follow(reference: Reference, scope: VersionScope): Target | undefined {
  const { binding } = reference;
  const revision = declarationOf(reference, scope);
  const member = binding?.kind === "declaration" ? binding.member : binding?.name;
  if (!revision || member === undefined) return revision && { revision };
  const { kind } = revision.declaration;
  const field = kind === "bits" || kind === "enum" ? fieldNamed(revision, member) : undefined;
  return field && { revision, field };
}

export function fieldNamed(revision: Revision, name: string): Field | undefined {
  revision.fieldsByName ??= new Map(revision.fields.map((field) => [field.member.name, field]));
  return revision.fieldsByName.get(name);
}

export function hasModifier(element: Element, name: string, version: Version): boolean {
  return element.modifiers.some((modifier) => modifier.name === name && existsAt(modifier.availability, version));
}

/** Without a modifier a method is flexible today, and was strict in 2022. */
export function isStrictMethod(method: Element, { library, version }: VersionScope): boolean {
  return library.dialect === "2022" || hasModifier(method, "strict", version);
}

/** A revision's declaration and the members that it has. */
export function elementsOf(revision: Revision): Element[] {
  return [revision.declaration, ...revision.fields.map((field) => field.member)];
}
