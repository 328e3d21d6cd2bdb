import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { GenerateError, generate } from "zirconia/compiler";
import { times } from "../compiler/helpers.js";
import { clashingLibraries } from "./clashing-names.js";
import { APP, BASE } from "./demo.js";
import { compileText, moduleOf, Workspace } from "./workspace.js";

const TYPES = `
import type { Client, Result, Vmo } from "zirconia";
import type { Entry, Folder } from "./demo.app.js";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Reply<K extends "close" | "getUrl" | "count" | "sync"> = Awaited<ReturnType<Client<Folder>[K]>>;
export const checks: [
  Same<Entry["ownerId"], { value: bigint } | null>,
  Same<Entry["mood"], 1>,
  Same<Entry["keys"], { value: bigint }[] | null>,
  Same<Entry["memory"], Vmo | null>,
  Same<Reply<"close">, Result<void, number>>,
  Same<Reply<"getUrl">, { url: string }>,
  Same<Reply<"count">, { count: number }>,
  Same<Reply<"sync">, void>,
] = [true, true, true, true, true, true, true, true];
`;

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

const base = compileText(BASE);
const app = compileText(BASE, APP);
const SPARSE = ["library empty;", 'library constants; const A string = " $.x";', "library idle; protocol P {};"];
const libraries = [base, app, ...SPARSE.map((text) => compileText(text)), ...clashingLibraries()];

const setups = [5, 7].flatMap((version) => ["ts", "js", "cjs"].map((language) => ({ version, language })));

test.each(setups)(
  "$language output has the mapped types under TypeScript $version at its strictest",
  ({ version, language }) => {
    const workspace = new Workspace();
    onTestFinished(() => workspace.remove());
    const users = [TYPES, USAGE].map((text, index) => ({
      name: `user${index}.ts`,
      text: language === "cjs" ? text.replaceAll('.js"', '.cjs"') : text,
    }));
    workspace.write([...generate(libraries, { language }), ...users]);
    expect(workspace.typecheck(version)).toBe("");
    if (language !== "ts") return;
    // No comment may hide a declaration, as "@internal" would.
    const declarations = readFileSync(join(workspace.path, "out/clash.members.d.ts"), "utf8");
    for (const name of ["TEXT", "Aliased", "Members", "Kinds", "Values", "Methods", "Directory"]) {
      expect(declarations).toContain(`export declare const ${name}`);
    }
  },
);

test("whichever string or number of the IR is replaced by code, it is refused or stays text", () => {
  const leaves = (node: object, path: string[]): string[][] =>
    Object.entries(node).flatMap(([key, child]) => {
      if (key === "location") return [];
      return typeof child === "object" ? leaves(child, [...path, key]) : [[...path, key]];
    });
  const outcomes = new Set<string>();
  for (const ir of [base, app]) {
    for (const path of leaves(ir, [])) {
      const copy = structuredClone(ir);
      const parent = path.slice(0, -1).reduce((node, key) => node[key], copy);
      parent[path.at(-1)] += '"*/\n;INJECTED();/*"';
      try {
        const code = generate([copy])[0].text.replace(/\/\*[\s\S]*?\*\/|"(?:[^"\\\n]|\\.)*"/g, "");
        outcomes.add(code.includes("INJECTED") ? path.join(".") : "text");
      } catch (error) {
        outcomes.add(error instanceof GenerateError ? "refused" : `${path.join(".")}: ${error}`);
      }
    }
  }
  expect([...outcomes].sort()).toEqual(["refused", "text"]);
});

test("every link of a long chain of new types is what the last one wraps", () => {
  const text = moduleOf(`${times(5000, (index) => `type N${index} = N${index + 1};`)} type N5000 = vector<bool>;`);
  expect(text.match(/^export type N\d+ = boolean\[\];$/gm)).toHaveLength(5001);
});
