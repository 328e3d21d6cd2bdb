import { isDeepStrictEqual } from "node:util";
import type { Diagnostics } from "../model/diagnostics.js";
import { LIMITS } from "../model/limits.js";
import { derived, formatPlace, placeOf } from "../model/places.js";
import type { Manifest, ManifestEnvironment } from "../model/types.js";
import { append, type Fields, isFields, listOf, namesOf, setField, showValue } from "../model/values.js";
import { mergeEntries } from "./entries.js";

/** Says whether two lists under `key` are joined. If not, they must be equal. */
type Joins = (key: string) => boolean;

const OBJECT_SECTIONS = new Map<"program" | "facets" | "config", Joins>([
  ["program", (key) => key === "environ" || key === "features"],
  ["facets", () => true],
  ["config", () => false],
]);

/** Merges a manifest, which comes first, with its shards by Fuchsia's rules. */
export function mergeDocuments(documents: readonly Manifest[], diagnostics: Diagnostics): Manifest {
  checkRouteCount(documents, diagnostics);
  const merged: Fields = derived({}, documents[0] ?? {});
  for (const [section, joins] of OBJECT_SECTIONS) {
    const parts = documents.map((document) => document[section]).filter((part) => part !== undefined);
    if (parts.length > 0) merged[section] = mergeObjects(parts, section, joins, diagnostics);
  }
  const has = (section: keyof Manifest): boolean => documents.some((document) => document[section]);
  if (has("children")) merged.children = documents.flatMap(({ children }) => children ?? []);
  if (has("collections")) merged.collections = documents.flatMap(({ collections }) => collections ?? []);
  if (has("environments")) merged.environments = mergeEnvironments(documents, diagnostics);
  for (const section of ["capabilities", "use", "offer", "expose"] as const) {
    const entries = documents.flatMap((document) => [...(document[section] ?? [])]);
    if (has(section)) merged[section] = documents.length > 1 ? mergeEntries(section, entries) : entries;
  }
  return merged;
}

// Lists of names, sources and targets multiply, so a small file could otherwise ask for billions of routes.
function checkRouteCount(documents: readonly Manifest[], diagnostics: Diagnostics): void {
  const memberCount = documents.reduce(
    (sum, each) => sum + (each.children?.length ?? 0) + (each.collections?.length ?? 0),
    0,
  );
  let routes = 0;
  for (const entry of documents.flatMap(({ use = [], offer = [], expose = [] }) => [...use, ...offer, ...expose])) {
    const sources = listOf(entry.from ?? "parent");
    const targets = "to" in entry ? listOf(entry.to) : ["parent"];
    const spreads = targets.includes("all") && sources.some((source) => !source.startsWith("parent"));
    routes += sources.length * (namesOf(entry).names.length * targets.length + (spreads ? memberCount : 0));
    if (routes <= LIMITS.routes) continue;
    diagnostics.add(placeOf(entry), `the manifest declares more than ${LIMITS.routes} routes`);
    diagnostics.throwIfAny();
  }
}

function mergeObjects(parts: readonly object[], path: string, joins: Joins, diagnostics: Diagnostics): object {
  const [first = {}] = parts;
  if (parts.length === 1) return first;
  const holders = new Map<string, object[]>();
  for (const part of parts) for (const key of Object.keys(part)) append(holders, key, part);

  const merged = derived({}, first);
  for (const [key, owners] of holders) {
    const values = owners.map((owner): unknown => Reflect.get(owner, key));
    let [value] = values;
    if (values.every(isFields)) {
      value = mergeObjects(values, `${path}.${key}`, joins, diagnostics);
    } else if (values.every(Array.isArray) && joins(key)) {
      value = values.flat();
    } else {
      const conflicting = owners[values.findIndex((other) => !isDeepStrictEqual(other, value))];
      if (conflicting) {
        const earlier = formatPlace(placeOf(owners[0] ?? first, key));
        diagnostics.add(
          placeOf(conflicting, key),
          `${showValue(`${path}.${key}`)} conflicts with its value at ${earlier}`,
        );
      }
    }
    setField(merged, key, value);
  }
  return merged;
}

/** Shards may add to an environment of the same name. */
function mergeEnvironments(documents: readonly Manifest[], diagnostics: Diagnostics): object[] {
  const byName = new Map<string, ManifestEnvironment[]>();
  for (const { environments = [] } of documents) {
    const own = new Set<string>();
    for (const environment of environments) {
      const { name } = environment;
      if (own.has(name)) diagnostics.add(placeOf(environment, "name"), `the environment "${name}" is declared twice`);
      else append(byName, name, environment);
      own.add(name);
    }
  }
  return Array.from(byName, ([name, parts]) => mergeObjects(parts, `environments.${name}`, () => true, diagnostics));
}
