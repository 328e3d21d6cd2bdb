import { execFileSync } from "node:child_process";
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { describe, expect, test } from "vitest";
import { listing, tempFolder } from "../files/temp-folder.js";
import { runCli } from "./run-cli.js";

// The importer's name sorts first, so the order of the files is not the order of the libraries.
const PROJECT = {
  "in/app/line.fidl": "library app; using base; type Line = struct { from base.Point; };",
  "in/app/more.fidl": "library app; using zx; type Grant = struct { rights zx.Rights; };",
  "in/base.fidl": "library base; type Point = struct { x int32; };",
};

function project(files: Record<string, string | Uint8Array> = PROJECT) {
  const at = tempFolder(files);
  const gen = (...flags: string[]) => runCli("gen", at("in"), "--out", at("out"), ...flags);
  const read = (name: string) => readFileSync(at(`out/${name}`), "utf8");
  const fails = async (message: string | RegExp, ...flags: string[]) => {
    const { code, stderr } = await gen(...flags);
    expect(stderr).toMatch(message);
    expect(code).toBe(1);
    expect(existsSync(at("out"))).toBe(false);
  };
  return { at, gen, read, fails };
}

describe("finding libraries", () => {
  test("orders them, and passes over what is not input", async () => {
    const { at, gen } = project({
      ...PROJECT,
      "in/node_modules/x/bad.fidl": "nonsense",
      "in/index.json": "[1, 2",
      "in/latin.json": Buffer.from('{"é": 1}', "latin1"),
    });
    symlinkSync(at("in"), at("in/app/loop"));
    expect(await gen(at("in/base.fidl"))).toEqual({
      code: 0,
      stdout: `Wrote 3 modules to ${at("out")}.\n`,
      stderr: "",
    });
    expect(listing(at("out"))).toEqual(["app.ts", "base.ts", "zx.ts"]);
  });

  test("writes the built-in zx only if a module imports it", async () => {
    const { at, gen } = project({ "in/a.fidl": "library a; using zx; type A = resource struct { h zx.Handle; };" });
    await gen();
    expect(listing(at("out"))).toEqual(["a.ts"]);
  });

  test("names a missing import", () =>
    project({ "in/a.fidl": "library a;\nusing gone.away;" }).fails(
      /a.fidl:2:7: error fi-0046: .*gone.away.*the inputs; add/,
    ));

  test("spells out a cycle", () =>
    project({
      "in/a.fidl": "library a; using b;",
      "in/b.fidl": "library b; using c;",
      "in/c.fidl": "library c; using b;",
    }).fails(/c.fidl:1:18: .*: b -> c -> b/));

  test("refuses a folder without input", () => project({ "in/notes.txt": "" }).fails("holds no .fidl files"));

  test("reports every file that cannot be read", async () => {
    const { at, fails } = project({ "in/a.fidl": Buffer.from("// café", "latin1") });
    execFileSync("mkfifo", [at("in/b.fidl")]);
    await fails(/a.fidl:1:7: .*UTF-8.*\n.*b.fidl: .*pipe.*\n.*gone: .*no such file/, at("gone"));
  });

  test("gives the same modules for UTF-16 with CRLF", async () => {
    const text = "/// Café\nlibrary a;\n/// One\n/// Two\nconst A bool = true;\n";
    const plain = project({ "in/a.fidl": text });
    const windows = project({ "in/A.FIDL": Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le") });
    await plain.gen();
    await windows.gen();
    expect(windows.read("a.ts")).toBe(plain.read("a.ts"));
  });
});

describe("options", () => {
  const LEVELS = { "in/a.fidl": "@available(added=1) library a; @available(added=HEAD) const LATE bool = true;" };

  test("selects HEAD unless told otherwise", async () => {
    const { gen, read } = project(LEVELS);
    await gen();
    expect(read("a.ts")).toContain("LATE");
    await gen("--available", "a:1");
    expect(read("a.ts")).not.toContain("LATE");
  });

  test("an empty --out, as an unset variable gives, is wrong usage", async () => {
    expect(await project().gen("--out", "")).toMatchObject({ code: 2, stderr: expect.stringContaining("--out") });
  });

  test("warns of a selection that has no effect", () =>
    project(LEVELS).fails(/no effect.*'typo'/, "--available", "typo:1", "--werror"));

  test.each([
    ["allow_new_types", "type A = uint8;"],
    ["no_resource_attribute", "@no_resource protocol P {};"],
    ["allow_arbitrary_error_types", "protocol P { M() -> () error string; };"],
  ])("names the flag for %s", async (name, text) => {
    const { gen, fails } = project({ "in/a.fidl": `library a; ${text}` });
    await fails(`--experimental ${name}`);
    expect((await gen("--experimental", name)).code).toBe(0);
  });

  test("takes a dialect for one library", async () => {
    const { gen, fails } = project({ ...PROJECT, "in/old.fidl": "library old; alias Data = bytes;" });
    await fails("--dialect 2022");
    expect((await gen("--dialect", "old=2022")).code).toBe(0);
  });

  test.each([
    [".js", "./base.js"],
    [".ts", "./base.ts"],
    ["none", "./base"],
  ])("--import-extension %s", async (extension, specifier) => {
    const { gen, read } = project();
    await gen("--import-extension", extension);
    expect(read("app.ts")).toContain(`from "${specifier}";`);
  });
});

describe("JavaScript", () => {
  test.each([
    ["js", "d.ts"],
    ["mjs", "d.mts"],
    ["cjs", "d.cts"],
  ])("--language %s writes modules and declarations, which it then knows as its own", async (language, types) => {
    const { at, gen } = project({ "in/a.fidl": "library a; using zx; type A = resource struct { h zx.Handle; };" });
    expect((await gen("--language", language)).stdout).toBe(`Wrote 2 files to ${at("out")}.\n`);
    appendFileSync(at("in/a.fidl"), "const NEW bool = true;");
    expect((await gen("--language", language, "--check")).code).toBe(1);
    expect(await gen("--language", language)).toMatchObject({ code: 0, stderr: "" });
    expect(listing(at("out"))).toEqual([`a.${language}`, `a.${types}`].sort());
  });

  test("has no choice of import extension", async () => {
    expect((await project().gen("--language", "cjs", "--import-extension", ".ts")).code).toBe(2);
  });
});

describe("JSON IR", () => {
  async function withIr() {
    const made = project();
    const { at } = made;
    const base = ["--files", at("in/base.fidl")];
    const app = ["--files", at("in/app/line.fidl"), at("in/app/more.fidl")];
    await runCli("compile", "--json", at("ir/base.json"), ...base);
    await runCli("compile", "--json", at("ir/app.json"), ...base, ...app);
    return { ...made, from: (...names: string[]) => runCli("gen", ...names.map(at), "--out", at("other")) };
  }

  test.each([[["ir"]], [["ir/app.json", "in/base.fidl"]], [["ir", "in"]]])(
    "%j gives what sources give",
    async (names) => {
      const { at, gen, read, from } = await withIr();
      await gen();
      expect(await from(...names)).toMatchObject({ code: 0, stderr: "" });
      expect(listing(at("other"))).toEqual(listing(at("out")));
      for (const name of listing(at("out"))) expect(readFileSync(at(`other/${name}`), "utf8")).toBe(read(name));
    },
  );

  test.each([
    [["in/app", "ir/base.json"], "give the sources of 'base'"],
    [["in", "ir/base.json"], "library 'base' is also given by"],
  ])("%j is refused", async (names, message) => {
    const { code, stderr } = await (await withIr()).from(...names);
    expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  });

  test("one IR file is enough, and a note names the module that it lacks", async () => {
    const { at, gen, read, from } = await withIr();
    await gen();
    expect(await from("ir/app.json")).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("import library base"),
    });
    expect(listing(at("other"))).toEqual(["app.ts", "zx.ts"]);
    expect(readFileSync(at("other/app.ts"), "utf8")).toBe(read("app.ts"));
    expect(await from("ir/base.json")).toMatchObject({ code: 0, stderr: "" });
    expect(listing(at("other"))).toEqual(listing(at("out")));
  });

  test("IR that is older than its dependency is refused", async () => {
    const { at, from } = await withIr();
    writeFileSync(at("in/base.fidl"), "library base; type Point = struct { x int32; y int32; };");
    expect((await from("ir/app.json", "in/base.fidl")).stderr).toMatch(/app\/Line.from: .*size 4.*size 8/);
  });

  test("broken IR in a folder is an error, not other JSON", async () => {
    const { at, from } = await withIr();
    writeFileSync(at("ir/base.json"), readFileSync(at("ir/base.json"), "utf8").slice(0, 500));
    expect((await from("ir")).stderr).toMatch(/base.json:\d+:\d+: error zr-0102: not valid JSON/);
  });
});

describe("output", () => {
  test("leaves unchanged modules and other files alone", async () => {
    const { at, gen, read } = project({ ...PROJECT, "out/mine.ts": "mine" });
    await gen();
    utimesSync(at("out/app.ts"), 1000, 1000);
    appendFileSync(at("in/base.fidl"), "const NEW bool = true;");
    expect((await gen()).stdout).toContain("(2 unchanged)");
    expect(statSync(at("out/app.ts")).mtimeMs).toBe(1_000_000);
    expect(read("base.ts")).toContain("NEW");
    expect(read("mine.ts")).toBe("mine");
  });

  test("keeps a copy of a hand-written file that has a module's name", async () => {
    const { gen, read } = project({ ...PROJECT, "out/app.ts": "mine", "out/app.ts.bak": "older" });
    expect((await gen("--werror")).code).toBe(1);
    expect(read("app.ts")).toBe("mine");
    expect(await gen()).toMatchObject({ code: 0, stderr: expect.stringContaining("app.ts.bak2") });
    expect([read("app.ts.bak"), read("app.ts.bak2")]).toEqual(["older", "mine"]);
  });

  test("writes nothing if one library is wrong", () =>
    project({ ...PROJECT, "in/z.fidl": "library z; type A = struct { x Gone; };" }).fails("fi-0052"));

  test("writes nothing if one module cannot be written", async () => {
    const { at, gen } = project();
    mkdirSync(at("out/app.ts"), { recursive: true });
    expect(await gen()).toMatchObject({ code: 1, stderr: expect.stringContaining("it is a folder") });
    expect(listing(at("out"))).toEqual(["app.ts"]);
  });

  test("--check names what is missing or stale, and writes nothing", async () => {
    const { at, gen, read, fails } = project();
    await fails("base.ts: this module is missing", "--check");
    await gen();
    writeFileSync(at("out/app.ts"), read("app.ts").replaceAll("\n", "\r\n"));
    expect(await gen("--check", "--format", "json")).toEqual({ code: 0, stdout: "[]\n", stderr: "" });
    appendFileSync(at("in/base.fidl"), "const NEW bool = true;");
    const { code, stdout } = await gen("--check", "--format", "json");
    expect([code, JSON.parse(stdout)]).toMatchObject([1, [{ id: "zr-0110", file: at("out/base.ts") }]]);
    expect(read("base.ts")).not.toContain("NEW");
  });
});

test("a note says when the package is not one of ES modules, or --out looks like a file", async () => {
  const { at, gen } = project({ ...PROJECT, "package.json": "{}" });
  expect(await gen("--language", "js")).toMatchObject({ code: 0, stderr: expect.stringContaining("mjs or cjs") });
  for (const language of ["ts", "mjs", "cjs"]) expect((await gen("--language", language)).stderr).toBe("");
  writeFileSync(at("package.json"), '{ "type": "module" }');
  expect(await runCli("gen", at("in"), "--out", at("other"), "--language=js")).toMatchObject({ code: 0, stderr: "" });
  expect((await runCli("gen", at("in"), "--out", at("one.ts"))).stderr).toContain("--out names a folder");
});
