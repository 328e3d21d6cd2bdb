// `decode`, `encode` and the tracer assemble their codecs at run time. They must agree with the generated ones.

import { expect, test } from "vitest";
import { DecodeError, decode, EncodeError, Handle } from "zirconia";
import { camelCase } from "../../src/codegen/syntax/names.js";
import { decodeValue, dumpLines, encodeValue, Schema } from "../../src/trace/index.js";
import { closeHandlesOf, shapeOf } from "../../src/wire/index.js";
import { makeHandle } from "../wire/arbitrary.js";
import { bytes, hex } from "../wire/helpers.js";
import { cases, ir, module } from "./wire-cases.js";

const schema = new Schema([ir]);

/** A value of the corpus as the JSON that `encode` takes. */
function toJson(value, shape) {
  if (value === null || typeof value !== "object") return value;
  if (value.$f32 || value.$f64) {
    const bits = Buffer.from(value.$f32 ?? value.$f64, "hex");
    const float = value.$f32 ? bits.readFloatBE() : bits.readDoubleBE();
    return Number.isNaN(float) ? `NaN:0x${hex(bits)}` : Object.is(float, -0) ? "-0" : String(float);
  }
  if (shape.kind === "optional" || shape.kind === "box") return toJson(value, shape.element);
  if (Array.isArray(value)) return value.map((item) => toJson(item, shape.element));
  if ("$handle" in value) return { handle: value.$handle };
  if ("$unknown" in value) return { kind: "$unknown", ordinal: value.$unknown };
  const entries = Object.entries(value).map(([name, member]) => {
    const key = camelCase(name);
    return [key, toJson(member, shape.members.find((each) => each.key === key).shape)];
  });
  return shape.kind === "union" ? { kind: entries[0][0], value: entries[0][1] } : Object.fromEntries(entries);
}

/** What `decode`'s JSON must be for a value from a generated codec. */
function expected(value, koids: bigint[]) {
  if (value instanceof Handle) return { handle: koids.indexOf(value.koid) };
  if (value instanceof Uint8Array) return hex(value);
  if (typeof value === "bigint") return String(value);
  if (Object.is(value, -0)) return "-0";
  if (Number.isNaN(value)) return expect.stringMatching(/^NaN/);
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  // A float32 is printed with no more digits than tell it from its neighbours.
  if (typeof value === "number") return expect.toSatisfy((got) => got === value || Math.fround(got) === value);
  if (Array.isArray(value)) return value.map((item) => expected(item, koids));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, expected(member, koids)]));
}

const spansOf = (field) => [...field.spans, ...field.children.flatMap(spansOf)];

/** Decodes both ways, and requires the same value or the same failure. */
function compare(item, input: Uint8Array) {
  const infos = (item.handles ?? []).map((index) => item.handleDefs[index]);
  const handles = infos.map(({ objectType, rights }) => makeHandle(objectType).replace(rights));
  const koids = handles.map(({ koid }) => koid);
  const { inspection, json } = decodeValue(schema.type(item.type), input, "bare", { handles: infos, maxFields: 1e6 });
  let value: unknown;
  try {
    value = decode(module[item.type], input, handles);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    expect(inspection.failure).toEqual({ offset: error.offset, path: error.path, detail: error.detail });
    expect(dumpLines(input, inspection).filter(({ isBad }) => isBad)).toHaveLength(2);
    return undefined;
  }
  expect(json).toEqual(expected(value, koids));
  closeHandlesOf(module[item.type], value);
  // Each byte belongs to exactly one field.
  const spans = spansOf(inspection.body).sort((a, b) => a.start - b.start);
  expect([...spans.map(({ start }) => start), input.length]).toEqual([0, ...spans.map(({ end }) => end)]);
  return json;
}

const encodeHex = (item, json) => hex(encodeValue(schema.type(item.type), json, "bare").bytes);

test("the corpus is whole", () => {
  expect(cases).toHaveLength(498);
});

test.each(cases)("$kind $name", (item) => {
  const given = () => toJson(item.value, schema.type(item.type));
  if (item.kind === "encode_failure") return expect(() => encodeHex(item, given())).toThrow(EncodeError);
  if (item.kind === "encode" || item.kind === "roundtrip") expect(encodeHex(item, given())).toBe(item.bytes);
  if (item.kind === "encode") return;
  const input = bytes(item.bytes ?? "");
  const json = compare(item, input);
  expect(json === undefined).toBe(item.kind === "decode_failure");
  if (item.kind !== "roundtrip") return;
  expect(encodeHex(item, JSON.parse(JSON.stringify(json)))).toBe(item.bytes);
  if (input.length > 512) return;
  for (let at = 0; at < input.length; at += 3) compare(item, input.with(at, input[at] ^ (1 << (at % 8))));
});

test("each generated codec has the shape that the IR gives", () => {
  const codecs = Object.values(module).filter((value) => typeof value.read === "function");
  expect(codecs.length).toBeGreaterThan(200);
  for (const codec of codecs) expect(shapeOf(codec)).toEqual(schema.type(codec.name));
});
