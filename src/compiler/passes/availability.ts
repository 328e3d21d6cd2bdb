import { isLibraryPart } from "../common/names.js";
import { textOf } from "../common/source.js";
import { type Availability, HEAD, MERGED, NEVER, UNVERSIONED, type Version, versionName } from "../common/versions.js";
import { earlyAttribute } from "../evaluate/attributes.js";
import { isInlineLayout } from "../evaluate/official-attributes.js";
import type { Argument, Attribute, Library } from "../model/library.js";
import { type Element, findAttribute } from "../syntax/nodes.js";

type Arguments = ReadonlyMap<string, Argument>;

/** What a library inherits from. */
const ALWAYS: Availability = { added: 0, deprecated: NEVER, removed: NEVER, merged: false };

/** Reads every `@available`, and gives each element its own versions or else its parent's. */
export function inheritAvailability(library: Library): void {
  // In 2022 `@available` was an attribute like any other.
  if (library.dialect === "2022") return;
  // The children of an element in error are not compared with it.
  const invalid = new Set<Element>();
  const visit = (element: Element, parent: Element | undefined): void => {
    const { errorCount } = library.run.reporter;
    const valid = !(parent && invalid.has(parent));
    assign(element, valid ? parent : undefined, library);
    if (!valid || library.run.reporter.errorCount > errorCount) invalid.add(element);
    for (const modifier of element.modifiers) visit(modifier, element);
  };

  visit(library.element, undefined);
  for (const declaration of library.declarations) {
    visit(declaration, declaration.parent ?? library.element);
    for (const member of declaration.members) visit(member, declaration);
  }
}

function assign(element: Element, parent: Element | undefined, library: Library): void {
  const attribute = earlyAttribute(element, "available", library);
  if (!attribute || isInlineLayout(element)) {
    if (parent) element.availability = inherited(parent.availability);
    return;
  }
  const given: Arguments = new Map(attribute.arguments.map((argument) => [argument.name, argument]));
  if (!checkArguments(element, attribute, library)) return;
  if (element.kind === "library") selectPlatform(attribute, given, library);

  const added = versionOf(given.get("added"));
  const deprecated = versionOf(given.get("deprecated"));
  const ending = given.has("replaced") ? "replaced" : "removed";
  const removed = versionOf(given.get(ending));
  const start = added ?? 0;
  if (start > (deprecated ?? start) || (deprecated ?? start) >= (removed ?? NEVER)) {
    library.run.reporter.report("versionsOutOfOrder", attribute.node.span, ending);
    return;
  }
  if (parent) for (const argument of given.values()) checkWithinParent(argument, parent, library);

  const outer = parent?.availability ?? ALWAYS;
  const range = { added: added ?? outer.added, removed: removed ?? outer.removed };
  const inheritedDeprecation = outer.deprecated < range.removed ? Math.max(outer.deprecated, range.added) : NEVER;
  const isSelected = (version: Version): boolean => range.added <= version && version < range.removed;
  // Of modifiers only the latest count, and a replaced element gives way to its replacement.
  const returns =
    library.selected === MERGED &&
    given.has("removed") &&
    element.kind !== "modifier" &&
    (library.run.selection.get(library.platform) ?? []).some(isSelected);
  const renamed = given.get("renamed")?.value.value.toString();
  element.availability = {
    ...range,
    deprecated: deprecated ?? inheritedDeprecation,
    merged: returns || (outer.merged && range.removed === outer.removed),
    ...(removed !== undefined && { ending }),
    ...(renamed !== undefined && { renamed }),
  };
}

function inherited(parent: Availability): Availability {
  const { added, deprecated, removed, merged, ending } = parent;
  return ending ? { added, deprecated, removed, merged } : parent;
}

function versionOf(argument: Argument | undefined): Version | undefined {
  return argument && Number(argument.value.value);
}

/** Checks which arguments go together and where, and tells whether the attribute makes sense. */
function checkArguments(element: Element, { node }: Attribute, library: Library): boolean {
  const { reporter } = library.run;
  const { errorCount } = reporter;
  const written = new Map(node.arguments.map((argument) => [argument.name, argument]));
  const ends = written.has("removed") || written.has("replaced");
  const [platform, replaced, renamed] = ["platform", "replaced", "renamed"].map((name) => written.get(name));

  if (element.kind === "library") {
    if (!written.has("added")) reporter.report("libraryNotAdded", node.span);
    if (replaced) reporter.report("libraryReplaced", replaced.span);
  } else {
    if (written.size === 0) reporter.report("emptyAvailable", node.span);
    if (platform) reporter.report("platformOnElement", platform.span);
    if (!findAttribute(library.element, "available")) reporter.report("libraryNotVersioned", node.span, library.name);
  }
  if (written.has("note") && !written.has("deprecated") && !ends) reporter.report("strayNote", node.span);
  if (written.has("removed") && replaced) reporter.report("removedAndReplaced", node.span);
  if (renamed) {
    const isMember = element.kind.endsWith(" member") || element.kind === "method" || element.kind === "property";
    if (!isMember) reporter.report("cannotBeRenamed", renamed.span);
    if (!ends) reporter.report("strayRenamed", renamed.span);
    if (renamed.value.kind === "string" && renamed.value.text === element.name) {
      reporter.report("renamedToItself", renamed.span, element.name);
    }
  }
  for (const { name, span } of element.kind === "modifier" ? node.arguments : []) {
    if (name !== "added" && name !== "removed") reporter.report("invalidModifierArgument", span, name ?? textOf(span));
  }
  return reporter.errorCount === errorCount;
}

function selectPlatform({ node }: Attribute, given: Arguments, library: Library): void {
  const { reporter, selection, defaultToHead } = library.run;
  const argument = given.get("platform");
  const platform = String(argument?.value.value ?? library.name.split(".")[0]);
  const versions = selection.get(platform) ?? (defaultToHead ? [HEAD] : undefined);
  library.platform = platform;
  if (!isLibraryPart(platform)) reporter.report("invalidPlatform", (argument?.node ?? node).span, platform);
  else if (platform === UNVERSIONED) reporter.report("reservedPlatform", node.span);
  else if (!versions) reporter.report("platformNotSelected", node.span, platform, `${platform}:HEAD`);
  else library.selected = versions.length > 1 ? MERGED : (versions[0] ?? HEAD);
}

function checkWithinParent({ name, value, node }: Argument, parent: Element, library: Library): void {
  if (typeof value.value !== "bigint") return;
  const version = Number(value.value);
  const { added, deprecated, removed } = parent.availability;
  const conflict = (event: string, at: Version): undefined =>
    library.run.reporter.report("outsideParent", node.span, textOf(node.span), parent.name, event, versionName(at));

  const isEnd = name === "removed" || name === "replaced";
  if (isEnd ? version <= added : version < added) conflict("added", added);
  // A member may be removed along with its parent, but nothing is left to replace it then.
  else if (name === "removed" ? version > removed : version >= removed) conflict("gone", removed);
  else if (name === "deprecated" && version > deprecated) conflict("deprecated", deprecated);
}
