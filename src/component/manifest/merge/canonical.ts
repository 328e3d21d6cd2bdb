import { isFields } from "../model/values.js";

/** What a key means when it is left out, so that writing it changes nothing. */
const DEFAULTS = new Map([
  ["from", "parent"],
  ["dependency", "strong"],
  ["source_availability", "required"],
  ["target_availability", "required"],
  ["startup", "lazy"],
]);

/** An entry as text that does not depend on the order of its keys, or on whether defaults are written out. */
export function canonicalText(entry: unknown): string {
  return JSON.stringify(entry, (_key, value: unknown) => {
    if (typeof value === "bigint") return ["bigint", String(value)];
    if (!isFields(value)) return value;
    return Object.entries(value)
      .filter(([key, member]) => DEFAULTS.get(key) !== member)
      .sort(([a], [b]) => (a < b ? -1 : 1));
  });
}
