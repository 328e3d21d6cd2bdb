import type * as ir from "../../ir/index.js";
import { groupBy } from "../common/collections.js";
import { compareNames } from "../common/names.js";
import { UNVERSIONED, versionName } from "../common/versions.js";
import { fullName, type Library, type Method, type Revision } from "../model/library.js";
import { elementsOf, libraryNamed, revisionAt } from "../model/lookup.js";
import { layoutOf } from "../model/types.js";
import type { DeclarationKind, Element } from "../syntax/nodes.js";
import {
  emitAliasDeclaration,
  emitBits,
  emitConst,
  emitEnum,
  emitNewType,
  emitProtocol,
  emitResource,
  emitService,
  emitStruct,
  emitTable,
  emitUnion,
} from "./declarations.js";
import { emitAttributes } from "./values.js";

/** The order in which the IR lists declarations. */
const KINDS: DeclarationKind[] = [
  "bits",
  "const",
  "enum",
  "resource",
  "protocol",
  "service",
  "struct",
  "table",
  "union",
  "overlay",
  "alias",
  "new_type",
];

/** A library's IR at its selected version. */
export function emitLibrary(library: Library): ir.Library {
  const { experiments } = library.run;
  const selected = selectedRevisions(library);
  const byKind = groupBy(selected, ({ declaration }) => declaration.kind);
  const each = <T>(kind: DeclarationKind, emit: (revision: Revision) => T): T[] => byKind.get(kind)?.map(emit) ?? [];
  const methods = new Set(selected.flatMap((revision) => revision.methods ?? []).map((entry) => entry.method));
  const payloads = new Set([...methods].flatMap(payloadStructs));
  const included = new Set(selected);
  return {
    name: library.name,
    platform: library.platform,
    available: emitSelection(library),
    ...emitAttributes(library.attributes),
    experiments: [...experiments].sort(),
    library_dependencies: dependenciesOf(library, [...selected, ...payloads], methods).map(emitDependency),
    bits_declarations: each("bits", emitBits),
    const_declarations: each("const", emitConst),
    enum_declarations: each("enum", emitEnum),
    experimental_resource_declarations: each("resource", emitResource),
    protocol_declarations: each("protocol", emitProtocol),
    service_declarations: each("service", emitService),
    struct_declarations: each("struct", emitStruct),
    external_struct_declarations: [...payloads]
      .filter((struct) => struct.library !== library)
      .sort((a, b) => compareNames(fullName(a), fullName(b)))
      .map(emitStruct),
    table_declarations: each("table", emitTable),
    union_declarations: each("union", emitUnion),
    ...(experiments.has("zx_c_types") && { overlay_declarations: each("overlay", emitTable) }),
    alias_declarations: each("alias", emitAliasDeclaration),
    new_type_declarations: each("new_type", emitNewType),
    declaration_order: library.order.filter((revision) => included.has(revision)).map(fullName),
    declarations: Object.fromEntries(selected.map((revision) => [fullName(revision), kindOf(revision)])),
  };
}

/** By kind, and then by name. */
function selectedRevisions(library: Library): Revision[] {
  const scope = { library, version: library.selected };
  const revisions = [...library.revisions.keys()].flatMap((name) => revisionAt(scope, name) ?? []);
  return revisions.sort((a, b) => KINDS.indexOf(a.declaration.kind) - KINDS.indexOf(b.declaration.kind));
}

function kindOf({ declaration: { kind } }: Revision): ir.DeclarationKind {
  return kind === "resource" ? "experimental_resource" : kind;
}

/** All that was selected, and the library's own platform where that was left to default. */
function emitSelection({ run, platform }: Library): Record<string, string[]> {
  const entries = [...run.selection].map(([name, versions]): [string, string[]] => [name, versions.map(versionName)]);
  if (platform !== UNVERSIONED && !run.selection.has(platform)) entries.push([platform, ["HEAD"]]);
  return Object.fromEntries(entries.sort(([a], [b]) => compareNames(a, b)));
}

function payloadStructs({ request, response, result }: Method): Revision[] {
  const uses = [request, response, ...(result?.fields.map((field) => field.type) ?? [])];
  return uses.flatMap((use) => layoutOf(use?.type, "struct") ?? []);
}

/** The libraries that generated code may have to name: those referred to here, and by composed methods and payloads. */
function dependenciesOf(library: Library, revisions: Revision[], methods: Set<Method>): Library[] {
  const names = new Set<string>();
  const visit = ({ references }: Element): void => {
    for (const { binding, use } of references) {
      if (binding?.kind === "declaration" && use !== "attribute") names.add(binding.library);
    }
  };
  for (const revision of revisions) elementsOf(revision).forEach(visit);
  for (const { owner, field, result } of methods) {
    names.add(owner.library.name);
    visit(field.member);
    if (result) elementsOf(result).forEach(visit);
  }
  names.delete(library.name);
  return [...names].sort().map((name) => libraryNamed(library, name));
}

// Many libraries of one run may depend on the same large one.
const emittedDependencies = new WeakMap<Library, ir.LibraryDependency>();

function emitDependency(library: Library): ir.LibraryDependency {
  const dependency = emittedDependencies.get(library) ?? {
    name: library.name,
    declarations: Object.fromEntries(
      selectedRevisions(library).map((revision) => [fullName(revision), summary(revision)]),
    ),
  };
  emittedDependencies.set(library, dependency);
  return dependency;
}

function summary(revision: Revision): ir.ExternalDeclaration {
  const kind = kindOf(revision);
  const { resource, shape } = revision;
  const canBeResource = ["struct", "table", "union", "overlay"].includes(kind);
  return { kind, ...(canBeResource && { resource }), ...(shape && { type_shape_v2: shape }) };
}
