import { quote } from "../../../text/index.js";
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

/** Shows a user's value in a message: a string is quoted, and a list or an object is only named. */
export function showValue(value: unknown): string {
  if (Array.isArray(value)) return value.length > 0 ? "a list" : "an empty list";
  if (isFields(value)) return "an object";
  if (typeof value === "function" || typeof value === "symbol") return `a ${typeof value}`;
  if (typeof value !== "string") return String(value);
  return quote(value, 300);
}
