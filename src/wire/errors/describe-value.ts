import { quote } from "../../text/index.js";

const LONGEST_QUOTE = 40;

/** A short account of any value that is safe to print. */
export function describeValue(value: unknown): string {
  switch (typeof value) {
    case "string":
      return quote(value, LONGEST_QUOTE);
    case "bigint":
      return BigInt.asIntN(128, value) === value ? `${value}n` : "a huge bigint";
    case "function":
    case "symbol":
      return `a ${typeof value}`;
    case "object":
      return value === null ? "null" : describeObject(value);
    default:
      return String(value);
  }
}

function describeObject(value: object): string {
  if (Array.isArray(value)) return "an array";
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  if (typeof name !== "string" || name === "Object" || !/^[\w$]{1,64}$/.test(name)) return "an object";
  return `${/^[AEIO]/.test(name) ? "an" : "a"} ${name}`;
}
