// Fuchsia's conformance cases for wire format v2, run through the compiler, the generator and the public codec API.

import { describe, expect, test } from "vitest";
import { DecodeError, decode, EncodeError, encode, Handle } from "zirconia";
import { camelCase } from "../../src/codegen/syntax/names.js";
import { closeHandleList, closeHandlesOf } from "../../src/wire/index.js";
import { layoutsOf, makeHandle } from "../wire/arbitrary.js";
import { bytes, hex, thrown } from "../wire/helpers.js";
import { checkMutations, checkRoundTrips } from "../wire/properties.js";
import { cases, ir, module, workspace } from "./wire-cases.js";

const layouts = layoutsOf([ir]);
/** A value of the corpus in our mapping. `handleOf` gives what stands for a handle. */
function convert(json, type, handleOf) {
  if (json === null) return null;
  switch (type.kind_v2) {
    case "primitive":
      if (json.$f32) return Buffer.from(json.$f32, "hex").readFloatBE();
      if (json.$f64) return Buffer.from(json.$f64, "hex").readDoubleBE();
      return typeof json === "string" ? BigInt(json) : json;
    case "string":
      return json;
    case "handle":
      return handleOf(json);
    case "array":
    case "vector":
      if (type.element_type.subtype === "uint8") return Uint8Array.from(json);
      return json.map((item) => convert(item, type.element_type, handleOf));
  }
  const { kind, members } = layouts.get(type.identifier);
  if (kind === "enum" || kind === "bits") return typeof json === "string" ? BigInt(json) : json;
  if ("$unknown" in json) return { kind: "$unknown", ordinal: json.$unknown };
  const entries = Object.entries(json).map(([name, value]) => [
    camelCase(name),
    convert(value, members.find((member) => member.name === name).type, handleOf),
  ]);
  return kind === "union" ? { kind: entries[0][0], value: entries[0][1] } : Object.fromEntries(entries);
}

/** A decoded value with each handle replaced by what identifies it. */
function summarise(value) {
  if (value instanceof Handle) return { koid: value.koid, rights: value.rights };
  if (Array.isArray(value)) return value.map(summarise);
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, summarise(member)]));
}

function setUp({ type, value, handleDefs = [] }) {
  const handles = handleDefs.map(({ objectType, rights }) => makeHandle(objectType).replace(rights));
  const valueWith = (handleOf) => convert(value, { identifier: `${ir.name}/${type}` }, handleOf);
  return { codec: module[type], handles, valueWith };
}

function checkEncode(item) {
  const { codec, handles, valueWith } = setUp(item);
  const encoded = encode(
    codec,
    valueWith(({ $handle }) => handles[$handle]),
  );
  expect(hex(encoded.bytes)).toBe(item.bytes);
  const dispositions = encoded.handles.map((each) => ({ ...each, handle: handles.indexOf(each.handle) }));
  expect(dispositions.map(({ handle }) => handle)).toEqual(item.handles ?? []);
  if (item.dispositions) expect(dispositions).toEqual(item.dispositions);
  closeHandleList(handles);
}

function checkDecode(item) {
  const { codec, handles, valueWith } = setUp(item);
  const expected = valueWith(({ $handle, rights }) => ({
    koid: handles[$handle].koid,
    rights: rights ?? expect.any(Number),
  }));
  const value = decode(
    codec,
    bytes(item.bytes),
    (item.handles ?? []).map((index) => handles[index]),
  );
  expect(summarise(value)).toStrictEqual(expected);
  for (const index of item.closed ?? []) expect(handles[index].isValid).toBe(false);
  closeHandlesOf(codec, value);
  closeHandleList(handles);
}

function checkFailure(item, errorClass, action) {
  const context = setUp(item);
  expect(thrown(() => action(context))).toBeInstanceOf(errorClass);
  expect(context.handles.filter((handle) => handle.isValid)).toEqual([]);
}

const CHECKS = {
  encode: checkEncode,
  decode: checkDecode,
  roundtrip(item) {
    checkEncode(item);
    checkDecode(item);
  },
  encode_failure: (item) =>
    checkFailure(item, EncodeError, ({ codec, handles, valueWith }) =>
      encode(
        codec,
        valueWith(({ $handle }) => handles[$handle]),
      ),
    ),
  decode_failure: (item) =>
    checkFailure(item, DecodeError, ({ codec, handles }) =>
      decode(
        codec,
        bytes(item.bytes ?? ""),
        (item.handles ?? []).map((index) => handles[index]),
      ),
    ),
};

test("the corpus is whole", () => {
  expect(cases).toHaveLength(498);
});

test.each(cases)("$kind $name", (item) => CHECKS[item.kind](item));

describe("the conformance library", () => {
  test("passes tsc", () => {
    expect(workspace.typecheck()).toBe("");
  });

  test("round-trips random values and survives their mutation", () => {
    const codecs = Object.values(module).filter((value) => typeof value.read === "function");
    expect(codecs).toHaveLength(layouts.size);
    const untried = codecs.filter(
      (type) => checkRoundTrips(layouts, type, 5) + checkMutations(layouts, type, 20) === 0,
    );
    expect(untried.map(({ name }) => name)).toEqual([]);
  });
});
