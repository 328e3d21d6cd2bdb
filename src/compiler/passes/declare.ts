import { append, groupBy } from "../common/collections.js";
import { limits } from "../common/limits.js";
import { canonical, isIdentifier, upperCamelCase } from "../common/names.js";
import { type Span, textOf } from "../common/source.js";
import { hints } from "../diagnostics/catalogue.js";
import { earlyAttribute } from "../evaluate/attributes.js";
import type { Library } from "../model/library.js";
import {
  bareType,
  type Declaration,
  type Element,
  findAttribute,
  type Member,
  newDeclaration,
  newElement,
  type Signature,
  type TypeNode,
} from "../syntax/nodes.js";

/** What a layout written in some place is to be called, and what it stands in. */
interface Site {
  readonly name: string;
  readonly path: string[];
  readonly parent: Element;
}

const RESULT_SUFFIXES: Record<string, string> = { response: "Response", err: "Error" };

/** Lists the library's declarations. It names the inline layouts among them, and adds the result unions. */
export function declareLayouts(library: Library): void {
  for (const file of library.files) {
    for (const declaration of file.declarations) {
      declaration.path = [declaration.name];
      declare(declaration, library);
    }
  }
  if (library.dialect === "2022") restoreTopResponseNames(library.declarations);
  for (const declaration of library.declarations) {
    append(library.declarationsByName, declaration.name, declaration);
    if (declaration.origin === "named") checkAgainstImports(declaration, library);
  }
}

function declare(declaration: Declaration, library: Library): void {
  const { reporter, experiments } = library.run;
  const { kind, name, path, span } = declaration;
  library.declarations.push(declaration);
  library.elements += 1 + declaration.members.length;
  if (library.elements > limits.elements) reporter.abort("libraryTooLarge", span, limits.elements);
  if (kind === "bits" || kind === "enum" || kind === "resource") declaration.type ??= builtinType("uint32", span);
  if (kind === "new_type" && declaration.type && !experiments.has("allow_new_types")) {
    reporter.report("newTypeDisabled", span, name, textOf(declaration.type.span));
  }
  hoist(declaration.type, { name, path, parent: declaration }, library);

  declaration.members.sort((a, b) => (a.ordinal?.value ?? 0) - (b.ordinal?.value ?? 0));
  for (const member of declaration.members) {
    if (member.signature) declareMethod(member, member.signature, name, library);
    else if (member.type) {
      const site = { name: layoutNameFor(member, declaration), path: [...path, member.name], parent: member };
      hoist(member.type, site, library);
    }
    const allowsDefault = library.dialect === "2022" || findAttribute(member, "allow_deprecated_struct_defaults");
    if (kind === "struct" && member.value && !allowsDefault) {
      reporter.report("structDefault", member.value.span, hints.dialect2022);
    }
  }
}

function layoutNameFor(member: Member, owner: Declaration): string {
  if (owner.origin !== "result") return upperCamelCase(member.name);
  return owner.name.replace(/Result$/, RESULT_SUFFIXES[member.name] ?? "");
}

/** Declares the layouts written inside a type. */
function hoist(type: TypeNode | undefined, site: Site, library: Library): void {
  if (!type) return;
  const layout = type.layout.inline;
  if (layout) {
    layout.name = generatedName(layout, library) ?? site.name;
    layout.path = site.path;
    layout.parent = site.parent;
    declare(layout, library);
  }
  for (const parameter of type.parameters) if (parameter.kind === "type") hoist(parameter, site, library);
}

function generatedName(layout: Declaration, library: Library): string | undefined {
  const argument = earlyAttribute(layout, "generated_name", library)?.arguments[0];
  if (!argument) return undefined;
  const name = String(argument.value.value);
  return isIdentifier(name) ? name : library.run.reporter.report("invalidGeneratedName", argument.node.span, name);
}

function declareMethod(method: Member, signature: Signature, protocol: string, library: Library): void {
  const site = (role: string, name = upperCamelCase(protocol) + upperCamelCase(method.name) + role): Site => ({
    name,
    path: [protocol, method.name, role],
    parent: method,
  });
  hoist(signature.request, site("Request"), library);
  if (needsResult(method, signature, library)) {
    signature.response = resultUnion(signature, library);
    hoist(signature.response, site("Response", `${protocol}_${method.name}_Result`), library);
  } else {
    // An event's payload is named as a request, since it starts an interaction.
    hoist(signature.response, site(signature.kind === "event" ? "Request" : "Response"), library);
  }
}

function needsResult({ modifiers }: Member, { kind, error }: Signature, library: Library): boolean {
  if (error) return true;
  if (kind !== "twoway" || library.dialect === "2022") return false;
  const versioned = modifiers.find((modifier) => modifier.attributes.length > 0);
  if (versioned) library.run.reporter.report("strictnessChanges", versioned.span);
  return modifiers[0]?.name !== "strict";
}

/** The union that carries a reply or an error. Its third member counts only at versions where the method is flexible. */
function resultUnion({ response, error, responseSpan: span }: Signature, library: Library): TypeNode {
  const success = response ?? inlineType(newDeclaration("struct", "", span), "empty success");
  if (library.dialect === "2022") {
    const layout = response?.layout.inline;
    if (!response) library.run.reporter.report("emptySuccess", span, hints.dialectToday);
    else if (layout?.kind === "struct" && layout.members.length === 0) layout.origin = "empty success";
  }
  const variant = (value: number, name: string, type: TypeNode): Member => ({
    ...newElement("union member", name, type.span),
    type,
    ordinal: { value, span },
  });
  const union = newDeclaration("union", "", span);
  union.modifiers.push(newElement("modifier", "strict", span));
  union.members.push(variant(1, "response", success));
  if (error) union.members.push(variant(2, "err", error));
  if (library.dialect !== "2022") union.members.push(variant(3, "framework_err", builtinType("framework_error", span)));
  return inlineType(union, "result");
}

function inlineType(layout: Declaration, origin: Declaration["origin"]): TypeNode {
  layout.origin = origin;
  return bareType({ parts: [], span: layout.span, inline: layout });
}

function builtinType(name: string, span: Span): TypeNode {
  return bareType({ parts: [], span, binding: { kind: "builtin", name } });
}

/** In 2022 a reply was named `PMTopResponse`, which left `PMResponse` free. Where that was used, the old name stays. */
function restoreTopResponseNames(declarations: Declaration[]): void {
  for (const namesakes of groupBy(declarations, ({ name }) => canonical(name)).values()) {
    for (const layout of namesakes.length > 1 ? namesakes : []) {
      const isReply = layout.origin === "inline" && layout.parent?.kind === "method" && layout.path[2] === "Response";
      if (isReply && !findAttribute(layout, "generated_name"))
        layout.name = layout.name.replace(/Response$/, "TopResponse");
    }
  }
}

function checkAgainstImports({ name, span }: Declaration, { imports, run }: Library): void {
  const visible = imports.get(span.source);
  if (!visible?.size) return;
  if (visible.has(name)) run.reporter.report("nameOfImport", span, name);
  else if (visible.has(canonical(name))) run.reporter.report("canonicalNameOfImport", span, name, canonical(name));
}
