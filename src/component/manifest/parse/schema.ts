// Which keys CML has and what each may hold: the syntax of 2022 and today's are both accepted.

import type { Diagnostics } from "../model/diagnostics.js";
import { derived, placeOf } from "../model/places.js";
import { RIGHT_WORDS } from "../model/rights.js";
import { didYouMean } from "../model/spelling.js";
import type { CapabilityKind, Manifest } from "../model/types.js";
import { type Fields, isFields, showValue } from "../model/values.js";
import {
  anyList,
  anyObject,
  anything,
  boolean,
  type Check,
  checkFields,
  integer,
  list,
  object,
  oneOf,
  oneOrMany,
  type Shape,
  set,
  text,
} from "./checks.js";
import {
  absolutePath,
  dictionaryPath,
  dynamicSource,
  name,
  offerTarget,
  reference,
  relativePath,
  source,
  url,
} from "./strings.js";

const names = oneOrMany(name);
const rights = set(oneOf(...RIGHT_WORDS));
const dependency = oneOf("strong", "weak", "weak_for_migration");
const availability = oneOf("required", "optional", "transitional", "same_as_target");
const presence = oneOf("required", "unknown");
const size = integer(1, 2 ** 32 - 1);

const SCALARS = ["bool", "string", ...[8, 16, 32, 64].flatMap((bits) => [`uint${bits}`, `int${bits}`])];
const CONFIG_TYPE: Shape = {
  type: oneOf(...SCALARS, "vector"),
  max_size: size,
  max_count: size,
  element: object("an element type", { type: oneOf(...SCALARS), max_size: size }, ["type"]),
};
const DIRECTORY: Shape = { rights, subdir: relativePath };
const EVENT: Shape = { filter: anyObject, modes: set(oneOf("async", "sync")) };
const EVENT_STREAM: Shape = { scope: oneOrMany(reference), filter: anyObject };

/** For each kind that a section accepts: its further keys, then those that it requires. */
type Kinds = { readonly [Kind in CapabilityKind]?: readonly [Shape, ...string[]] };

/** Accepts an entry that names capabilities of exactly one kind. */
function entry(section: string, common: Shape, required: readonly string[], kinds: Kinds): Check {
  const variants = Object.entries(kinds).map(([kind, [shape, ...needs]]) => ({
    kind,
    // Like cmc, accept the keys of a directory on any kind: real manifests have them on storage, for one.
    shape: { [kind]: names, ...DIRECTORY, ...common, ...shape },
    required: [...required, ...needs],
  }));
  const everyKey = Object.fromEntries(
    variants.flatMap(({ shape }) => Object.keys(shape).map((key) => [key, anything])),
  );
  return (value, key, place, diagnostics) => {
    if (!isFields(value)) return anyObject(value, key, place, diagnostics);
    const present = variants.filter(({ kind }) => Object.hasOwn(value, kind));
    const [variant] = present;
    if (!variant || present.length > 1) {
      checkFields(value, `an entry of "${section}"`, everyKey, [], diagnostics);
      const choices = (variant ? present : variants).map(({ kind }) => showValue(kind)).join(", ");
      diagnostics.add(placeOf(value), `an entry of "${section}" needs exactly one of the keys ${choices}`);
      return false;
    }
    const what = `this ${variant.kind} entry of "${section}"`;
    return (
      checkFields(value, what, variant.shape, variant.required, diagnostics) &&
      checkSingleName(value, variant.kind, diagnostics)
    );
  };
}

function checkSingleName(fields: Fields, kind: string, diagnostics: Diagnostics): boolean {
  const listed = fields[kind];
  if (!Array.isArray(listed) || listed.length === 1) return true;
  // Event streams are the exception: several are merged at one path.
  const keys = kind === "event_stream" ? ["as"] : ["as", "path", "numbered_handle"];
  const key = keys.find((candidate) => candidate in fields);
  if (key)
    diagnostics.add(placeOf(fields, key), `"${key}" cannot go with several names; give each an entry of its own`);
  return key === undefined;
}

// The cmc of 2022 ignored a `from` on a capability that the component serves itself. Validation warns about it.
const SERVED: Shape = { path: absolutePath, from: oneOf("self") };

const capability = entry("capabilities", {}, [], {
  protocol: [{ ...SERVED, delivery: oneOf("eager", "immediate", "on_readable") }],
  service: [SERVED],
  directory: [SERVED, "path", "rights"],
  dictionary: [{ path: absolutePath, extends: dictionaryPath }],
  storage: [
    {
      from: source("parent", "self"),
      backing_dir: name,
      storage_id: oneOf("static_instance_id", "static_instance_id_or_moniker"),
    },
    "from",
    "backing_dir",
  ],
  runner: [SERVED, "path"],
  resolver: [SERVED, "path"],
  config: [{ ...CONFIG_TYPE, value: anything }, "type", "value"],
  event_stream: [{}],
  event: [{}],
});

const use = entry(
  "use",
  {
    from: source("parent", "framework", "debug", "self"),
    dependency,
    availability: oneOf("required", "optional", "transitional"),
  },
  [],
  {
    protocol: [{ path: absolutePath, numbered_handle: integer(0, 255) }],
    service: [{ path: absolutePath }],
    directory: [{ path: absolutePath }, "path", "rights"],
    dictionary: [{ path: absolutePath }],
    storage: [{ path: absolutePath, from: oneOf("parent") }, "path"],
    runner: [{}],
    config: [{ ...CONFIG_TYPE, key: name, default: anything }, "key", "type"],
    event_stream: [{ ...EVENT_STREAM, path: absolutePath, as: name, subscriptions: anyList }],
    event: [{ ...EVENT, as: name }],
    event_stream_deprecated: [{ subscriptions: anyList }],
  },
);

const ROUTED: Kinds = {
  protocol: [{}],
  service: [{}],
  directory: [{}],
  dictionary: [{}],
  runner: [{}],
  resolver: [{}],
  config: [{}],
  event_stream: [EVENT_STREAM],
};

const OFFER: Shape = {
  from: oneOrMany(source("parent", "self", "framework", "void")),
  as: name,
  dependency,
  availability,
  source_availability: presence,
};
const OFFERED: Kinds = { ...ROUTED, storage: [{}], event: [EVENT] };
const offer = entry(
  "offer",
  { ...OFFER, to: oneOrMany(offerTarget), target_availability: presence },
  ["from", "to"],
  OFFERED,
);

/** An offer that comes with a dynamic child. That child is its target, so it has no `to`. */
export const dynamicOffer: Check = entry("offer", { ...OFFER, from: oneOrMany(dynamicSource) }, ["from"], OFFERED);

const expose = entry(
  "expose",
  {
    from: oneOrMany(source("self", "framework", "void")),
    to: oneOf("parent", "framework"),
    as: name,
    availability,
    source_availability: presence,
  },
  ["from"],
  ROUTED,
);

const child = object(
  "a child",
  { name, url, startup: oneOf("lazy", "eager"), on_terminate: oneOf("none", "reboot"), environment: reference },
  ["name", "url"],
);

const collection = object(
  "a collection",
  {
    name,
    durability: oneOf("transient", "single_run", "persistent"),
    environment: reference,
    allowed_offers: oneOf("static_only", "static_and_dynamic"),
    allow_long_names: boolean,
    persistent_storage: boolean,
  },
  ["name", "durability"],
);

const from = source("parent", "self");
const scheme = text("a URL scheme", (value) => /^[a-z][a-z\d+.-]*$/.test(value));
const environment = object(
  "an environment",
  {
    name,
    extends: oneOf("realm", "none"),
    runners: list(object("a runner", { runner: name, from, as: name }, ["runner", "from"])),
    resolvers: list(object("a resolver", { resolver: name, from, scheme }, ["resolver", "from", "scheme"])),
    debug: list(object("a debug protocol", { protocol: names, from, as: name }, ["protocol", "from"])),
    __stop_timeout_ms: integer(0, 2 ** 32 - 1),
  },
  ["name"],
);

const string = text("a string");
const variable = text('a string such as "NAME=value"', (value) => /^[^=\0]+=[^\0]*$/.test(value));
const PROGRAM: Shape = { runner: name, binary: string, module: string, args: list(string), environ: list(variable) };

/** Checks the keys of `program` that we read. The others belong to its runner. */
export const program: Check = (value, key, place, diagnostics) => {
  if (!isFields(value)) return anyObject(value, key, place, diagnostics);
  return Object.entries(PROGRAM)
    .map(([known, check]) => !(known in value) || check(value[known], known, placeOf(value, known), diagnostics))
    .every(Boolean);
};

const configField = object("a config field", { ...CONFIG_TYPE, mutability: list(oneOf("parent")) }, ["type"]);
const config: Check = (value, key, place, diagnostics) => {
  if (!isFields(value)) return anyObject(value, key, place, diagnostics);
  return Object.entries(value)
    .map(([field, type]) => configField(type, field, placeOf(value, field), diagnostics))
    .every(Boolean);
};

const SECTIONS = new Map<string, Check>([
  ["include", list(string)],
  ["program", program],
  ["children", list(child)],
  ["collections", list(collection)],
  ["environments", list(environment)],
  ["capabilities", list(capability)],
  ["facets", anyObject],
  ["config", config],
]);

// Nothing refers to these entries, so the rest can still be checked when one of them is unusable.
const ROUTE_SECTIONS = new Map(Object.entries({ use, offer, expose }));

/** Checks the shape of one file, and gives the part of it that is usable. */
export function checkDocument(document: Fields, diagnostics: Diagnostics): Manifest {
  const usable: Fields = derived({}, document);
  for (const [key, value] of Object.entries(document)) {
    const place = placeOf(document, key);
    const route = ROUTE_SECTIONS.get(key);
    const section = route ? anyList : SECTIONS.get(key);
    if (key === "disable") continue; // It switches off lints of cmc that we do not have.
    if (!section) {
      const hint = didYouMean(key, [...SECTIONS.keys(), ...ROUTE_SECTIONS.keys()]);
      diagnostics.add(place, `unknown key ${showValue(key)} in the manifest${hint}`);
    } else if (!section(value, key, place, diagnostics)) {
      diagnostics.markIncomplete();
    } else if (route && Array.isArray(value)) {
      usable[key] = value.filter((item, index) => route(item, key, placeOf(value, index), diagnostics));
    } else {
      usable[key] = value;
    }
  }
  return usable;
}
