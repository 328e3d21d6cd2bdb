import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { decode, encode } from "zirconia";
import { generate } from "zirconia/compiler";
import { BY_KIND, clashingLibraries, NAMES, OTHER_CASES } from "./clashing-names.js";
import { Workspace } from "./workspace.js";

const workspace = new Workspace();
afterAll(() => workspace.remove());

const libraries = clashingLibraries();
workspace.write(generate(libraries));

test.each(BY_KIND.filter(({ kind }) => kind !== "alias"))(
  "each $kind is exported under its FIDL name",
  async ({ kind }) => {
    const module = await workspace.load(`clash.${kind}`);
    for (const name of NAMES) {
      if (kind === "const") expect(module[name]).toBe(1);
      else if (kind === "enum" || kind === "bits") expect(Object.entries(module[name])).toEqual([[name, 1]]);
      else expect(module[name].name).toBe(`clash.${kind}/${name}`);
    }
  },
);

test("names that differ from those only in case are exported too", async () => {
  const module = await workspace.load("clash.cases");
  expect(OTHER_CASES.map((name) => module[name].name)).toEqual(OTHER_CASES.map((name) => `clash.cases/${name}`));
});

test("members keep their names, and inherited properties are not taken for them", async () => {
  const { Members, Table0, Table1, Kinds } = await workspace.load("clash.members");
  const roundTrip = (type, value) => decode(type, encode(type, value).bytes);
  expect(Object.keys(roundTrip(Table0, {}))).toEqual([]);
  expect(Object.entries(roundTrip(Table0, { constructor: 1, class: 2 }))).toEqual([
    ["class", 2],
    ["constructor", 1],
  ]);
  expect(Object.entries(roundTrip(Table1, { toString: 3 }))).toEqual([["toString", 3]]);
  expect(roundTrip(Kinds, { kind: "kind", value: 4 })).toEqual({ kind: "kind", value: 4 });
  const members = roundTrip(Members, { valueOf: "v", a1: true, a1$: false });
  expect([members.valueOf, members.constructor, members.a1, members.a1$]).toEqual(["v", null, true, false]);
  // `a1` is spelled like its key, and keeps it although `a_1` comes first.
  expect(Object.keys(members).slice(-2)).toEqual(["a1$", "a1"]);
});

test("only `then` and `constructor` are renamed as methods", async () => {
  const { Methods, Directory } = await workspace.load("clash.members");
  for (const keys of [Object.keys(Methods.methods), Object.keys(Directory.members)]) {
    expect(keys.filter((key) => key.includes("$"))).toEqual(["constructor$", "then$"]);
    expect(keys).toHaveLength(NAMES.length);
  }
  expect(Methods.methods.then$.name).toBe("then");
});

test("strings and comments stay text", async () => {
  const { TEXT } = await workspace.load("clash.members");
  expect(TEXT).toBe(`" \\ \n \u2028 \u202e */ $.own $\{x}`);
  const text = readFileSync(join(workspace.path, "clash.members.ts"), "utf8");
  expect(text).toContain("throw new Error('escaped')");
  expect(text).not.toMatch(/[\u2028\u2029\u202e\u2066\ufeff]|@(internal|ts-|jsx|license)|MappingURL=/);
});

test.each(["mjs", "cjs"])("a .%s module exports what the TypeScript does, and encodes alike", async (language) => {
  workspace.write(generate(libraries, { language }));
  const load = (name) => createRequire(import.meta.url)(join(workspace.path, `${name}.${language}`));
  const names = (module) =>
    Object.keys(module)
      .filter((name) => name !== "__esModule")
      .sort();
  for (const { name } of libraries) expect(names(load(name))).toEqual(names(await workspace.load(name)));
  const [script, typed] = [load("clash.members"), await workspace.load("clash.members")];
  const value = { valueOf: "v", a1: true, a1$: false };
  expect(encode(script.Members, value).bytes).toEqual(encode(typed.Members, value).bytes);
  expect(script.TEXT).toBe(typed.TEXT);
});
