import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { decode, encode } from "zirconia";
import { generate } from "zirconia/compiler";
import { BY_KIND, MEMBERS, NAMES, OTHER_CASES, OTHER_CASES_LIBRARY } from "./clashing-names.js";
import { compileText, Workspace } from "./workspace.js";

const workspace = new Workspace();
afterAll(() => workspace.remove());

const USAGE = `
import { encode } from "zirconia";
import { class as Class, default as Default, Object as Obj, Uint8Array as Bytes } from "./clash.struct.js";
import type { void as Void } from "./clash.alias.js";
import { Table0, Table1, type Members } from "./clash.members.js";

const bytes: Void = new Uint8Array(1);
const value: Class = { bytes, next: null };
for (const type of [Class, Default, Obj, Bytes]) encode(type, value);
encode(Table0, {});
encode(Table0, { constructor: 1 });
encode(Table1, { toString: 1 });
// @ts-expect-error
encode(Table1, { toString: "1" });
export const text: Members["constructor"] = "text";
`;

beforeAll(() => {
  const texts = BY_KIND.map(({ text }) => text);
  const used = BY_KIND.filter(({ kind }) => MEMBERS.includes(`using clash.${kind} `)).map(({ text }) => text);
  const irs = [...[...texts, OTHER_CASES_LIBRARY].map((text) => compileText(text)), compileText(...used, MEMBERS)];
  workspace.write([...generate(irs), { name: "usage.ts", text: USAGE }]);
});

test("the modules pass the strictest tsc options, and no comment hides a declaration", () => {
  expect(workspace.typecheck()).toBe("");
  const declarations = readFileSync(join(workspace.path, "out/clash.members.d.ts"), "utf8");
  for (const name of ["TEXT", "Aliased", "Members", "Kinds", "Values", "Methods", "Directory"]) {
    expect(declarations).toContain(`export declare const ${name}`);
  }
});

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
