import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readIr } from "../../src/ir/index.js";
import { tempFolder } from "../files/temp-folder.js";
import { runCli } from "./run-cli.js";

const FILES = {
  "base.fidl": "library base; type Point = struct { x int32; };",
  "app.fidl": "library fuchsia.examples; using base; type Line = struct { from base.Point; };",
  "echo.fidl": "library fuchsia.examples; protocol Echo { EchoString(); };",
  "old.fidl": "library old; protocol Old { Ping(struct { data bytes; }); };",
  "new.fidl": "library new; using old; protocol New { compose old.Old; Pong(); };",
  "levels.fidl": "@available(added=2) library levels; @available(added=3) const LATE bool = true;",
};

async function printed(...args: string[]) {
  const { code, stdout, stderr } = await runCli("compile", "--json", "-", ...args);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return readIr(stdout);
}

test("writes the last library's IR, with exact ordinals, and a depfile", async () => {
  const at = tempFolder(FILES);
  const groups = ["--files", at("base.fidl"), "--files", "--files", at("app.fidl"), at("echo.fidl")];
  const flags = ["--json", at("out/a b.json"), "--name", "fuchsia.examples", "--depfile", at("a.d")];
  expect(await runCli("compile", ...groups, ...flags)).toEqual({ code: 0, stdout: "", stderr: "" });
  expect(readFileSync(at("out/a b.json"), "utf8")).toContain(`"ordinal": ${0x75b8274e52d9a616n},`);
  expect(readFileSync(at("a.d"), "utf8")).toBe(
    `${at("out/a\\ b.json")} : ${at("base.fidl")} ${at("app.fidl")} ${at("echo.fidl")}\n`,
  );
});

test("takes arguments from response files, but not from nested ones", async () => {
  const at = tempFolder(FILES);
  writeFileSync(at("args"), `\ufeff--files ${at("base.fidl")}\r\n\t--files=${at("app.fidl")}\r\n`);
  const ir = await printed(`@${at("args")}`, at("echo.fidl"));
  expect(Object.keys(ir.declarations).sort()).toEqual(["fuchsia.examples/Echo", "fuchsia.examples/Line"]);
  writeFileSync(at("outer"), `@${at("args")}`);
  expect(await runCli("compile", `@${at("outer")}`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("cannot name another"),
  });
  expect((await runCli("compile", `@${at("gone")}`)).stderr).toContain(`${at("gone")}: cannot read`);
});

test("gives each library its own dialect", async () => {
  const at = tempFolder(FILES);
  const files = ["--files", at("old.fidl"), "--files", at("new.fidl")];
  const ir = await printed("--dialect", "old=2022", ...files);
  const strictness = ir.protocol_declarations[0].methods.map(({ name, strict }) => [name, strict]);
  expect(Object.fromEntries(strictness)).toEqual({ Ping: true, Pong: false });
  expect(await printed("--dialect", "2022", "--dialect", "new=current", ...files)).toEqual(ir);
  expect((await runCli("compile", ...files)).stderr).toContain("--dialect 2022");
});

test("selects versions, and checks --versioned", async () => {
  const files = ["--files", tempFolder(FILES)("levels.fidl")];
  expect((await printed("--available", "levels:2", "--versioned", "levels", ...files)).declarations).toEqual({});
  const late = await printed("--available=levels:3", "--versioned", "levels:2", ...files);
  expect(late.declarations).toEqual({ "levels/LATE": "const" });
  expect((await runCli("compile", ...files)).stderr).toContain("fi-0201");
  for (const wrong of ["levels:3", "other", "unversioned"]) {
    const { code, stderr } = await runCli("compile", "--available", "levels:3", "--versioned", wrong, ...files);
    expect([code, stderr]).toEqual([1, expect.stringContaining(`asks for ${wrong},`)]);
  }
});

test("--werror makes a warning fail, and then nothing is written", async () => {
  const at = tempFolder(FILES);
  const args = ["compile", "--json", at("a.json"), "--files", at("base.fidl"), "--files", at("echo.fidl")];
  expect((await runCli(...args, "--werror")).code).toBe(1);
  expect(existsSync(at("a.json"))).toBe(false);
  expect(await runCli(...args)).toMatchObject({ code: 0, stderr: expect.stringContaining("warning") });
  expect(existsSync(at("a.json"))).toBe(true);
});

test("never writes over a source, even through a link", async () => {
  const at = tempFolder(FILES);
  symlinkSync(at("base.fidl"), at("link"));
  expect((await runCli("compile", "--json", at("link"), "--files", at("base.fidl"))).code).toBe(2);
  expect(readFileSync(at("base.fidl"), "utf8")).toBe(FILES["base.fidl"]);
});

test("--format json always prints one array", async () => {
  const at = tempFolder({ ...FILES, "bad.fidl": "library a;\ntype A = struct { x Gone; };" });
  const diagnose = async (file: string) =>
    JSON.parse((await runCli("compile", "--format=json", "--files", file)).stdout);
  expect(await diagnose(at("base.fidl"))).toEqual([]);
  expect(await diagnose(at("bad.fidl"))).toMatchObject([
    { id: "fi-0052", severity: "error", file: at("bad.fidl"), line: 2, column: 21, length: 4 },
  ]);
  expect(await diagnose(at("gone.fidl"))).toMatchObject([{ id: "zr-0101", file: at("gone.fidl") }]);
});

test.each([
  [["--available", "fuchsia"], "PLATFORM:VERSION"],
  [["--available", "fuchsia:soon"], "NEXT and HEAD"],
  [["--available", "a:1", "--available", "a:2"], "selected already"],
  [["--experimental", "magic"], "not an experiment"],
  [["--dialect", "2021"], '"current" or "2022"'],
  [["--dialect", "2022", "--dialect", "current"], "contradicts"],
  [["--dialect", "bsae=2022"], "'bsae'"],
  [["--json", "other.fidl"], "would be overwritten"],
])("%j is wrong usage", async (args, message) => {
  const { code, stderr } = await runCli("compile", ...args, "--files", tempFolder(FILES)("base.fidl"));
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test("an output replaces an earlier one, but anything else is kept", async () => {
  const at = tempFolder({
    "a.fidl": "library a;",
    "b.fidl": "library b;",
    "a.json": '{ "mine": 1 }',
    "a.d": "all: a\n",
  });
  const run = (source, ...flags) =>
    runCli("compile", "--json", at("a.json"), "--depfile", at("a.d"), ...flags, "--files", at(source));
  expect(await run("a.fidl", "--werror")).toMatchObject({ code: 1, stderr: expect.stringContaining("zr-0112") });
  expect((await run("a.fidl")).stderr.match(/zr-0112/g)).toHaveLength(2);
  expect(await run("b.fidl")).toMatchObject({ code: 0, stderr: "" });
  expect(["a.json.bak", "a.d.bak"].map((name) => readFileSync(at(name), "utf8"))).toEqual([
    '{ "mine": 1 }',
    "all: a\n",
  ]);
});
