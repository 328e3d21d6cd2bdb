import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadLibraries } from "../../src/cli/libraries/load.js";
import { compile } from "../../src/compiler/index.js";
import { checkIr, readIr, writeIr } from "../../src/ir/index.js";
import { runCli } from "../cli/run-cli.js";
import { listing, tempFolder } from "../files/temp-folder.js";
import { corpusPath } from "./corpus.js";

const EXPERIMENTS = ["allow_arbitrary_error_types", "no_resource_attribute"];
const SAMPLES = readdirSync(corpusPath("ir")).filter((name) => name.endsWith(".json"));

test.each(SAMPLES)("%s is read and written back byte for byte", (name) => {
  const text = readFileSync(corpusPath("ir", name), "utf8");
  expect(writeIr(readIr(text, name))).toBe(text);
});

test.each(SAMPLES)("gen takes %s", async (name) => {
  const out = tempFolder()();
  const inputs = [...(name === "derived.json" ? ["base.json"] : []), name].map((file) => corpusPath("ir", file));
  expect(await runCli("gen", ...inputs, "--out", out)).toMatchObject({ code: 0, stderr: "" });
  expect(listing(out)).toContain(`${JSON.parse(readFileSync(corpusPath("ir", name), "utf8")).name}.ts`);
});

test.each([
  ["sdk-today", EXPERIMENTS.flatMap((name) => ["--experimental", name]), 9],
  ["sdk-2022", ["--dialect", "2022"], 222],
])("gen takes the folder %s", async (folder, flags, modules) => {
  const out = tempFolder()();
  expect(await runCli("gen", corpusPath(folder), "--out", out, ...flags)).toMatchObject({ code: 0, stderr: "" });
  expect(listing(out)).toHaveLength(modules);
  expect((await runCli("gen", corpusPath(folder), "--out", out, "--check", ...flags)).code).toBe(0);
});

test.each([
  ["sdk-today", { experimental: EXPERIMENTS }, 9],
  ["sdk-2022", { dialect: { "*": "2022" } }, 222],
])("the IR of every library in %s passes the reader's checks", (folder, options, count) => {
  const { libraries } = loadLibraries([corpusPath(folder)], options);
  const byName = new Map(libraries.map((library) => [library.name, library]));
  expect(byName.size).toBe(count);
  for (const library of libraries) {
    const text = writeIr(library);
    const read = readIr(text, library.name);
    checkIr(read, library.name, byName);
    expect(writeIr(read)).toBe(text);
  }
});

test("the reader takes the IR of every language case that compiles", () => {
  const cases = readdirSync(corpusPath("language"))
    .filter((name) => name.endsWith(".json"))
    .flatMap((name) => JSON.parse(readFileSync(corpusPath("language", name), "utf8")))
    .filter((each) => each.expect.compiles);
  const zx = [{ name: "zx.fidl", text: readFileSync(corpusPath("ir", "zx.fidl"), "utf8") }];
  const refused = [];
  for (const { name, libraries, available, zx: usesZx } of cases) {
    const { ir } = compile({
      libraries: [...(usesZx ? [zx] : []), ...libraries].map((files) => ({ files })),
      available,
    });
    if (ir) expect(readIr(writeIr(ir), name)).toEqual(ir);
    else refused.push(name);
  }
  expect(cases).toHaveLength(382);
  // language.test.ts shows that fidlc refuses these two as well.
  expect(refused.sort()).toEqual([
    "versioning_replacement/good_method_replaced_existing_compose",
    "versioning_replacement/good_method_replaced_new_compose",
  ]);
});
