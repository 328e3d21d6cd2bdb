// Checks configuration values against their types, and converts them as generated code represents those types.
import { types } from "node:util";
import { utf8Length } from "../../../text/index.js";
import type { ConfigType } from "../model/types.js";
import { showValue } from "../model/values.js";

/** A configuration value. 64-bit integers are bigints, and a vector of `uint8` is a `Uint8Array`. */
export type ConfigValue = boolean | number | bigint | string | Uint8Array | boolean[] | number[] | bigint[] | string[];

/** A component's structured configuration, with its keys in camelCase. */
export type Config = Readonly<Record<string, ConfigValue>>;

/** A converted value, or why there is none. `failure` continues a sentence whose subject is the value. */
export type Conversion = { readonly value: ConfigValue } | { readonly failure: string };

/** A type without its bounds, as in `uint8` or `vector<string>`. */
export function formatConfigType({ type = "", element }: ConfigType): string {
  return type === "vector" && element ? `vector<${element.type}>` : type;
}

/** Converts `value` to a type that validation has accepted. The result shares no memory with `value`. */
export function convertConfigValue(type: ConfigType, value: unknown): Conversion {
  if (type.type === "vector") return convertVector(type, value);
  if (type.type === "string") return convertString(type, value);
  if (type.type !== "bool") return convertInteger(type, value);
  return typeof value === "boolean" ? { value } : mismatch("true or false", value);
}

function mismatch(expected: string, value: unknown): Conversion {
  return { failure: `must be ${expected}, not ${showValue(value)}` };
}

function convertString({ max_size: maxSize = 0 }: ConfigType, value: unknown): Conversion {
  if (typeof value !== "string") return mismatch("a string", value);
  if (!value.isWellFormed()) return mismatch("valid Unicode", value);
  const size = utf8Length(value);
  return size <= maxSize ? { value } : { failure: `has ${size} bytes, but its max_size is ${maxSize}` };
}

function convertInteger({ type = "" }: ConfigType, value: unknown): Conversion {
  const bits = BigInt(type.replace(/^u?int/, ""));
  const min = type.startsWith("u") ? 0n : -(1n << (bits - 1n));
  const max = min + (1n << bits) - 1n;
  const isInteger = typeof value === "bigint" || (typeof value === "number" && Number.isInteger(value));
  if (!isInteger || value < min || value > max)
    return mismatch(`a whole number from ${min} to ${max} (${type})`, value);
  if (typeof value === "number" && !Number.isSafeInteger(value)) {
    return { failure: `is ${value}, which may have been rounded; write it in plain digits, or in code as a bigint` };
  }
  return { value: bits === 64n ? BigInt(value) : Number(BigInt(value)) };
}

function convertVector({ max_count: maxCount = 0, element = {} }: ConfigType, value: unknown): Conversion {
  if (!Array.isArray(value) && !types.isTypedArray(value)) return mismatch("a list", value);
  if (value.length > maxCount) return { failure: `has ${value.length} elements, but its max_count is ${maxCount}` };
  const elements: ConfigValue[] = [];
  for (const item of value) {
    const converted = convertConfigValue(element, item);
    if ("failure" in converted)
      return { failure: `has an element at index ${elements.length} that ${converted.failure}` };
    elements.push(converted.value);
  }
  // Every element was converted to the one type `element`.
  return { value: element.type === "uint8" ? Uint8Array.from(elements as number[]) : (elements as ConfigValue) };
}
