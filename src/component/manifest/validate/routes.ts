// The rules for `use`, `offer` and `expose` that involve other entries.
import type { CapabilityId, Declarations, Link, Source, Use } from "../model/declarations.js";
import type { Diagnostics } from "../model/diagnostics.js";
import { formatPlace, isBuiltIn, placeOf, placeOfValue } from "../model/places.js";
import { didYouMean } from "../model/spelling.js";
import type { CapabilityKind } from "../model/types.js";
import { listOf } from "../model/values.js";

/** A source as it is written in `from`. */
function formatSource({ base, dictionaries }: Source): string {
  return [base, ...dictionaries].join("/");
}

/** The entry of `capabilities` that would declare a capability. */
export function capabilityLine({ kind, name }: CapabilityId): string {
  const rest: { [Kind in CapabilityKind]?: string } = {
    directory: `, path: "/${name}", rights: ["r*"]`,
    runner: ', path: "/svc/..."',
    resolver: ', path: "/svc/..."',
    storage: ', from: "...", backing_dir: "..."',
    config: ', type: "...", value: ...',
  };
  return `{ ${kind}: "${name}"${rest[kind] ?? ""} }`;
}

function noSuchMember(declarations: Declarations, reference: string): string {
  function* references(): Generator<string> {
    for (const name of declarations.children.keys()) yield `#${name}`;
    for (const name of declarations.collections.keys()) yield `#${name}`;
  }
  return `there is no such child or collection${didYouMean(reference, references())}`;
}

/** Checks that a `from` refers to something declared. `verb` is what is done with the capability, as in "offered". */
export function checkSource(
  declarations: Declarations,
  { entry, source, kind, sourceName }: Pick<Link, "source" | "kind" | "sourceName"> & { readonly entry: object },
  verb: string,
  diagnostics: Diagnostics,
): void {
  const report = (cause: string): void => {
    const from = formatSource(source);
    diagnostics.add(
      placeOfValue(entry, "from", from),
      `${kind} "${sourceName}" is ${verb} from "${from}", but ${cause}`,
    );
  };
  const [dictionary] = source.dictionaries;
  const id: CapabilityId = dictionary ? { kind: "dictionary", name: dictionary } : { kind, name: sourceName };
  if (!declarations.hasSource(source, id)) {
    if (source.base === "self") report(`it is not declared; add ${capabilityLine(id)} to "capabilities"`);
    else report(noSuchMember(declarations, source.base));
  } else if (source.base.startsWith("#") && declarations.collections.has(source.base.slice(1))) {
    if (id.kind !== "service") report("only a service can come from a collection");
  } else if (source.base === "debug" && kind !== "protocol") {
    report("only a protocol can come from there");
  } else if (source.base.startsWith("#") && id.kind === "storage") {
    report("a child cannot expose storage");
  }
}

function checkScope(declarations: Declarations, { entry }: Link, diagnostics: Diagnostics): void {
  for (const member of listOf(entry.scope)) {
    if (declarations.hasTarget(member)) continue;
    diagnostics.add(
      placeOfValue(entry, "scope", member),
      `the scope has "${member}", but ${noSuchMember(declarations, member)}`,
    );
  }
}

/** The rules that offers and exposes share. */
export function checkLink(declarations: Declarations, link: Link, verb: string, diagnostics: Diagnostics): void {
  const { entry, kind, sourceName, availability } = link;
  checkSource(declarations, link, verb, diagnostics);
  checkScope(declarations, link, diagnostics);
  if (kind !== "service" && listOf(entry.from).length > 1) {
    diagnostics.add(
      placeOf(entry, "from"),
      `${kind} "${sourceName}" has several sources, which only a service can have`,
    );
  }
  const mayBeAbsent = "source_availability" in entry && entry.source_availability === "unknown";
  if (entry.availability === "required" && mayBeAbsent) {
    diagnostics.add(
      placeOf(entry, "availability"),
      `${kind} "${sourceName}" cannot be "required" if its source is "unknown"`,
    );
  } else if (
    link.source.base === "void" &&
    !mayBeAbsent &&
    availability !== "optional" &&
    availability !== "transitional"
  ) {
    diagnostics.add(
      placeOf(entry, "from"),
      `${kind} "${sourceName}" is ${verb} from "void", so it needs availability: "optional"`,
    );
  }
}

/** Reports a link that brings a name to a target that already has it. Services may add up. */
function checkUnique(declarations: Declarations, link: Link, verb: string, diagnostics: Diagnostics): void {
  const { kind, name, target, entry } = link;
  const [first = link] = declarations.find(target, link);
  if (first.entry === entry || (kind === "service" && !sameOrigin(first, link))) return;
  const earlier = formatPlace(placeOf(first.entry));
  diagnostics.add(
    placeOf(entry),
    `${kind} "${name}" is ${verb} to "${target}" twice; the other entry is at ${earlier}`,
  );
}

function sameOrigin(a: Link, b: Link): boolean {
  return a.sourceName === b.sourceName && formatSource(a.source) === formatSource(b.source);
}

/** Checks every `expose`. */
export function checkExposes(declarations: Declarations, diagnostics: Diagnostics): void {
  for (const link of declarations.exposes) {
    checkLink(declarations, link, "exposed", diagnostics);
    checkUnique(declarations, link, "exposed", diagnostics);
    if (link.source.base === "parent") {
      diagnostics.add(
        placeOf(link.entry, "from"),
        `${link.kind} "${link.name}" cannot be exposed from the parent's dictionary`,
      );
    }
  }
}

/** Checks every `offer`. */
export function checkOffers(declarations: Declarations, diagnostics: Diagnostics): void {
  for (const link of declarations.offers) {
    checkLink(declarations, link, "offered", diagnostics);
    checkUnique(declarations, link, "offered", diagnostics);
    const { kind, name, target, entry } = link;
    const cause = whyTargetIsInvalid(declarations, link);
    if (cause)
      diagnostics.add(placeOfValue(entry, "to", target), `${kind} "${name}" is offered to "${target}", but ${cause}`);
  }
}

function whyTargetIsInvalid(declarations: Declarations, link: Link): string | undefined {
  const { target } = link;
  if (target.startsWith("self/")) {
    const id: CapabilityId = { kind: "dictionary", name: target.slice(5) };
    const dictionary = declarations.capability(id);
    if (!dictionary) return `that is not declared; add ${capabilityLine(id)} to "capabilities"`;
    return dictionary.path === undefined ? undefined : 'a dictionary with a "path" is filled by the program alone';
  }
  if (!declarations.hasTarget(target)) return noSuchMember(declarations, target);
  if (target === link.source.base && !link.weak) return "that is also its source, which makes a dependency cycle";
  const [toAll] = declarations.find("all", link);
  if (target === "all" || !toAll || isBuiltIn(toAll.entry) || sameOrigin(toAll, link)) return undefined;
  return `${formatPlace(placeOf(toAll.entry))} offers it to "all" from another source`;
}

/** Checks every `use`, and that their paths fit into one namespace. */
export function checkUses(declarations: Declarations, diagnostics: Diagnostics): void {
  const taken = new Map<string, Use>();
  for (const use of declarations.uses) {
    checkSource(declarations, use, "used", diagnostics);
    checkScope(declarations, use, diagnostics);
    const { entry, kind, name } = use;
    if (entry.path !== undefined && entry.numbered_handle !== undefined) {
      diagnostics.add(placeOf(entry, "path"), `${kind} "${name}" cannot have both "path" and "numbered_handle"`);
    }
    if (entry.default !== undefined && use.availability === "required") {
      diagnostics.add(placeOf(entry, "default"), `${kind} "${name}" is required, so it cannot have a "default"`);
    }
    const slot = use.path ?? slotOf(use);
    const other = taken.get(slot);
    if (!other) taken.set(slot, use);
    else if (!mayShare(use, other))
      reportClash(use, `is used at ${JSON.stringify(slot)}, and so is`, other, diagnostics);
  }
  for (const use of declarations.uses) {
    const { path = "" } = use;
    if (path === "/pkg" || path.startsWith("/pkg/")) {
      diagnostics.add(
        placeOf(use.entry, "path"),
        `${use.kind} "${use.name}" cannot be used under /pkg, which holds the package`,
      );
    }
    for (let end = path.indexOf("/", 1); end > 0; end = path.indexOf("/", end + 1)) {
      const outer = taken.get(path.slice(0, end));
      if (outer && outer.kind !== "dictionary")
        reportClash(use, "is used at a path inside that of", outer, diagnostics);
    }
  }
}

function slotOf({ kind, name, entry }: Use): string {
  if (entry.numbered_handle !== undefined) return `handle ${entry.numbered_handle}`;
  if (kind === "runner") return "program.runner";
  return kind === "config" ? `config.${entry.key}` : `${kind} ${name}`;
}

function mayShare(a: Use, b: Use): boolean {
  return a.kind === b.kind && a.name !== b.name && (a.kind === "event_stream" || a.kind === "dictionary");
}

function reportClash(use: Use, relation: string, other: Use, diagnostics: Diagnostics): void {
  const there = formatPlace(placeOf(other.entry));
  diagnostics.add(
    placeOf(use.entry),
    `${use.kind} "${use.name}" ${relation} ${other.kind} "${other.name}" at ${there}`,
  );
}
