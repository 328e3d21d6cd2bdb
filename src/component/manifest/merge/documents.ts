import { isDeepStrictEqual } from "node:util";
import type { Diagnostics } from "../model/diagnostics.js";
import { LIMITS } from "../model/limits.js";
import { derived, formatPlace, isBuiltIn, placeOf } from "../model/places.js";
import type { Manifest, ManifestChild, ManifestCollection, ManifestEnvironment } from "../model/types.js";
import { append, type Fields, isFields, listOf, namesOf, setField, showValue } from "../model/values.js";
import { canonicalText } from "./canonical.js";
import { mergeEntries } from "./entries.js";

/** How two values under one key are merged. A value that no rule covers must be equal in both files. */
interface MergeRules {
  /** Whether two objects are merged key by key. */
  readonly mergesObjects: boolean;
  /** Gives the joined list, or undefined if the lists must be equal. `depth` is 0 for the keys of the section. */
  joinLists(lists: readonly unknown[][], key: string, depth: number): unknown[] | undefined;
}

const OBJECT_SECTIONS = new Map<"program" | "facets" | "config", MergeRules>([
  [
    "program",
    {
      mergesObjects: true,
      joinLists: (lists, key) => (key === "environ" || key === "features" ? lists.flat() : undefined),
    },
  ],
  ["facets", { mergesObjects: true, joinLists: (lists, _key, depth) => (depth > 0 ? lists.flat() : undefined) }],
  ["config", { mergesObjects: false, joinLists: () => undefined }],
]);

const ENVIRONMENT_RULES: MergeRules = { mergesObjects: false, joinLists: joinDistinct };

/** Merges a manifest, which comes first, with its shards by Fuchsia's rules. */
export function mergeDocuments(documents: readonly Manifest[], diagnostics: Diagnostics): Manifest {
  checkRouteCount(documents, diagnostics);
  const merged: Fields = derived({}, documents[0] ?? {});
  for (const [section, rules] of OBJECT_SECTIONS) {
    const parts = documents.map((document) => document[section]).filter((part) => part !== undefined);
    if (parts.length > 0) merged[section] = mergeObjects(parts, section, rules, diagnostics);
  }
  const has = (section: keyof Manifest): boolean => documents.some((document) => document[section]);
  for (const section of ["children", "collections"] as const) {
    if (has(section)) merged[section] = mergeMembers(documents.map((document) => document[section] ?? []));
  }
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

function mergeObjects(
  parts: readonly object[],
  path: string,
  rules: MergeRules,
  diagnostics: Diagnostics,
  depth = 0,
): object {
  const [first = {}] = parts;
  if (parts.length === 1) return first;
  const holders = new Map<string, object[]>();
  for (const part of parts) for (const key of Object.keys(part)) append(holders, key, part);

  const merged = derived({}, first);
  for (const [key, owners] of holders) {
    const values = owners.map((owner): unknown => Reflect.get(owner, key));
    let [value] = values;
    const joined = values.length > 1 && values.every(Array.isArray) && rules.joinLists(values, key, depth);
    if (rules.mergesObjects && values.every(isFields)) {
      value = mergeObjects(values, `${path}.${key}`, rules, diagnostics, depth + 1);
    } else if (joined) {
      value = joined;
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

/** Joins lists, leaving out an element that an earlier list has too. A repeat within one list stays, for validation. */
function joinDistinct<T>(lists: readonly (readonly T[])[]): T[] {
  const seen = new Set<string>();
  return lists.flatMap((list) => {
    const fresh = list.filter((element) => !seen.has(canonicalText(element)));
    for (const element of fresh) seen.add(canonicalText(element));
    return fresh;
  });
}

/** Joins the children, or the collections, of several files. A user's own entry replaces a built-in of that name. */
function mergeMembers(lists: readonly (readonly (ManifestChild | ManifestCollection)[])[]): object[] {
  const members = lists.length > 1 ? joinDistinct(lists) : lists.flat();
  const written = new Set(members.filter((member) => !isBuiltIn(member)).map(({ name }) => name));
  return members.filter((member) => !isBuiltIn(member) || !written.has(member.name));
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
  return Array.from(byName, ([name, parts]) =>
    mergeObjects(parts, `environments.${name}`, ENVIRONMENT_RULES, diagnostics),
  );
}
