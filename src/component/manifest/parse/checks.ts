// The building blocks of schema.ts.

import type { Diagnostics } from "../model/diagnostics.js";
import { type Place, placeOf } from "../model/places.js";
import { didYouMean } from "../model/spelling.js";
import { type Fields, isFields, showValue } from "../model/values.js";

/** Checks the value of `key`, reports what is wrong with it, and says whether it is usable. */
export type Check = (value: unknown, key: string, place: Place, diagnostics: Diagnostics) => boolean;

/** The keys that an object may have. */
export type Shape = Readonly<Record<string, Check>>;

/** Accepts what passes `test`. `expected` completes the sentence "key must be ...". */
function satisfying(expected: string, test: (value: unknown) => boolean): Check {
  return (value, key, place, diagnostics) => {
    if (test(value)) return true;
    diagnostics.add(place, `${showValue(key)} must be ${expected}, not ${showValue(value)}`);
    return false;
  };
}

/** Accepts strings that pass `test`. */
export function text(expected: string, test: (value: string) => boolean = () => true): Check {
  return satisfying(expected, (value) => typeof value === "string" && test(value));
}

/** Accepts the given words. */
export function oneOf(...words: readonly string[]): Check {
  return text(`one of ${words.map(showValue).join(", ")}`, (value) => words.includes(value));
}

/** Accepts whole numbers in a range. */
export function integer(min: number, max: number): Check {
  return satisfying(
    `a whole number from ${min} to ${max}`,
    (value) => typeof value === "number" && Number.isInteger(value) && value >= min && value <= max,
  );
}

export const anything: Check = () => true;
export const anyObject: Check = satisfying("an object", isFields);
export const anyList: Check = satisfying("a list", Array.isArray);
export const boolean: Check = satisfying("true or false", (value) => typeof value === "boolean");
const filledList: Check = satisfying("a list of at least one", (value) => Array.isArray(value) && value.length > 0);

/** Accepts a list of what `element` accepts. */
export function list(element: Check): Check {
  return (value, key, place, diagnostics) => {
    if (!Array.isArray(value)) return anyList(value, key, place, diagnostics);
    return value.map((item, index) => element(item, key, placeOf(value, index), diagnostics)).every(Boolean);
  };
}

/** Accepts a list that is not empty and repeats nothing. */
export function set(element: Check): Check {
  return (value, key, place, diagnostics) => {
    if (!filledList(value, key, place, diagnostics)) return false;
    const seen = new Set<unknown>();
    const fresh: Check = (item, _key, itemPlace) => {
      if (!seen.has(item)) return Boolean(seen.add(item));
      diagnostics.add(itemPlace, `${showValue(key)} lists ${showValue(item)} twice`);
      return false;
    };
    return list((...item) => element(...item) && fresh(...item))(value, key, place, diagnostics);
  };
}

/** Accepts one value, or a set of them. */
export function oneOrMany(element: Check): Check {
  const many = set(element);
  return (value, ...rest) => (Array.isArray(value) ? many : element)(value, ...rest);
}

/** Checks an object's members. An unknown key is reported but leaves the object usable. */
export function checkFields(
  fields: Fields,
  what: string,
  shape: Shape,
  required: readonly string[],
  diagnostics: Diagnostics,
): boolean {
  let usable = true;
  for (const [key, value] of Object.entries(fields)) {
    const place = placeOf(fields, key);
    const check = Object.hasOwn(shape, key) ? shape[key] : undefined;
    if (!check)
      diagnostics.add(place, `unknown key ${showValue(key)} in ${what}${didYouMean(key, Object.keys(shape))}`);
    else if (!check(value, key, place, diagnostics)) usable = false;
  }
  for (const key of required) {
    if (Object.hasOwn(fields, key)) continue;
    diagnostics.add(placeOf(fields), `${what} needs the key ${showValue(key)}`);
    usable = false;
  }
  return usable;
}

/** Accepts an object of a given shape. */
export function object(what: string, shape: Shape, required: readonly string[] = []): Check {
  return (value, key, place, diagnostics) =>
    isFields(value)
      ? checkFields(value, what, shape, required, diagnostics)
      : anyObject(value, key, place, diagnostics);
}
