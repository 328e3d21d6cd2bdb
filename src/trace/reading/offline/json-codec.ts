// Encodes the JSON that `decode` prints. What needs no conversion goes to the encoder as it is, to be checked there.

import { createOpaqueHandle, ObjectType } from "../../../channel/index.js";
import { quote } from "../../../text/index.js";
import type { EnumShape, LayoutShape, NamedShape, Primitive, Shape } from "../../../wire/index.js";
import { type Codec, type Encoder, FieldError, mismatch } from "../../../wire/index.js";
import { assembler } from "../inspect/assemble.js";
import { shorten } from "../inspect/field.js";
import { writeFloatText } from "../inspect/floats.js";
import { sizeOf } from "../inspect/shape.js";

const codecOf = assembler({ write: (e, at, member, value) => write(e, at, member.shape, value) });

/** A codec that encodes JSON. Each handle that it gives is a placeholder, for the caller to close. */
export function jsonCodec(shape: NamedShape): Codec<unknown> {
  const { name, kind, size, resource, read } = codecOf(shape);
  return { name, kind, size, resource, read, write: (e, at, value) => write(e, at, shape, value) };
}

function write(e: Encoder, at: number, shape: Shape, json: unknown): void {
  const element = (_: Encoder, start: number, item: unknown): void =>
    write(e, start, (shape as { element: Shape }).element, item);
  if (shape.kind === "primitive") writePrimitive(e, at, shape.type, json);
  else if (shape.kind === "string") e.string(at, json, shape.bound);
  else if (shape.kind === "bytes") e.bytes(at, toBytes(at, json), shape.bound);
  else if (shape.kind === "byteArray") e.byteArray(at, toBytes(at, json), shape.count);
  else if (shape.kind === "vector") e.vector(at, json, sizeOf(shape.element), element, shape.bound);
  else if (shape.kind === "array") e.array(at, json, sizeOf(shape.element), element, shape.count);
  else if (shape.kind === "box") e.box(at, json, sizeOf(shape.element), element);
  else if (shape.kind === "optional") e.present(at, json, sizeOf(shape)) && element(e, at, json);
  else if (shape.kind === "handle") writeHandle(e, at, shape.objectType, shape.rights, json);
  else if (shape.kind === "enum") codecOf(shape).write(e, at, toEnum(at, shape, json));
  else if (shape.kind === "bits") codecOf(shape).write(e, at, toInteger(at, shape.type, json));
  else if ("members" in shape) codecOf(shape).write(e, at, checkKeys(at, shape, json));
}

function writePrimitive(e: Encoder, at: number, type: Primitive, json: unknown): void {
  if (type === "bool") e.bool(at, json);
  else if (type !== "float32" && type !== "float64") e[type](at, toInteger(at, type, json));
  else if (typeof json === "number" || typeof json === "bigint") e[type](at, Number(json));
  else if (typeof json !== "string" || !writeFloatText(type, e.view, at, json)) {
    throw mismatch(at, 'a number, "NaN", "Infinity", "-Infinity" or "-0"', json);
  }
}

/** Takes a number, or a string of decimal or hex digits. */
function toInteger(at: number, type: Primitive, json: unknown): unknown {
  const isDigits = typeof json === "string" && /^(-?\d{1,40}|0x[\da-f]{1,32})$/i.test(json);
  if (!type.endsWith("64")) return isDigits || typeof json === "bigint" ? Number(json) : json;
  if (isDigits || typeof json === "bigint" || Number.isSafeInteger(json)) return BigInt(json as string);
  throw mismatch(at, `an integer for ${type}, in plain digits`, json);
}

function toEnum(at: number, { name, type, names }: EnumShape, json: unknown): unknown {
  if (typeof json !== "string" || !/^[a-z]/i.test(json)) return toInteger(at, type, json);
  for (const [value, member] of names) if (member === json) return value;
  throw mismatch(at, `a member of ${name} (${shorten([...names.values()].join(", "), 200)})`, json);
}

function toBytes(at: number, json: unknown): Uint8Array {
  if (typeof json === "string" && json.length % 2 === 0 && !/[^\da-f]/i.test(json)) return Buffer.from(json, "hex");
  if (Array.isArray(json) && json.every((item) => typeof item === "number" && (item & 0xff) === item)) {
    return Uint8Array.from(json);
  }
  throw mismatch(at, "bytes, as a string of hex digits or an array of numbers from 0 to 255", json);
}

function writeHandle(e: Encoder, at: number, objectType: number, rights: number, json: unknown): void {
  if (typeof json !== "object" || json === null || !("handle" in json)) throw mismatch(at, '{ "handle": 0 }', json);
  const handle = createOpaqueHandle(ObjectType.JOB);
  try {
    e.handle(at, handle, objectType, rights);
  } catch (error) {
    handle.close();
    throw error;
  }
}

/** A misspelled key would otherwise pass for an absent member. */
function checkKeys(at: number, { kind, name, members }: LayoutShape, json: unknown): unknown {
  if (Array.isArray(json)) throw mismatch(at, `an object for ${name}`, json);
  if (typeof json !== "object" || json === null) return json;
  const keys = kind === "union" ? ["kind", "value", "ordinal"] : members.map(({ key }) => key);
  const stray = Object.keys(json).find((key) => !keys.includes(key));
  if (stray === undefined) return json;
  const known = kind === "union" ? 'a union is { "kind": …, "value": … }' : `it has ${keys.join(", ") || "none"}`;
  throw new FieldError(at, `${name} has no member ${quote(stray, 60)}; ${known}`);
}
