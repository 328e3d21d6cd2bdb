// Every library of both SDKs generates, passes tsc, loads, and has codecs that hold up under random values.

import { readdirSync, readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { generate, readIr } from "zirconia/compiler";
import { compileOrThrow, Workspace } from "../codegen/workspace.js";
import { layoutsOf } from "../wire/arbitrary.js";
import { checkMutations, checkRoundTrips } from "../wire/properties.js";
import { corpusPath } from "./corpus.js";

const read = (...parts: string[]) => readFileSync(corpusPath(...parts), "utf8");

function filesOf(sdk: string, library: string) {
  const names = readdirSync(corpusPath(sdk, library), { recursive: true }).filter((name) => name.endsWith(".fidl"));
  return names.sort().map((name) => ({ name, text: read(sdk, library, name) }));
}

function sdk2022() {
  return JSON.parse(read("sdk-2022", "index.json")).map(({ name, needs }) =>
    compileOrThrow({
      libraries: [...needs, name].map((each) => ({ files: filesOf("sdk-2022", each), dialect: "2022" })),
    }),
  );
}

function sdkToday(level: string) {
  const entries = readdirSync(corpusPath("sdk-today"), { withFileTypes: true });
  return entries
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => {
      const files = filesOf("sdk-today", name);
      const needs = ["zx", "fuchsia.unknown"].filter((each) =>
        files.some(({ text }) => text.includes(`using ${each};`)),
      );
      return compileOrThrow({
        libraries: [...needs, name].map((each) => ({ files: filesOf("sdk-today", each) })),
        available: { fuchsia: [level] },
        experimental: ["allow_arbitrary_error_types", "no_resource_attribute"],
      });
    });
}

/** IR that another compiler wrote. */
function samples() {
  const names = readdirSync(corpusPath("ir")).filter((name) => /^(?!versions\.\d).*\.json$/.test(name));
  return names.map((name) => readIr(read("ir", name), name));
}

describe.each([
  { name: "sdk-2022", count: 222, compile: sdk2022 },
  { name: "sdk-today at HEAD", count: 9, compile: () => sdkToday("HEAD") },
  { name: "sdk-today at 27", count: 9, compile: () => sdkToday("27") },
  { name: "the IR samples", count: 9, compile: samples },
])("$name", ({ count, compile }) => {
  const workspace = new Workspace();
  let irs = [];
  beforeAll(() => {
    irs = compile();
    workspace.write(generate(irs));
  });
  afterAll(() => workspace.remove());

  test(`all ${count} libraries pass tsc`, () => {
    expect(irs).toHaveLength(count);
    expect(workspace.typecheck()).toBe("");
  });

  test("each generates alone as it does among the others", () => {
    for (const [index, file] of generate(irs).entries()) expect(generate([irs[index]])).toEqual([file]);
  });

  test("each loads, and exports every declaration that has a value", async () => {
    for (const ir of irs) {
      const module = await workspace.load(ir.name);
      const names = Object.entries(ir.declarations).filter(
        ([, kind]) => kind !== "alias" && kind !== "experimental_resource",
      );
      expect(names.filter(([name]) => module[name.split("/")[1]] === undefined)).toEqual([]);
    }
  });

  test("every layout round-trips random values and survives their mutation", async () => {
    const layouts = layoutsOf(irs);
    const untried = [];
    for (const name of layouts.keys()) {
      const [library, short] = name.split("/");
      const module = await workspace.load(library);
      const type = module[`${short}$codec`] ?? module[short];
      if (checkRoundTrips(layouts, type, 3) + checkMutations(layouts, type, 5) === 0) untried.push(name);
    }
    expect(untried).toEqual([]);
  });
});
