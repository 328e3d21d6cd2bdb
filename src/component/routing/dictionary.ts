// The keys of a dictionary, which `extends` can spread over several manifests.
import { type CapabilityId, declarationsOf, formatPlace, placeOf } from "../manifest/index.js";
import { accessTo, type DictionaryPart, describe, type Request, type StepFailure, toArray } from "./request.js";
import type { ProgramDictionarySource, RouteNode } from "./types.js";

type Entries = readonly CapabilityId[];

// Every route through a dictionary asks the same two questions, so the answers are cached by the lists of entries.
const keySets = new WeakMap<Entries, ReadonlySet<string>>();
const knownDisjoint = new WeakMap<Entries, readonly Entries[]>();

/** Whether a part has an entry of this name. The kind is no part of a key. */
export function hasKey<N>({ entries }: DictionaryPart<N>, name: string): boolean {
  // An empty list is made anew for each walk, so caching it would only fill the map.
  if (entries.length === 0) return false;
  let keys = keySets.get(entries);
  if (keys === undefined) {
    keys = new Set(entries.map((entry) => entry.name));
    keySets.set(entries, keys);
  }
  return keys.has(name);
}

/** Fails if two parts have the same key. As on Fuchsia, that breaks every route through the dictionary. */
export function checkKeysAreDisjoint<N extends RouteNode<N>>(
  parts: readonly DictionaryPart<N>[],
): StepFailure | undefined {
  const lists = parts.map(({ entries }) => entries).filter((entries) => entries.length > 0);
  const [first, second] = lists;
  if (!first || !second) return undefined;
  const known = knownDisjoint.get(first);
  if (known?.length === lists.length && known.every((entries, index) => entries === lists[index])) return undefined;

  const owners = new Map<string, DictionaryPart<N>>();
  for (const part of parts) {
    for (const { name } of part.entries) {
      const owner = owners.get(name) ?? part;
      owners.set(name, owner);
      if (owner === part) continue;
      const message = `${describePart(owner)} adds the key "${name}", but extends ${describePart(part)}, which has that key already`;
      return { reason: "key-collision", message: `${message}; rename one of them with "as"` };
    }
  }
  knownDisjoint.set(first, lists);
  return undefined;
}

function describePart<N extends RouteNode<N>>({ type, instance, request: { want } }: DictionaryPart<N>): string {
  if (type === "host" || type === "framework") return `the ${type}'s ${describe(want)}`;
  return `${describe(want)} (${formatPlace(placeOf(declarationsOf(instance.manifest()).capability(want) ?? {}))})`;
}

/** The end of a route at the dictionary `request.want`, which a program serves at `path`. */
export function programDictionary<N>(instance: N, path: string, request: Request<N>): ProgramDictionarySource<N> {
  const wants = toArray(request.pending);
  const keys = wants.map(({ kind, name }) => ({ kind, name }));
  const access = accessTo(wants.at(-1) ?? request.want, request);
  return { type: "program-dictionary", instance, name: request.want.name, path, keys, ...access };
}

/** Fails if a request wants storage or configuration from a program's dictionary, since a manifest must declare both. */
export function checkProgramCanServe<N>({ want, pending, storage }: Request<N>): StepFailure | undefined {
  const kind = storage ? "storage" : toArray(pending).at(-1)?.kind;
  if (kind !== "storage" && kind !== "config") return undefined;
  return { reason: "not-provided", message: `${describe(want)} is served by a program, so it cannot provide ${kind}` };
}
