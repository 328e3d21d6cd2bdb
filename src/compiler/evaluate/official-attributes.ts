// The attributes that the compiler knows: where they may stand and what they take.

import { isDiscoverableName } from "../common/names.js";
import { hints } from "../diagnostics/catalogue.js";
import type { Argument, Library } from "../model/library.js";
import type { Dialect, Element, ElementKind } from "../syntax/nodes.js";

export interface AttributeRule {
  /** Its one, unnamed argument is called `value`. Named arguments are all optional. */
  readonly arguments?: readonly string[];
  readonly valueIsOptional?: true;
  /** The arguments that give a name, and so share the limit on a name's length. */
  readonly names?: readonly string[];
  /** Read before names are bound, so it cannot refer to constants. */
  readonly literalsOnly?: true;
  readonly placement?: { readonly text: string; readonly allows: (element: Element) => boolean };
  readonly retired?: true;
  readonly check?: (argument: Argument, library: Library) => void;
}

const TRANSPORTS = ["Banjo", "Channel", "Driver", "Syscall"];

/** The arguments of `@available` that are versions. All other official arguments are strings. */
export const VERSION_ARGUMENTS = ["added", "deprecated", "removed", "replaced"];

export function splitList(text: string): string[] {
  return text === "" ? [] : text.split(",").map((item) => item.trim());
}

export function isInlineLayout(element: Element): boolean {
  return "origin" in element && element.origin !== "named";
}

function on(text: string, ...kinds: ElementKind[]): NonNullable<AttributeRule["placement"]> {
  return { text, allows: (element) => kinds.includes(element.kind) };
}

function checkDiscoverable({ name, value, node }: Argument, { run }: Library): void {
  const text = String(value.value);
  if (name === "name") {
    if (!isDiscoverableName(text)) run.reporter.report("invalidDiscoverableName", node.span, text);
  } else if (!splitList(text).every((location) => location === "platform" || location === "external")) {
    run.reporter.report("invalidLocation", node.span, text);
  }
}

function checkTransport({ value, node }: Argument, { run, dialect }: Library): void {
  const text = String(value.value);
  const validIn2022 = text !== "" && splitList(text).every((transport) => TRANSPORTS.includes(transport));
  if (dialect === "2022" ? validIn2022 : TRANSPORTS.includes(text)) return;
  run.reporter.report("invalidTransport", node.span, text, validIn2022 ? hints.dialect2022 : undefined);
}

const protocols = on("protocols", "protocol");
const value = ["value"];

const COMMON: Record<string, AttributeRule> = {
  doc: { arguments: value },
  // Ours, not Fuchsia's: fidlc passes it through to the IR as a custom attribute.
  extended: { placement: protocols },
  generated_name: {
    arguments: value,
    names: value,
    literalsOnly: true,
    placement: { text: "inline layouts", allows: isInlineLayout },
  },
  selector: { arguments: value, names: value, placement: on("methods", "method") },
  transport: { arguments: value, placement: protocols, check: checkTransport },
  unknown: { placement: on("members of enums", "enum member") },
};

const TODAY: Record<string, AttributeRule> = {
  available: {
    arguments: ["platform", ...VERSION_ARGUMENTS, "renamed", "note"],
    names: ["platform", "renamed"],
    literalsOnly: true,
    placement: { text: "the member, not on its inline layout", allows: (element) => !isInlineLayout(element) },
  },
  discoverable: {
    arguments: ["name", "client", "server"],
    names: ["name"],
    placement: protocols,
    check: checkDiscoverable,
  },
  example_deprecated_attribute: { retired: true },
  no_resource: { placement: protocols },
  sensitive: {
    placement: on(
      "structs, tables, unions and their members",
      ...(["struct", "table", "union", "overlay"] as const).flatMap((kind) => [kind, `${kind} member` as const]),
      "new_type",
    ),
  },
  serializable: {
    arguments: ["read", "write"],
    placement: on("structs, tables and unions", "struct", "table", "union"),
  },
  transitional: { retired: true },
};

const IN_2022: Record<string, AttributeRule> = {
  discoverable: { placement: protocols },
  layout: { retired: true },
  transitional: { arguments: value, valueIsOptional: true, placement: on("methods", "method") },
};

export const OFFICIAL_ATTRIBUTES: Record<Dialect, ReadonlyMap<string, AttributeRule>> = {
  current: new Map(Object.entries({ ...COMMON, ...TODAY })),
  "2022": new Map(Object.entries({ ...COMMON, ...IN_2022 })),
};
