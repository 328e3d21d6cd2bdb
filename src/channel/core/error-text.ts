// An error as JSON text, in which it crosses threads and processes. A structured clone would lose its name and its
// fields, such as `code`, and would throw on a field that holds a function.
import { utf8Length } from "../../text/index.js";
import { ZxError } from "./status.js";

/** The most UTF-8 bytes that `encodeError` gives, so that the text fits in a channel message. */
export const MAX_ERROR_BYTES = 49152;
const MAX_DEPTH = 24;
/** What a value costs besides its text: a tag, brackets and commas, or the digits of a number. */
const VALUE_BYTES = 32;
/** Kept back for the parts that an error has even when the budget runs out inside it. */
const RESERVE_BYTES = 1024;

/** The classes that come back as themselves. An error of a subclass comes back as its base, with its own name. */
const CLASSES = { ZxError, AggregateError, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError };

/** JSON has null, booleans, finite numbers, strings and plain objects. Every array starts with a tag. */
type Encoded = null | boolean | number | string | Encoded[] | { [key: string]: Encoded };
type Fields = Record<string, unknown>;

/**
 * Gives the name, message, stack, plain fields and causes of whatever was thrown. It never throws. Past
 * MAX_ERROR_BYTES, long strings are cut and the last fields are left out.
 */
export function encodeError(thrown: unknown): string {
  const encoder = new ErrorEncoder();
  return JSON.stringify(attempt(() => encoder.encodeThrown(thrown)) ?? ["error", "", "Error", "an unreadable value"]);
}

/** Rebuilds the error that `encodeError` wrote. It never throws, since the text may come from another process. */
export function decodeError(text: string): Error {
  const error = attempt(() => decode(JSON.parse(text), 0));
  return error instanceof Error ? error : new Error("an error came in a form that cannot be read");
}

/** Users' getters, proxies and `toString` methods may throw. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** The tag also finds the errors of another realm, as Jest and `node:vm` make them. */
function isError(value: unknown): value is Error {
  return value instanceof Error || tagOf(value) === "Error";
}

function isPlainObject(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function classNameOf(error: Error): string {
  if (tagOf(error) === "DOMException") return "DOMException";
  const name = attempt(() => error.constructor.name);
  return Object.entries(CLASSES).find(([key, base]) => error instanceof base || key === name)?.[0] ?? "";
}

class ErrorEncoder {
  private budget = MAX_ERROR_BYTES - RESERVE_BYTES;
  private readonly ancestors = new Set<object>();

  encodeThrown(thrown: unknown): Encoded {
    if (isError(thrown)) return this.encode(thrown) ?? this.encodeThrown("an unreadable error");
    const isObject = typeof thrown === "object" && thrown !== null;
    const { name = "Error", message } = (isObject ? thrown : {}) as Fields;
    const shown = typeof message === "string" ? message : isObject ? attempt(() => JSON.stringify(thrown)) : undefined;
    const summary = shown ?? String(thrown);
    const head = [String(name), summary, `${String(name)}: ${summary}`].map((part) => this.text(part));
    return ["error", "", ...head, isObject && isPlainObject(thrown) ? this.fields(thrown, Object.keys(thrown)) : {}];
  }

  /** Undefined for a value that is left out: one that is not plain data, lies too deep, or contains itself. */
  private encode(value: unknown): Encoded | undefined {
    this.budget -= VALUE_BYTES;
    if (typeof value === "string") return this.text(value);
    if (value === null || typeof value === "boolean" || Number.isFinite(value)) return value as Encoded;
    if (value === undefined) return ["undefined"];
    if (typeof value === "number" || typeof value === "bigint") return [typeof value, this.text(String(value))];
    if (typeof value !== "object" || this.ancestors.size === MAX_DEPTH || this.ancestors.has(value)) return undefined;
    this.ancestors.add(value);
    const encoded = attempt(() => this.encodeObject(value));
    this.ancestors.delete(value);
    return encoded;
  }

  private encodeObject(value: object): Encoded | undefined {
    if (isError(value)) {
      const className = classNameOf(value);
      const read = (key: keyof Error): string => this.text(attempt(() => String(value[key] ?? "")) ?? "");
      // These three are not enumerable. They come first, so that large fields cannot crowd them out.
      const hidden = ["cause", "errors", "summary"].filter((key) => Object.hasOwn(value, key));
      const head = [read("name"), read("message"), read("stack")];
      return ["error", className, ...head, this.fields(value, new Set([...hidden, ...Object.keys(value)]))];
    }
    const tag = tagOf(value);
    if (tag === "Date") return [tag, (value as Date).getTime()];
    if (!["Array", "Uint8Array", "Map", "Set"].includes(tag)) {
      return isPlainObject(value) ? this.fields(value, Object.keys(value)) : undefined;
    }
    const items: Encoded[] = [tag];
    for (const item of value as Iterable<unknown>) {
      if (this.budget <= 0) break;
      items.push(this.encode(item) ?? (item === null ? null : ["undefined"]));
    }
    return items;
  }

  private fields(source: object, keys: Iterable<string>): Encoded {
    const fields: Record<string, Encoded> = Object.create(null);
    for (const key of keys) {
      if (this.budget <= 0) break;
      const name = this.text(key);
      const encoded = attempt(() => this.encode((source as Fields)[key]));
      if (encoded !== undefined) fields[name] = encoded;
    }
    return fields;
  }

  /** No string takes over half of what is left, so a huge message leaves room for the stack and the causes. */
  private text(text: string): string {
    const allowance = Math.max(VALUE_BYTES, this.budget / 2);
    for (let length = Math.min(text.length, allowance); ; length *= 0.75) {
      const kept = length === text.length ? text : `${text.slice(0, length)}...`;
      const size = utf8Length(JSON.stringify(kept));
      if (size > allowance) continue;
      this.budget -= size;
      return kept;
    }
  }
}

function decode(encoded: unknown, depth: number): unknown {
  if (typeof encoded !== "object" || encoded === null) return encoded;
  if (depth > 2 * MAX_DEPTH) return undefined;
  const inner = (item: unknown): unknown => decode(item, depth + 1);
  if (!Array.isArray(encoded)) {
    return Object.fromEntries(Object.entries(encoded).map(([key, item]) => [key, inner(item)]));
  }
  const items = encoded.slice(1).map(inner);
  switch (encoded[0]) {
    case "error":
      return buildError(items);
    case "number":
      return Number(items[0]);
    case "bigint":
      return attempt(() => BigInt(items[0] as string));
    case "Date":
      return new Date(Number(items[0] ?? Number.NaN));
    case "Array":
      return items;
    case "Uint8Array":
      return Uint8Array.from(items as number[]);
    case "Map":
      return new Map(items.filter(Array.isArray) as [unknown, unknown][]);
    case "Set":
      return new Set(items);
    default:
      return undefined;
  }
}

function buildError([className, name, message, stack, fields]: unknown[]): Error {
  const base = Object.entries(CLASSES).find(([key]) => key === className)?.[1] ?? Error;
  const error: Error =
    className === "DOMException"
      ? new DOMException(String(message), String(name))
      : Reflect.construct(Error, [String(message)], base);
  const all = { ...(fields as Fields), name: String(name), stack: String(stack ?? "") };
  for (const [key, value] of Object.entries(all)) {
    const isHidden = ["name", "message", "stack", "cause"].includes(key) || key === HIDDEN_FIELDS[className as string];
    // Defined rather than assigned, since a key may be "__proto__".
    Object.defineProperty(error, key, { value, enumerable: !isHidden, writable: true, configurable: true });
  }
  return error;
}

const HIDDEN_FIELDS: Fields = { ZxError: "summary", AggregateError: "errors" };
