// Merges `use`, `offer`, `expose` and `capabilities`: a route that two files declare is kept once.
import { derived, placeOf } from "./places.js";
import { expandRights } from "./rights.js";
import { isBuiltIn } from "./shards.js";
import type { Availability, CapabilityNames, OneOrMany } from "./types.js";
import { append, isFields, listOf, namesOf } from "./values.js";

/** The sections whose entries name capabilities. */
export type EntrySection = "use" | "offer" | "expose" | "capabilities";

interface Entry extends CapabilityNames {
  readonly to?: OneOrMany<string>;
  readonly as?: string;
  readonly path?: string;
  readonly rights?: readonly string[];
  readonly availability?: Availability;
}

/** One name of an entry, on its way to one target. */
interface Cell {
  readonly entry: Entry;
  readonly name: string;
  readonly target: string;
  dropped: boolean;
}

/** Orders availabilities from weakest to strongest. `same_as_target` has no place in that order. */
export const STRENGTH = { transitional: 0, optional: 1, required: 2 } as const;

const DEFAULTS = new Map([
  ["from", "parent"],
  ["dependency", "strong"],
  ["source_availability", "required"],
  ["target_availability", "required"],
]);

/** Joins the entries that several files have in one section. Conflicts are left for validation to find. */
export function mergeEntries(section: EntrySection, entries: readonly Entry[]): Entry[] {
  const rows = entries.map((entry) => ({ entry, cells: cellsOf(section, entry) }));
  const kept = new Map<string, Cell>();
  const written = new Set<string>();
  const settingIds = new Map<string, number>();
  const slotOf = ({ entry, name, target }: Cell): string => `${namesOf(entry).kind} ${entry.as ?? name} ${target}`;

  for (const { entry, cells } of rows) {
    if (isBuiltIn(entry) || "numbered_handle" in entry) continue;
    for (const cell of cells) if (pathOf(cell) === "") written.add(slotOf(cell));
  }
  for (const { entry, cells } of rows) {
    const text = settingsOf(entry);
    const settings = settingIds.get(text) ?? settingIds.size;
    settingIds.set(text, settings);
    for (const cell of cells) {
      if (isBuiltIn(entry) && written.has(slotOf(cell))) {
        cell.dropped = true;
        continue;
      }
      const key = `${slotOf(cell)} ${cell.name} ${settings} ${pathOf(cell)}`;
      const rival = kept.get(key);
      const loser = rival && weakerOf(rival, cell);
      if (loser) loser.dropped = true;
      if (loser !== cell) kept.set(key, cell);
    }
  }
  return rows.flatMap(({ entry, cells }) => rebuild(section, entry, cells));
}

function cellsOf(section: EntrySection, entry: Entry): Cell[] {
  const targets = section === "offer" || section === "expose" ? listOf(entry.to ?? "parent") : [""];
  const { names } = namesOf(entry);
  return targets.flatMap((target) => names.map((name) => ({ entry, name, target, dropped: false })));
}

function pathOf({ entry, name }: Cell): string {
  return entry.path === `/svc/${name}` ? "" : (entry.path ?? "");
}

/** The rest of an entry, spelled so that equal meanings give equal text. */
function settingsOf(entry: Entry): string {
  const apart = [namesOf(entry).kind, "to", "as", "path", "availability"];
  const settings = Object.entries({ ...entry, rights: expandRights(entry.rights ?? []).sort() })
    .map(([key, value]) => [key, Array.isArray(value) && value.length === 1 ? value[0] : value] as const)
    .filter(([key, value]) => !apart.includes(key) && DEFAULTS.get(key) !== value);
  return JSON.stringify(Object.fromEntries(settings), (_key, value: unknown) =>
    isFields(value) ? Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)) : value,
  );
}

/** Which of two equal routes to drop. None if one file has both, which is a mistake, or if neither implies the other. */
function weakerOf(first: Cell, second: Cell): Cell | undefined {
  if (placeOf(first.entry).file === placeOf(second.entry).file) return undefined;
  const a = first.entry.availability ?? "required";
  const b = second.entry.availability ?? "required";
  if (a === b) return second;
  if (a === "same_as_target" || b === "same_as_target") return undefined;
  return STRENGTH[a] < STRENGTH[b] ? first : second;
}

/** What is left of an entry. It splits if its targets are left with different names. */
function rebuild(section: EntrySection, entry: Entry, cells: readonly Cell[]): Entry[] {
  if (!cells.some(({ dropped }) => dropped)) return [entry];
  const namesByTarget = new Map<string, string[]>();
  for (const { name, target, dropped } of cells) if (!dropped) append(namesByTarget, target, name);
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
