import { expect, test } from "vitest";
import { checkLayers } from "../../scripts/layers/check.js";
import { tempFolder } from "../files/temp-folder.js";

const SOUND = {
  "package.json": JSON.stringify({
    name: "zirconia",
    exports: {
      ".": { "zirconia-source": "./src/index.ts" },
      "./codegen/v1": { "zirconia-source": "./src/entry/codegen-v1.ts" },
    },
    dependencies: { "@noble/hashes": "2" },
  }),
  "src/index.ts": 'export * from "./svc/index.js";',
  "src/entry/codegen-v1.ts": 'export * from "../wire/index.js";',
  "src/files/index.ts": 'import "node:fs";',
  "src/channel/index.ts": 'export * from "./handle.js";',
  "src/channel/handle.ts": '// import "node:fs";\nexport const text = `import "node:fs"`;',
  "src/wire/index.ts": 'import "../channel/index.js";',
  "src/svc/index.ts": 'import "./gen/io.js";',
  "src/svc/gen/io.ts": 'import "zirconia/codegen/v1";',
  "src/ir/index.ts": 'import "@noble/hashes/sha2.js"; import "../files/index.js";',
  "src/cli/main.ts": 'import "../ir/index.js"; await import("../wire/index.js");',
};

const check = (changes: Record<string, string>) => checkLayers(tempFolder({ ...SOUND, ...changes })());

test("a sound project passes, whatever its comments and strings say", () => {
  expect(check({})).toEqual([]);
});

test.each([
  ["an import", 'import { a } from "../wire/index.js";'],
  ["a type import", 'import type { A } from "../wire/index.js";'],
  ["a re-export", 'export { a } from "../wire/index.js";'],
  ["a star export", 'export * from "../wire/index.js";'],
  ["a dynamic import", 'export const load = () => import("../wire/index.js");'],
  ["an import type", 'export type A = import("../wire/index.js").A;'],
])("%s of a higher layer fails", (_, text) => {
  expect(check({ "src/channel/up.ts": text })).toEqual([
    'src/channel/up.ts imports "../wire/index.js", but wire is not below channel',
  ]);
});

test.each([
  ["src/ir/a.ts", 'import "../channel/index.js";', "channel is not below ir"],
  ["src/component/a.ts", 'import "../ir/index.js";', "ir is not below component"],
  ["src/wire/a.ts", 'import "../channel/handle.js";', "must go through src/channel/index.ts"],
  ["src/svc/a.ts", 'import "zirconia";', "entry is not below svc"],
  ["src/wire/gen/a.ts", 'import "zirconia/codegen/v1";', "entry is not below wire"],
  ["src/wire/a.ts", 'import "../../test/a.js";', "no file in src/"],
  ["src/wire/a.ts", 'import "vitest";', "vitest is not among the dependencies"],
  ["src/utils/a.ts", "", "is in no layer"],
])("%s with `%s` fails", (file, text, problem) => {
  expect(check({ [file]: text })).toEqual([expect.stringContaining(problem)]);
});

test("a cycle within a folder is spelled out", () => {
  expect(check({ "src/ir/a.ts": 'import "./b.js";', "src/ir/b.ts": 'import type { A } from "./a.js";' })).toEqual([
    "import cycle: src/ir/a.ts -> src/ir/b.ts -> src/ir/a.ts",
  ]);
});

test("two subfolders may not import each other, even through different files", () => {
  const oneWay = { "src/ir/x/a.ts": 'import "../y/a.js";', "src/ir/x/b.ts": "", "src/ir/y/a.ts": "" };
  expect(check(oneWay)).toEqual([]);
  expect(check({ ...oneWay, "src/ir/y/b.ts": 'import "../x/b.js";' })).toEqual([
    "import cycle: src/ir/x -> src/ir/y -> src/ir/x",
  ]);
});

test("a folder holds at most 16 modules", () => {
  const modules = (length: number) => Object.fromEntries(Array.from({ length }, (_, n) => [`src/ir/x/${n}.ts`, ""]));
  expect(check(modules(16))).toEqual([]);
  expect(check(modules(17))).toEqual([expect.stringContaining("src/ir/x has 17 modules")]);
});

test("a browser entry may reach neither Node nor the toolchain", () => {
  expect(check({ "src/channel/handle.ts": 'import "util";' })).toEqual([
    expect.stringMatching(/^browsers cannot load src\/index.ts -> .* -> src\/channel\/handle.ts -> util$/),
    expect.stringMatching(/^browsers cannot load src\/entry\/codegen-v1.ts -> .* -> util$/),
  ]);
  expect(check({ "src/index.ts": 'export * from "./ir/index.js";' })).toEqual([
    "browsers cannot load src/index.ts -> src/ir/index.ts",
  ]);
});
