// The package check runs real tools on the packed package. These are the quick checks of the same build.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DIST, exportedFiles } from "../../scripts/build/paths.js";
import { PROJECT_ROOT } from "../../scripts/project.js";
import { runNode } from "../support/programs.js";

const { exports: entries, typesVersions } = JSON.parse(readFileSync(join(PROJECT_ROOT, "package.json"), "utf8"));
const PATHS = Object.keys(entries).filter((path) => !path.endsWith(".json"));

/** Prints how each entry point's exports differ between `require` and `import`. */
const COMPARE = `(async () => {
  const differences = new Set();
  for (const path of ${JSON.stringify(PATHS)}) {
    const [required, imported] = [require("zirconia" + path.slice(1)), await import("zirconia" + path.slice(1))];
    for (const name of Object.keys({ ...required, ...imported })) {
      if (typeof required[name] !== typeof imported[name]) differences.add(path + " " + name);
      else if (required[name] !== imported[name]) differences.add("copies");
    }
  }
  console.log([...differences].join());
})()`;

test("Node's require and import give the same values", async () => {
  expect(await runNode(["--input-type=commonjs", "-e", COMPARE])).toEqual({ code: 0, stdout: "\n", stderr: "" });
});

test("a loader that cannot require ES modules gets a copy of every export", async () => {
  const result = await runNode(["--no-experimental-require-module", "--input-type=commonjs", "-e", COMPARE]);
  expect(result).toEqual({ code: 0, stdout: "copies\n", stderr: "" });
});

test("every file that package.json exports is there", () => {
  expect(exportedFiles("").filter((path) => !existsSync(path))).toEqual([]);
});

test("node10 resolution, which ignores exports, finds the types of each entry point", () => {
  const subpaths = PATHS.filter((path) => path !== ".").map((path) => [path.slice(2), [entries[path].require.types]]);
  expect(typesVersions).toEqual({ "*": Object.fromEntries(subpaths) });
});

test("the declarations need neither Node's types nor generic views", () => {
  const names = readdirSync(DIST, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".d.cts"));
  const lines = names.flatMap((name) => readFileSync(join(DIST, name), "utf8").split("\n"));
  const code = lines.filter((line) => !/^ *\/?[*/]/.test(line));
  expect(code).toContainEqual(expect.stringContaining('ReturnType<Uint8Array["slice"]>'));
  expect(code.filter((line) => /"node:|\bNodeJS\.|\bBuffer\b|(\dArray|DataView)</.test(line))).toEqual([]);
});
