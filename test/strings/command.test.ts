import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compileStrings } from "zirconia/compiler";
import { Lookup } from "zirconia/intl";
import { messageId } from "../../src/strings/ids/message-id.js";
import { folderOf, strings } from "./project.js";

const options = { sourceLocale: "en", library: "example.l10n" };
const partial = { "strings.xml": strings({ a: "it\\'s %s", b: "b" }), "strings_fr.xml": strings({ a: "c\\'est" }) };

function run(root, ...flags) {
  const program = ["--import=tsx", "--conditions=zirconia-source", "src/cli/main.ts", "strings", root];
  const required = ["--source-locale", "en", "--library", "example.l10n", "--out", join(root, "out")];
  const env = { ...process.env, NO_COLOR: "1" };
  return spawnSync(process.execPath, [...program, ...required, ...flags], { encoding: "utf8", env, timeout: 50_000 });
}

test("the command writes a data folder, and prints coverage and warnings", () => {
  const root = folderOf({ ...partial, "out/assets/locales/de/l10n.json": "{}" });
  const { status, stdout, stderr } = run(root, "--text-rules", "android");
  expect(status).toBe(0);
  expect(stdout).toBe("en  2/2  100%  source\nfr  1/2   50%  1 missing\n");
  expect(stderr).toMatch(
    /^warning: .*strings_fr.xml:2: the placeholders of "a" differ.*\nwarning: .*de.l10n.json: .*stale\n$/,
  );

  const dataDir = join(root, "out");
  const id = messageId("a", "it\\'s %s");
  expect(readFileSync(join(dataDir, "example.l10n.fidl"), "utf8")).toContain(`A = ${id};`);
  expect(readFileSync(join(dataDir, "example.l10n.ts"), "utf8")).toContain(`A: ${id}n,`);
  const lookup = Lookup.create(["fr"], { dataDir }).value;
  expect([lookup.string(id).value, lookup.string(messageId("b", "b")).value]).toEqual(["c'est", "b"]);
});

test.each([
  ["a gap under --strict", partial, ["--strict"], 1, /error: .*strings_fr.xml: fr lacks 1 of 2 messages: b\n/],
  [
    "a malformed translation",
    { ...partial, "zh/strings.xml": "<resources>\n<" },
    [],
    1,
    /error: .*zh.strings.xml:2: malformed/,
  ],
  ["a library that is a path", partial, ["--library", "../x"], 2, /error: the library name must be/],
  ["a locale that is a path", partial, ["--source-locale", "../x"], 2, /error: the source locale must be/],
])("%s fails, and nothing is written", (_, files, flags, code, message) => {
  const root = folderOf(files);
  const { status, stderr } = run(root, ...flags);
  expect([status, existsSync(join(root, "out"))]).toEqual([code, false]);
  expect(stderr).toMatch(message);
});

test("bad input to compileStrings is a diagnostic", () => {
  const missing = join(folderOf({}), "strings.xml");
  expect(compileStrings(missing, options)).toEqual({
    files: undefined,
    coverage: [],
    diagnostics: [{ severity: "error", file: missing, line: 0, message: "cannot read: no such file or folder" }],
  });
  expect(compileStrings(missing).diagnostics[0].message).toContain("the source locale must be");
});

test("awkward names compile, and text cannot leave its comment", () => {
  const names = ["_", "__", "_1", "a1b", "a1_b", "a__b", "a_b", "a_b_2", "__proto__", "type", "MAX", "max_"];
  const text = "*/ oops()\n}; \u2028 \u202e /*";
  const root = folderOf({ "strings.xml": strings(Object.fromEntries(names.map((name) => [name, text]))) });
  const [fidl, module] = compileStrings(root, options).files;
  expect(fidl.content.match(/ = \d+;/g)).toHaveLength(names.length);
  expect(module.content.replace(/\/\*[\s\S]*?\*\//g, "")).not.toContain("oops");
  expect(fidl.content + module.content).not.toMatch(/[\u2028\u202e]/);
});

test("the greeter example's generated files are current", () => {
  const gen = "examples/localized-greeter/gen";
  const { files, diagnostics } = compileStrings("examples/localized-greeter/res", {
    ...options,
    library: "example.greeter",
  });
  expect(diagnostics).toEqual([]);
  for (const { path, content } of files) expect(readFileSync(join(gen, path), "utf8")).toBe(content);
  expect(readdirSync(gen, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())).toHaveLength(
    files.length,
  );
});
