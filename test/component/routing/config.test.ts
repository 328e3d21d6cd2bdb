import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadManifest, resolveConfig } from "../../../src/component/index.js";
import { ConfigText } from "../../../src/component/manifest/index.js";
import { folderWith } from "../manifest/files.js";
import { children, Instance, platform, realm } from "./instance.js";

const BOOL = { type: "bool" };
const TEXT = { type: "string", max_size: 4 };
const listOf = (element) => ({ type: "vector", max_count: 2, element });
const configOf = (manifest, inputs) => resolveConfig(realm({ root: manifest }), platform, inputs);
const convert = (type, value) => configOf({ config: { my_key: type } }, { host: { my_key: value } }).myKey;

describe("values", () => {
  test.each([
    [BOOL, false, false],
    [{ type: "uint8" }, 255, 255],
    [{ type: "int8" }, -128n, -128],
    [{ type: "uint64" }, 1, 1n],
    [{ type: "int64" }, -(2n ** 63n), -(2n ** 63n)],
    [TEXT, "éé", "éé"],
    [listOf({ type: "uint8" }), [1, 2], Uint8Array.of(1, 2)],
    [listOf({ type: "int64" }), Int8Array.of(-1), [-1n]],
    [listOf(TEXT), [], []],
    [TEXT, new ConfigText("true"), "true"],
    [BOOL, new ConfigText("true"), true],
    [{ type: "uint64" }, new ConfigText("18446744073709551615"), 2n ** 64n - 1n],
    [listOf(TEXT), new ConfigText("['a', 'b']"), ["a", "b"]],
  ])("%j takes value %#", (type, value, expected) => expect(convert(type, value)).toStrictEqual(expected));

  test.each([
    [BOOL, "true", 'must be true or false, not "true"'],
    [BOOL, null, "must be true or false, not null"],
    [BOOL, new ConfigText("true, false"), "must be true or false"],
    [BOOL, new ConfigText("yes"), 'must be true or false, not "yes"'],
    [{ type: "uint8" }, 256, "must be a whole number from 0 to 255 (uint8), not 256"],
    [{ type: "uint32" }, -1, "must be a whole number from 0 to 4294967295"],
    [{ type: "int16" }, 1.5, "must be a whole number from -32768 to 32767"],
    [{ type: "int64" }, 2n ** 63n, "must be a whole number"],
    [{ type: "uint64" }, 2 ** 60, "is 1152921504606847000, which may have been rounded"],
    [TEXT, 1, "must be a string, not 1"],
    [TEXT, "ééa", "has 5 bytes, but its max_size is 4"],
    [TEXT, "\ud800", "must be valid Unicode"],
    [listOf(BOOL), true, "must be a list"],
    [listOf(BOOL), [true, true, true], "has 3 elements, but its max_count is 2"],
    [listOf(TEXT), ["a", "abcde"], "has an element at index 1 that has 5 bytes"],
  ])("%j refuses value %#", (type, value, cause) => {
    expect(() => convert(type, value)).toThrow(`config key "my_key": the value that was set ${cause}`);
  });
});

describe("a config block", () => {
  const config = { a_b: { ...TEXT, mutability: ["parent"] }, big: { type: "int64" } };
  function packaged(values, inputs) {
    const manifestPath = join(folderWith({ "meta/x.json5": values }), "meta/x.cml");
    return configOf({ config }, { manifestPath, ...inputs });
  }
  const FILE = '{ a_b: "file",\n big: -0x7fffffffffffffff }';

  test("takes the host's value, then the parent's, then the file's", () => {
    const parent = { a_b: "up" };
    expect(packaged(FILE)).toEqual({ aB: "file", big: 1n - 2n ** 63n });
    expect(packaged(FILE, { parent }).aB).toBe("up");
    expect(packaged(FILE, { parent, host: { aB: "host", big: 1 } })).toEqual({ aB: "host", big: 1n });
    expect(Object.isFrozen(packaged(FILE))).toBe(true);
  });

  test.each([
    ["{}", {}, /^config key "a_b": it has no value; add it to .*x\.json5.*\nconfig key "big": it has no value/],
    ['{ a_b: "",\n big: true }', {}, /^config key "big": the value at .*x\.json5:2 must be a whole number/],
    ['{ a_b: "", big: 1, bug: 1 }', {}, /^config key "bug": .* does not declare; did you mean "big"\?$/],
    ["{\n a_b }", {}, /x\.json5:2: not valid JSON5/],
    ["[]", {}, /a values file must be an object/],
    [FILE, { parent: { big: 1 } }, /^config key "big": the parent cannot set it, because it lacks mutability/],
    [FILE, { parent: { a_b: 1 } }, /^config key "a_b": the parent's value must be a string/],
    [FILE, { host: { a_b: "", aB: "" } }, /repeats the key/],
  ])("refuses %j with %j", (values, inputs, message) => {
    expect(() => packaged(values, inputs)).toThrow(
      expect.objectContaining({ name: "ConfigError", message: expect.stringMatching(message) }),
    );
  });

  test("its values file may not be a link out of the package", () => {
    const root = folderWith({ "p/meta/x.cml": {}, "outside.json5": FILE });
    symlinkSync(join(root, "outside.json5"), join(root, "p/meta/x.json5"));
    expect(() => configOf({ config }, { manifestPath: join(root, "p/meta/x.cml") })).toThrow("out of the package");
  });

  test("two keys may not have one name in camelCase", () => {
    expect(() => configOf({ config: { a_b: BOOL, a__b: BOOL } })).toThrow('are both "aB" in camelCase');
  });

  test("a manifest without one has an empty configuration", () => expect(configOf({})).toEqual({}));
});

describe("a config capability", () => {
  const C = { config: "C" };
  const absent = { ...C, from: "void", availability: "optional" };
  const optional = { availability: "optional" };
  function routed({ declared, offer = { ...C, from: "#provider" }, use, config, ...inputs }) {
    const root = realm({
      root: { children: children("provider", "user"), offer: offer ? [{ ...offer, to: "#user" }] : [] },
      provider: {
        capabilities: [{ config: "Real", type: "string", max_size: 9, value: "abcd", ...declared }],
        expose: [{ config: "Real", as: "C", from: "self" }],
      },
      user: { use: [{ ...C, key: "the_key", ...TEXT, ...use }], config },
    });
    return resolveConfig(root.child("user"), platform, inputs).theKey;
  }

  test.each([
    [{}, "abcd"],
    [{ use: { ...optional, default: "def" } }, "abcd"],
    [{ use: { ...optional, default: "def" }, offer: absent }, "def"],
    [{ use: { availability: "transitional", default: "def" }, offer: null }, "def"],
    [{ offer: null, host: { the_key: "host" } }, "host"],
  ])("%j gives %j", (setup, value) => expect(routed(setup)).toBe(value));

  test("an absent one falls back on its default, and then on the values file", () => {
    const manifestPath = join(folderWith({ "x.json5": { the_key: "file" } }), "x.cml");
    const setup = { config: { the_key: TEXT }, offer: absent, manifestPath };
    expect(routed({ ...setup, use: optional })).toBe("file");
    expect(routed({ ...setup, use: { ...optional, default: "def" } })).toBe("def");
  });

  test.each([
    [{ offer: null }, 'root.cml does not offer config "C"'],
    [{ offer: null, use: { ...optional, default: "" } }, "does not offer"],
    [{ offer: absent }, 'config "C" is required'],
    [{ offer: absent, use: optional }, 'needs a "default"'],
    [{ use: { ...optional, default: 1 } }, "the default at user.cml (use[0]) must be a string"],
    [{ declared: { value: "abcde" } }, "has 5 bytes, but its max_size is 4"],
    [{ declared: { max_size: 3 } }, "has 4 bytes, but its max_size is 3"],
    [{ declared: { type: "uint8", value: 1 }, use: { type: "uint16" } }, "has the type uint8, but is used as uint16"],
    [{ config: { the_key: BOOL } }, "has another type"],
    [{ parent: { the_key: "" } }, 'it comes from config "C"'],
  ])("%j stops the start", (setup, cause) => {
    expect(() => routed(setup)).toThrow(cause);
    expect(() => routed(setup)).toThrow(/^config key "the_key"/);
  });

  test("64 bits in a manifest's file are exact", () => {
    const text = `{ include: ["syslog/use.shard.cml"], facets: { n: 18446744073709551615 },
      capabilities: [{ config: "C", type: "uint64", value: 18446744073709551615 }],
      use: [{ config: "C", from: "self", key: "n", type: "uint64" }] }`;
    const manifest = loadManifest(join(folderWith({ "a.cml": text }), "a.cml"));
    expect(resolveConfig(new Instance(() => manifest, ""), platform)).toEqual({ n: 2n ** 64n - 1n });
    expect(manifest.facets.n).toBe(2 ** 64);
  });
});
