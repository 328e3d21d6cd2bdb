import { NAMED_VERSIONS } from "../common/versions.js";
import { hints } from "../diagnostics/catalogue.js";
import { OFFICIAL_ATTRIBUTES } from "../evaluate/official-attributes.js";
import type { Library } from "../model/library.js";
import { builtinOf, isBuiltinConstant } from "../model/lookup.js";
import { isPrimitiveName } from "../model/types.js";
import { ZX_FROM_2022, ZX_TO_2022 } from "../model/zx.js";
import {
  type Binding,
  type ConstantNode,
  type Element,
  type Reference,
  type TypeNode,
  typesIn,
} from "../syntax/nodes.js";

/** The library `fidl`, which every file sees, primitives aside. */
const BUILTINS = new Set(
  "string string_array array vector box byte client_end server_end experimental_pointer optional MAX NEXT HEAD".split(
    " ",
  ),
);

/** Where a reference stands. */
/** For the names that types have in other languages and dialects. */
const TYPE_HINTS: ReadonlyMap<string, string> = new Map([
  ...["number", "int", "float", "double"].map((name) => [name, hints.number] as const),
  ["boolean", hints.boolean],
  ["bytes", hints.dialect2022],
]);

interface Site {
  readonly library: Library;
  readonly element: Element;
  /** Within constraints, the type that they constrain. */
  readonly constrained?: Reference;
}

/** Decides for every name which library, declaration and member it spells. Versions play no part yet. */
export function bindNames(library: Library): void {
  bindElement({ library, element: library.element });
  for (const reference of library.element.references) {
    const isVersion = library.dialect === "2022" && NAMED_VERSIONS.has(builtinOf(reference) ?? "");
    library.run.reporter.report("referenceOnLibrary", reference.span, isVersion ? hints.dialectToday : undefined);
  }
  for (const declaration of library.declarations) {
    bindElement({ library, element: declaration });
    for (const member of declaration.members) bindElement({ library, element: member });
  }
}

function bindElement(site: Site): void {
  const { element, library } = site;
  for (const attribute of element.attributes) {
    if (OFFICIAL_ATTRIBUTES[library.dialect].get(attribute.name)?.literalsOnly) continue;
    for (const { value } of attribute.arguments) bindConstant(value, "attribute", site);
  }
  for (const type of typesIn(element)) bindType(type, "direct", site);
  if (element.value) bindConstant(element.value, "direct", site);
}

function bindType({ layout, parameters, constraints }: TypeNode, use: "direct" | "indirect", site: Site): void {
  bindReference(layout, use, site);
  for (const constraint of constraints) bindConstant(constraint, "direct", { ...site, constrained: layout });
  if (builtinOf(layout) === "box" || constraints.some((constraint) => isBuiltinConstant(constraint, "optional"))) {
    layout.use = "indirect";
  }
  for (const parameter of parameters) {
    if (parameter.kind === "type") bindType(parameter, layout.use === "indirect" ? "indirect" : "direct", site);
  }
}

function bindConstant(node: ConstantNode, use: "direct" | "attribute", site: Site): void {
  if (node.kind === "reference") bindReference(node.reference, use, site);
  else if (node.kind === "or") for (const operand of node.operands) bindConstant(operand, use, site);
}

function bindReference(reference: Reference, use: NonNullable<Reference["use"]>, site: Site): void {
  const binding = reference.binding ?? findBinding(reference, site);
  if (!binding) return;
  reference.binding = binding;
  reference.use = use;
  if (binding.kind !== "builtin" || site.element.kind === "library") site.element.references.push(reference);
}

function findBinding(reference: Reference, site: Site): Binding | undefined {
  const { library } = site;
  const { parts, span, inline } = reference;
  if (inline) return { kind: "declaration", library: library.name, name: inline.name };
  const [first = "", second] = parts;
  if (parts.length <= 2 && library.declarationsByName.has(first)) return declared(library, first, second);
  if (parts.length === 1) return unqualified(first, reference, site);

  // The qualifier is as long as it can be: `a.b.C` is a declaration of `a.b` before it is a member of `a`'s `b`.
  const qualifiers = [parts.slice(0, -1), parts.slice(0, -2)].map((qualifier) => qualifier.join("."));
  const [longer = "", shorter = ""] = qualifiers;
  const [beforeLast = "", last = ""] = parts.slice(-2);
  if (longer === "fidl") {
    return builtin(last, library) ?? library.run.reporter.report("nameNotFound", span, "fidl", last);
  }
  const owner = imported(longer, reference, library);
  if (owner) return qualified(owner, last, undefined, reference, library);
  const memberOwner = imported(shorter, reference, library);
  if (memberOwner) return qualified(memberOwner, beforeLast, last, reference, library);
  if (parts.length > 2) return library.run.reporter.report("unknownQualifier", span, longer, shorter);
  const hint = first === "zx" || library.run.libraries.has(first) ? `Add 'using ${first};' to this file.` : undefined;
  return library.run.reporter.report("nameNotFound", span, library.name, first, hint);
}

function declared(library: Library, name: string, member: string | undefined): Binding {
  return { kind: "declaration", library: library.name, name, ...(member !== undefined && { member }) };
}

function builtin(name: string, { dialect }: Library): Binding | undefined {
  const exists = isPrimitiveName(name) || BUILTINS.has(name) || (name === "bytes" && dialect === "2022");
  return exists ? { kind: "builtin", name } : undefined;
}

function unqualified(name: string, { span }: Reference, { library, element, constrained }: Site): Binding | undefined {
  const found = builtin(name, library);
  if (found) return found;
  if (constrained?.binding?.kind === "declaration") return { kind: "subtype", resource: constrained, name };
  // The old syntax wrote `const uint32 SIZE`, `handle<vmo>` and `request<Protocol>`.
  const typeFirst = builtin(element.name, library) !== undefined;
  let hint = TYPE_HINTS.get(name) ?? (typeFirst && element.kind.endsWith(" member") ? hints.member : undefined);
  if ((typeFirst && element.kind === "const") || name === "handle" || name === "request") hint = hints.ancient;
  return library.run.reporter.report("nameNotFound", span, library.name, name, hint);
}

function imported(name: string, { span }: Reference, library: Library): Library | undefined {
  const found = library.imports.get(span.source)?.get(name);
  if (found) found.used = true;
  return found?.library;
}

function qualified(
  owner: Library,
  name: string,
  member: string | undefined,
  { span }: Reference,
  from: Library,
): Binding | undefined {
  if (owner.declarationsByName.has(name)) return declared(owner, name, member);
  const isZx = owner.name === "zx";
  if (isZx && owner.dialect !== from.dialect) {
    const respelling = (from.dialect === "2022" ? ZX_FROM_2022 : ZX_TO_2022).get(name);
    if (respelling && "declaration" in respelling && owner.declarationsByName.has(respelling.declaration)) {
      return declared(owner, respelling.declaration, member);
    }
    if (respelling && "primitive" in respelling && member === undefined) {
      return { kind: "builtin", name: respelling.primitive };
    }
  }
  const hint = isZx && from.dialect !== "2022" && ZX_FROM_2022.has(name) ? hints.dialect2022 : undefined;
  return from.run.reporter.report("nameNotFound", span, owner.name, name, hint);
}
