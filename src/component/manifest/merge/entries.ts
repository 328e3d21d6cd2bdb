// Merges `use`, `offer`, `expose` and `capabilities`: a route that two files declare is kept once.

import { derived, isBuiltIn, placeOf } from "../model/places.js";
import { expandRights } from "../model/rights.js";
import { AVAILABILITY_RANK, type Availability, type CapabilityNames, type OneOrMany } from "../model/types.js";
import { append, listOf, namesOf } from "../model/values.js";
import { canonicalText } from "./canonical.js";

/** The sections whose entries name capabilities. */
export type EntrySection = "use" | "offer" | "expose" | "capabilities";

interface Entry extends CapabilityNames {
  readonly to?: OneOrMany<string>;
  readonly as?: string;
  readonly path?: string;
  readonly rights?: readonly string[];
  readonly availability?: Availability;
}

/** One name of an entry, with one of its targets. */
interface SingleRoute {
  readonly entry: Entry;
  readonly name: string;
  readonly target: string;
  dropped: boolean;
}

/** Joins the entries that several files have in one section. Conflicts are left for validation to find. */
export function mergeEntries(section: EntrySection, entries: readonly Entry[]): Entry[] {
  const rows = entries.map((entry) => ({ entry, routes: singleRoutesOf(section, entry) }));
  const kept = new Map<string, SingleRoute>();
  const written = new Set<string>();
  const settingIds = new Map<string, number>();
  const slotOf = ({ entry, name, target }: SingleRoute): string =>
    `${namesOf(entry).kind} ${entry.as ?? name} ${target}`;

  for (const { entry, routes } of rows) {
    if (isBuiltIn(entry) || "numbered_handle" in entry) continue;
    for (const route of routes) if (pathOf(route) === "") written.add(slotOf(route));
  }
  for (const { entry, routes } of rows) {
    const text = settingsOf(entry);
    const settings = settingIds.get(text) ?? settingIds.size;
    settingIds.set(text, settings);
    for (const route of routes) {
      if (isBuiltIn(entry) && written.has(slotOf(route))) {
        route.dropped = true;
        continue;
      }
      const key = `${slotOf(route)} ${route.name} ${settings} ${pathOf(route)}`;
      const earlier = kept.get(key);
      const redundant = earlier && weakerOf(earlier, route);
      if (redundant) redundant.dropped = true;
      if (redundant !== route) kept.set(key, route);
    }
  }
  return rows.flatMap(({ entry, routes }) => rebuild(section, entry, routes));
}

function singleRoutesOf(section: EntrySection, entry: Entry): SingleRoute[] {
  const targets = section === "offer" || section === "expose" ? listOf(entry.to ?? "parent") : [""];
  const { names } = namesOf(entry);
  return targets.flatMap((target) => names.map((name) => ({ entry, name, target, dropped: false })));
}

function pathOf({ entry, name }: SingleRoute): string {
  return entry.path === `/svc/${name}` ? "" : (entry.path ?? "");
}

/** An entry's other keys as text, normalised so that entries with the same meaning give the same text. */
function settingsOf(entry: Entry): string {
  const apart = [namesOf(entry).kind, "to", "as", "path", "availability"];
  const settings = Object.entries({ ...entry, rights: expandRights(entry.rights ?? []).sort() })
    .map(([key, value]) => [key, Array.isArray(value) && value.length === 1 ? value[0] : value] as const)
    .filter(([key]) => !apart.includes(key));
  return canonicalText(Object.fromEntries(settings));
}

/** Which of two equal routes to drop. None if one file has both, which is a mistake, or if neither implies the other. */
function weakerOf(first: SingleRoute, second: SingleRoute): SingleRoute | undefined {
  if (placeOf(first.entry).file === placeOf(second.entry).file) return undefined;
  const a = first.entry.availability ?? "required";
  const b = second.entry.availability ?? "required";
  if (a === b) return second;
  if (a === "same_as_target" || b === "same_as_target") return undefined;
  return AVAILABILITY_RANK[a] < AVAILABILITY_RANK[b] ? first : second;
}

/** An entry without its dropped routes. The entry is split if its targets are left with different names. */
function rebuild(section: EntrySection, entry: Entry, routes: readonly SingleRoute[]): Entry[] {
  if (!routes.some(({ dropped }) => dropped)) return [entry];
  const namesByTarget = new Map<string, string[]>();
  for (const { name, target, dropped } of routes) if (!dropped) append(namesByTarget, target, name);
  const targetsByNames = new Map<string, string[]>();
  for (const [target, names] of namesByTarget) append(targetsByNames, names.join(" "), target);

  const { kind } = namesOf(entry);
  const compact = (values: string[]): OneOrMany<string> => (values.length === 1 ? values.join() : values);
  return Array.from(targetsByNames, ([names, targets]) =>
    derived(
      { ...entry, [kind]: compact(names.split(" ")), ...(section === "offer" && { to: compact(targets) }) },
      entry,
    ),
  );
}
