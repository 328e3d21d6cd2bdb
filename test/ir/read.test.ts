import { parse, stringify } from "lossless-json";
import { describe, expect, test } from "vitest";
import { generate } from "../../src/codegen/index.js";
import { limits } from "../../src/compiler/index.js";
import { readIr, writeIr } from "../../src/ir/index.js";
import { compileText } from "../codegen/workspace.js";
import { changed, sampleIr } from "./sample.js";

const TEXT = writeIr(sampleIr());

test("IR survives writing and reading, 64-bit numbers included", () => {
  expect(TEXT).toContain('"maybe_unknown_value": 18446744073709551615\n');
  expect(readIr(TEXT)).toEqual(sampleIr());
  expect(writeIr(readIr(`\ufeff${TEXT}`))).toBe(TEXT);
});

test("the deepest type that the compiler allows can be read back", () => {
  const depth = limits.nesting - 1;
  const ir = compileText(`library a; alias Deep = ${"vector<".repeat(depth)}bool${">".repeat(depth)};`);
  expect(readIr(writeIr(ir))).toEqual(ir);
});

test("the spellings of earlier versions of fidlc mean the same", () => {
  const newer = ["deprecated", "platform", "available", "experiments", "is_result", "is_empty_success_struct"];
  const old = parse(TEXT, (key, value) => {
    if (newer.includes(key)) return undefined;
    if (value?.kind_v2 === "endpoint") {
      const { role, protocol, nullable, type_shape_v2 } = value;
      const named =
        role === "client" ? { kind: "identifier", identifier: protocol } : { kind: "request", subtype: protocol };
      return { ...named, nullable, type_shape_v2 };
    }
    if (value?.has_request !== undefined) return { ...value, kind: undefined };
    if (value?.name === "sample/Record") value.members.splice(1, 0, { ordinal: 2, reserved: true });
    return value;
  });
  const text = stringify(old)
    .replaceAll('"kind_v2"', '"kind"')
    .replace(/(?<="|_from_)alias(?="|_declarations)/g, "type_alias")
    .replaceAll("framework_err", "transport_err");
  expect(readIr(text)).toEqual({ ...sampleIr(), available: {} });
});

describe("malformed IR is refused, with the place", () => {
  test.each([
    ["", /^f.json:1:1: not valid JSON/],
    ['{\n  "name": oops', /^f.json:2:11: not valid JSON/],
    ["[]", /not FIDL IR/],
    ["[".repeat(1_000_000), /^f.json:1:257: .*256 levels/],
    ['{ "version": "0.0.1", "declarations": {} }', /name is missing; .*old fidlc/],
  ])("text %#", (text, message) => {
    expect(() => readIr(text, "f.json")).toThrow(message);
  });

  const set = (name: string, path: string, value: unknown) =>
    changed((named, ir) => {
      const keys = path.split(".");
      const last = keys.pop();
      keys.reduce((node, key) => node[key], name ? named(name) : ir)[last] = value;
    });

  test.each([
    ["", "name", "../escape", "name: expected a library name"],
    ["", "bits_declarations", null, "bits_declarations: expected Array, but found null"],
    ["", "const_declarations", [], "sample/LIMIT, which library sample does not declare"],
    ["Inner", "members.0.name", "a; b", "members[0].name (in sample/Inner.a; b): expected a FIDL identifier"],
    ["Inner", "members.0.type", undefined, "members[0].type (in sample/Inner.byte) is missing"],
    ["Inner", "members.0.type.kind_v2", "tuple", 'but found "tuple"'],
    ["Inner", "members.0.field_shape_v2.offset", -1, "expected an integer from 0 to 4294967295"],
    ["Inner", "name", "sample/Outer", "the name sample/Outer is used twice"],
    ["Inner", "name", "other/Inner", "does not belong to library sample"],
    ["Outer", "members.1.field_shape_v2.offset", 1, "sample/Outer.names: field_shape_v2 must have offset 8"],
    ["Outer", "members.0.type.identifier", "sample/Gone", "sample/Outer.inner: it uses sample/Gone"],
    ["Outer", "members.0.type.identifier", "sample/LIMIT", "sample/LIMIT has kind const"],
    ["Outer", "members.2.type.element_count", 3, "sample/Outer.pair: type_shape_v2 states size 16"],
    ["Outer", "members.5.type.protocol", "sample/Inner", "expected protocol"],
    ["LIMIT", "value.value", "256", 'sample/LIMIT: "256" is not a value of uint8'],
    ["RATIO", "value.value", "1; run()", "is not a value of float64"],
    ["Flags", "mask", "7", "the mask must be 3"],
    ["Big", "members.1.value.value", "1", "the value 1 is used twice"],
    ["Record", "members.1.ordinal", 65, "ordinal 65 is not from 1 to 64"],
    ["Record", "members.1.name", "name", "the member name name is used twice"],
    ["Port", "methods.0.ordinal", 2n ** 63n, "sample/Port.Ask: ordinal"],
    ["Port", "methods.0.ordinal", 1.5e300, "expected an integer"],
    ["Port", "methods.0.kind", "oneway", 'do not suit the kind "oneway"'],
    ["Port", "methods.0.maybe_response_err_type", undefined, "maybe_response_err_type is missing"],
    ["Port", "methods.0.maybe_response_success_type", undefined, "success type is missing"],
    ["Ports", "members.0.type.role", "server", "must be a client end"],
  ])("%s %s = %s", (name, path, value, message) => {
    expect(() => readIr(set(name, path, value))).toThrow(message);
  });

  test("a struct that holds only itself", () => {
    const text = changed((named) => {
      named("Inner").members[0].type = named("Outer").members[0].type;
    });
    expect(() => readIr(text)).toThrow("sample/Inner: it contains itself");
  });
});

test("a payload may be an optional union, as fidlc allows, and is then sent like any other", () => {
  const ir = compileText("library a; type U = union { 1: b bool; }; protocol P { strict M(U:optional); };");
  expect(generate([readIr(writeIr(ir))])[0].text).toContain("$.OneWayMethod<U>");
});

test("IR that no string can hold is refused by name", () => {
  const ir = compileText('library a; const A string = "";');
  const filler = { toJSON: () => "x".repeat(2 ** 31) };
  expect(() => writeIr({ ...ir, experiments: [filler] })).toThrow(/^a: the IR of this library is too large/);
});
