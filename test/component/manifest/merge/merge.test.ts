import { expect, test } from "vitest";
import { load, mistakes, withShard } from "../load-files.js";

test("equal routes are kept once, with the stronger availability", () => {
  const files = withShard(
    { use: [{ protocol: ["A", "B", "C"], availability: "optional" }] },
    {
      use: [
        { protocol: "B", from: "parent", path: "/svc/B" },
        { protocol: ["C", "D"], availability: "transitional" },
      ],
    },
  );
  expect(load(files).use).toEqual([
    { protocol: ["A", "C"], availability: "optional" },
    { protocol: "B", from: "parent", path: "/svc/B" },
    { protocol: "D", availability: "transitional" },
  ]);
});

test("offers are merged target by target", () => {
  const children = ["x", "y"].map((name) => ({ name, url: "#meta/c.cm" }));
  const own = { protocol: "A", from: "parent", to: "#x" };
  const files = withShard(
    { children, offer: [own] },
    { offer: [{ protocol: ["A", "B"], from: "parent", to: ["#x", "#y"] }] },
  );
  expect(load(files).offer).toEqual([own, { ...own, protocol: "B" }, { ...own, protocol: ["A", "B"], to: "#y" }]);
});

test("programs, facets and environments are merged key by key", () => {
  const runner = (name) => ({ runner: name, from: "parent" });
  const files = withShard(
    {
      program: { binary: "bin/a", environ: ["A=1"] },
      facets: { t: { list: [1] } },
      environments: [{ name: "e", extends: "realm", runners: [runner("a")] }],
    },
    `{ program: { runner: "elf", environ: ["B=2"] }, facets: { t: { list: [2] }, "__proto__": { x: 1 } },
         environments: [{ name: "e", runners: [{ runner: "b", from: "parent" }] }] }`,
  );
  const { program, facets, environments } = load(files);
  expect(program).toEqual({ runner: "elf", binary: "bin/a", environ: ["A=1", "B=2"] });
  expect(JSON.stringify(facets)).toBe('{"t":{"list":[1,2]},"__proto__":{"x":1}}');
  expect(environments).toEqual([{ name: "e", extends: "realm", runners: [runner("a"), runner("b")] }]);
});

test("conflicts name both files", () => {
  const files = withShard(
    { program: { runner: "elf", binary: "a" }, use: [{ protocol: "P" }] },
    { program: { binary: "b" }, use: [{ protocol: "P", from: "framework" }] },
  );
  expect(mistakes(files)).toEqual([
    'lib/a.cml:1: "program.binary" conflicts with its value at main.cml:1',
    'lib/a.cml:1: protocol "P" is used at "/svc/P", and so is protocol "P" at main.cml:1',
  ]);
});

test.each([
  ["collections", { name: "c", durability: "transient" }, { durability: "single_run" }],
  ["children", { name: "c", url: "#c" }, { startup: "eager" }],
])("a shard may repeat one of the %s, but not change it", (section, entry, change) => {
  const reordered = Object.fromEntries(Object.entries(entry).reverse());
  expect(load(withShard({ [section]: [entry] }, { [section]: [reordered] }))).toEqual({ [section]: [entry] });
  for (const files of [
    withShard({ [section]: [entry] }, { [section]: [{ ...entry, ...change }] }),
    withShard({}, { [section]: [entry, entry] }),
  ]) {
    expect(mistakes(files)).toEqual([expect.stringContaining('"c" is declared twice')]);
  }
});

test.each([
  { environments: [{ name: "e", extends: "realm", runners: [{ runner: "r", from: "parent" }] }] },
  { facets: { list: [1] } },
  { config: { k: { type: "bool", mutability: ["parent"] } } },
  { program: { module: "a.ts", args: ["x"] } },
  { capabilities: [{ config: "C", type: "bool", value: true }] },
])("%j in both files is kept once", (part) => expect(load(withShard(part, part))).toEqual(part));

test.each([
  ["facets.list", (list) => ({ facets: { list } })],
  ["program.args", (args) => ({ program: { module: "a.ts", args } })],
  ["config.k", ([first]) => ({ config: { k: { type: "bool", mutability: first && [first] } } })],
])("%s must be equal in both files", (path, make) => {
  expect(mistakes(withShard(make([]), make(["parent"])))).toEqual([expect.stringContaining(`"${path}" conflicts`)]);
});
