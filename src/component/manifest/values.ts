import { spellOut } from "../../files/index.js";
import { CAPABILITY_KINDS, type CapabilityKind, type CapabilityNames, type OneOrMany } from "./types.js";

/** A JSON object whose members have not been checked. */
export type Fields = Record<string, unknown>;

/** Whether a value is an object and no array. */
export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Sets a member under a key from a user, which may be `__proto__`. */
export function setField(fields: object, key: string, value: unknown): void {
  Object.defineProperty(fields, key, { value, enumerable: true, writable: true, configurable: true });
}

/** The values of a key that takes one or many. */
export function listOf(value: OneOrMany<string> | undefined): readonly string[] {
  return typeof value === "string" ? [value] : (value ?? []);
}

/** The kind and names of an entry whose shape has been checked. */
export function namesOf(entry: CapabilityNames): { kind: CapabilityKind; names: readonly string[] } {
  const kind = CAPABILITY_KINDS.find((key) => entry[key] !== undefined) ?? "protocol";
  return { kind, names: listOf(entry[kind]) };
}

/** Adds to the list that a map holds under `key`. */
export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

/** Escapes the characters that a terminal would act on. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, spellOut);
}

/** A user's value as it should stand in a message. */
export function quote(value: unknown): string {
  if (Array.isArray(value)) return value.length > 0 ? "a list" : "an empty list";
  if (isFields(value)) return "an object";
  if (typeof value !== "string") return String(value);
  return printable(JSON.stringify(value.length > 300 ? `${value.slice(0, 300)}...` : value));
}

/** The end of a message that proposes the known word closest to a wrong one, or "" if none is close. */
export function didYouMean(word: string, known: Iterable<string>): string {
  const best = closest(word, known);
  return best === undefined ? "" : `; did you mean ${quote(best)}?`;
}

/** The known word that `word` is probably a slip for. Only the first few hundred are tried. */
export function closest(word: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = word.length > 4 ? 2 : 1;
  let budget = 200;
  for (const candidate of known) {
    if (budget-- === 0) break;
    if (word.length > 100 || Math.abs(candidate.length - word.length) > limit) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance > limit) continue;
    best = candidate;
    limit = distance - 1;
  }
  return best;
}

/** Counts insertions, deletions, replacements and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const replace = (previous[j] ?? 0) + (a[i] === b[j] ? 0 : 1);
      const swap = a[i] === b[j - 1] && a[i - 1] === b[j] ? (older[j - 1] ?? 0) + 1 : replace;
      row.push(Math.min(replace, swap, (previous[j + 1] ?? 0) + 1, (row[j] ?? 0) + 1));
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length] ?? 0;
}
