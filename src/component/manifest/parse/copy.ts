import { types } from "node:util";
import { ManifestError } from "../model/diagnostics.js";
import { LIMITS } from "../model/limits.js";
import { derived, originOf, type Place, setOrigin } from "../model/places.js";
import { setField } from "../model/values.js";
import { TOO_DEEP } from "./json5.js";

/** Copies a value built in code, as `parseDocument` would give it. Parts of loaded manifests keep their lines. */
export function copyDocument(value: unknown, name: string, entry = "", depth = 0): unknown {
  if (typeof value !== "object" || value === null) return value;
  const place: Place = entry ? { file: name, entry } : { file: name };
  if (depth === LIMITS.nesting) throw new ManifestError([{ ...place, message: TOO_DEEP }]);
  const copyMember = (member: unknown, step: string): unknown =>
    copyDocument(member, name, depth < 2 ? entry + step : entry, depth + 1);

  let copy: object = {};
  if (Array.isArray(value) || types.isTypedArray(value)) {
    copy = Array.from<unknown, unknown>(value, (element, index) => copyMember(element, `[${index}]`));
  } else {
    for (const [key, member] of Object.entries(value)) {
      if (member !== undefined) setField(copy, key, copyMember(member, entry ? `.${key}` : key));
    }
  }
  if (originOf(value)?.lines) return derived(copy, value);
  setOrigin(copy, { place });
  return copy;
}
