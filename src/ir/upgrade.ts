// Rewrites, in place, what earlier versions of fidlc spelled differently. It runs before validation, so it
// takes nothing for granted and leaves alone whatever it does not recognise.

type JsonObject = Record<string, unknown>;

const TYPE_KEYS = [
  "type",
  "element_type",
  "pointee_type",
  "maybe_request_payload",
  "maybe_response_payload",
  "maybe_response_success_type",
  "maybe_response_err_type",
];

const OLD_DECLARATION_KINDS = new Map<unknown, string>([
  ["type_alias", "alias"],
  ["interface", "protocol"],
  // Today's fidlc writes this one, for the overlays of a dependency.
  ["overlays", "overlay"],
]);

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Brings the IR of an earlier fidlc to today's spelling, where the meaning is certain. */
export function upgrade(library: JsonObject): void {
  rename(library, "type_alias_declarations", "alias_declarations");
  if (isObject(library.available)) {
    for (const [platform, versions] of Object.entries(library.available)) {
      if (typeof versions === "string") library.available[platform] = [versions];
    }
  }
  upgradeTypes(library, upgradeDeclarationKinds(library));
  for (const layout of [...objects(library.table_declarations), ...objects(library.union_declarations)]) {
    if (Array.isArray(layout.members)) layout.members = layout.members.filter((member) => member?.reserved !== true);
  }
  const methods = objects(library.protocol_declarations).flatMap((protocol) => objects(protocol.methods));
  for (const method of methods) method.kind ??= methodKind(method);
  markResults(library, methods);
}

/** Returns the names of all protocols, as an old IR shows a client end only by naming one. */
function upgradeDeclarationKinds(library: JsonObject): Set<unknown> {
  const protocols = new Set<unknown>();
  for (const { declarations } of [library, ...objects(library.library_dependencies)]) {
    if (!isObject(declarations)) continue;
    for (const [name, entry] of Object.entries(declarations)) {
      const [holder, key] = isObject(entry) ? [entry, "kind"] : [declarations, name];
      holder[key] = OLD_DECLARATION_KINDS.get(holder[key]) ?? holder[key];
      if (holder[key] === "protocol") protocols.add(name);
    }
  }
  return protocols;
}

function upgradeTypes(node: unknown, protocols: Set<unknown>): void {
  if (typeof node !== "object" || node === null) return;
  if (isObject(node)) {
    rename(node, "experimental_maybe_from_type_alias", "experimental_maybe_from_alias");
    for (const type of objects(TYPE_KEYS.map((key) => node[key]))) upgradeType(type, protocols);
  }
  for (const child of Object.values(node)) upgradeTypes(child, protocols);
}

function upgradeType(type: JsonObject, protocols: Set<unknown>): void {
  rename(type, "kind", "kind_v2");
  if (type.kind_v2 === "request") {
    Object.assign(type, { kind_v2: "endpoint", role: "server", protocol: type.subtype });
  } else if (type.kind_v2 === "identifier" && protocols.has(type.identifier)) {
    Object.assign(type, { kind_v2: "endpoint", role: "client", protocol: type.identifier });
  } else if (type.kind_v2 === "internal" && type.subtype === "transport_error") {
    type.subtype = "framework_error";
  }
}

function methodKind(method: JsonObject): string {
  if (!method.has_request) return "event";
  return method.has_response ? "twoway" : "oneway";
}

function markResults(library: JsonObject, methods: JsonObject[]): void {
  const withResult = methods.filter((method) => method.maybe_response_success_type !== undefined);
  const named = (key: string): Set<unknown> =>
    new Set(objects(withResult.map((method) => method[key])).map((type) => type.identifier));
  const results = named("maybe_response_payload");
  const successes = named("maybe_response_success_type");
  for (const union of objects(library.union_declarations)) {
    union.is_result ??= results.has(union.name);
    for (const member of union.is_result ? objects(union.members) : []) {
      if (member.name === "transport_err") member.name = "framework_err";
    }
  }
  for (const struct of [...objects(library.struct_declarations), ...objects(library.external_struct_declarations)]) {
    struct.is_empty_success_struct ??= successes.has(struct.name) && objects(struct.members).length === 0;
  }
}

function objects(list: unknown): JsonObject[] {
  return Array.isArray(list) ? list.filter(isObject) : [];
}

function rename(object: JsonObject, old: string, current: string): void {
  if (old in object) object[current] ??= object[old];
}
