import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parseTar } from "nanotar";
import { expect, test } from "vitest";
import { shellPath } from "../../src/cli/commands/init.js";
import { createProject } from "../../src/cli/init/project.js";
import { listing, tempFolder } from "../files/temp-folder.js";
import { runCli } from "./run-cli.js";

// The package check installs and runs a real project; these tests need no build.
const own = JSON.parse(readFileSync("package.json", "utf8"));
const TARBALL = `vendor/zirconia-${own.version}.tgz`;

/** A small stand-in for an installed copy. */
function installedCopy(extra: Record<string, string> = {}) {
  const files = { "package.json": JSON.stringify(own), "src/index.ts": "", "dist/cli/main.js": "// main", ...extra };
  const at = tempFolder(files);
  cpSync("template", at("template"), { recursive: true });
  return at;
}

const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));

test("a project has the template's files, and depends on a tarball of the copy that made it", () => {
  const copy = installedCopy({ LICENSE: "", "notes.txt": "", "node_modules/a/index.js": "" });
  const at = tempFolder();
  expect(createProject(at("new/app"), copy())).toEqual([]);

  expect(listing(at("new/app"))).toEqual(
    [...listing("template/realm"), ".gitignore", "package.json", "vendor", TARBALL].sort(),
  );
  expect(readJson(at("new/app/package.json"))).toMatchObject({
    name: "app",
    type: "module",
    dependencies: { zirconia: `file:${TARBALL}` },
    devDependencies: { tsx: own.dependencies.tsx, typescript: own.devDependencies.typescript },
  });
  const entries = parseTar(gunzipSync(readFileSync(at(`new/app/${TARBALL}`))));
  expect(entries.map(({ name }) => name).filter((name) => !name.startsWith("package/template/"))).toEqual([
    "package/package.json",
    "package/LICENSE",
    "package/dist/cli/main.js",
    "package/src/index.ts",
  ]);
  const { scripts: _, ...withoutScripts } = own;
  expect(JSON.parse(entries[0].text)).toEqual(withoutScripts);
  expect(entries[2]).toMatchObject({ text: "// main", attrs: { mode: expect.stringMatching(/755$/) } });
});

test("a worker project has its own files and scripts", () => {
  const at = tempFolder();
  createProject(at(), installedCopy()(), "worker");
  expect(listing(at())).toEqual(
    [...listing("template/worker"), ".gitignore", "package.json", "vendor", TARBALL].sort(),
  );
  expect(readJson(at("package.json")).scripts.start).toMatch(/tsx src\/main.ts$/);
});

test("an unknown template is wrong usage, and the error lists the others", async () => {
  const at = tempFolder();
  const stderr = expect.stringContaining("realm, worker");
  expect(await runCli("init", at(), "--template", "pool")).toMatchObject({ code: 2, stderr });
  expect(listing(at())).toEqual([]);
});

test("other files in the folder stay as they are", () => {
  const at = tempFolder({ ".git/HEAD": "main", "bin/mine.ts": "mine" });
  createProject(at(), installedCopy()());
  expect(readFileSync(at("bin/mine.ts"), "utf8")).toBe("mine");
  expect(listing(at())).toContain("bin/server.ts");
});

test("nothing is written if a name is taken, be it by a link to nowhere", async () => {
  const at = tempFolder({ "package.json": "mine" });
  symlinkSync("nowhere", at("README.md"));
  const stderr = expect.stringContaining("already has package.json, README.md. Nothing was written");
  expect(await runCli("init", at())).toEqual({ code: 1, stdout: "", stderr });
  expect(listing(at())).toEqual(["README.md", "package.json"]);
  expect(readFileSync(at("package.json"), "utf8")).toBe("mine");
});

test.each(["", "/vendor"])("a file in the place of the folder app%s leaves nothing behind", (inner) => {
  const at = tempFolder({ [`app${inner}`]: "a file" });
  const before = listing(at());
  expect(() => createProject(at("app"), installedCopy()())).toThrow("a file stands where a folder is needed");
  expect(listing(at())).toEqual(before);
});

test("a checkout must be built, and one that was built before its last change gets a warning", () => {
  const copy = installedCopy({ "tsconfig.build.json": "{}" });
  const at = tempFolder();
  rmSync(copy("dist/cli/main.js"));
  expect(() => createProject(at("unbuilt"), copy())).toThrow('run "npm run build"');
  expect(listing(at())).toEqual([]);

  writeFileSync(copy("dist/cli/main.js"), "");
  expect(createProject(at("fresh"), copy())).toEqual([]);
  utimesSync(copy("dist/cli/main.js"), 1, 1);
  expect(createProject(at("stale"), copy())).toEqual([expect.stringContaining("older than the sources")]);
});

test.each([
  ["My App (2)", "my-app-2"],
  ["_Café.", "cafe"],
  ['a"b\\c\n$(d)', "a-b-c-d"],
  ["日本語", "zirconia-app"],
  ["Zirconia", "zirconia-app"],
  ["x".repeat(250), "x".repeat(100)],
])("the folder %j gives a name that npm takes", (folder, name) => {
  const at = tempFolder();
  createProject(at(folder), installedCopy()());
  expect(readJson(at(`${folder}/package.json`)).name).toBe(name);
});

test.each(["a:b", "a?", "a\\b"])("the path %j, which npm or tsx cannot work below, gets a warning", (folder) => {
  expect(createProject(tempFolder()(folder), installedCopy()())).toEqual([
    expect.stringContaining("rename the folder"),
  ]);
});

test.each(["plain", "two words", "it's $HOME", "-dash", "~"])("the cd command for %j works in a shell", (folder) => {
  const at = tempFolder({ [`${folder}/file`]: "" });
  const output = execFileSync("sh", ["-c", `cd ${shellPath(folder)} && pwd -P`], { cwd: at(), encoding: "utf8" });
  expect(output).toBe(`${at(folder)}\n`);
});

test("a missing or empty folder name is wrong usage", async () => {
  expect(await runCli("init")).toMatchObject({ code: 2, stderr: expect.stringContaining("'dir'") });
  expect(await runCli("init", "")).toMatchObject({ code: 2, stderr: expect.stringContaining("empty") });
});
