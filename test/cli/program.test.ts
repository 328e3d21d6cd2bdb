import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands/index.js";

import { tempFolder } from "../files/temp-folder.js";
import { runCli, startCli } from "./run-cli.js";

test("--version prints the package's version", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(await runCli("--version")).toEqual({ code: 0, stdout: `${version}\n`, stderr: "" });
});

test.each(COMMANDS.map((create) => create().name()))("%s has help, and refuses an unknown flag", async (name) => {
  expect((await runCli("--help")).stdout).toContain(`\n  ${name} `);
  expect(await runCli(name, "--help")).toMatchObject({ code: 0, stdout: expect.stringContaining(`zirconia ${name}`) });
  expect(await runCli(name, "--nonsense")).toMatchObject({ code: 2, stderr: expect.stringContaining("--help") });
});

test("a missing or misspelled command is wrong usage", async () => {
  expect(await runCli()).toMatchObject({ code: 2, stderr: expect.stringContaining("Usage: zirconia") });
  expect(await runCli("compiel")).toMatchObject({ code: 2, stderr: expect.stringContaining("Did you mean compile?") });
});

test("text from users cannot steer the terminal", async () => {
  const text = "a\x1b[2J\r\x9b\u202e\tb\n";
  for (const args of [[text], ["gen", text, "--out", "unused"], ["compile", `@${text}`]]) {
    const { stderr } = await runCli(...args);
    expect(stderr).toContain("[2J");
    expect(stderr).not.toContain("\x1b");
  }
});

test("colour comes on request, and NO_COLOR overrules that", async () => {
  const args = ["compile", "--files", tempFolder({ "a.fidl": "nonsense" })("a.fidl")];
  expect((await startCli(args, { FORCE_COLOR: "1", NO_COLOR: "" }).exited).stderr).toContain("\x1b[");
  const plain = await startCli(args, { FORCE_COLOR: "1", NO_COLOR: "1" }).exited;
  expect(plain).toMatchObject({ code: 1, stderr: expect.not.stringContaining("\x1b") });
});

test("a reader that goes away changes neither the exit code nor standard error", async () => {
  const at = tempFolder({ "good.fidl": "library a;", "bad.fidl": "nonsense" });
  const good = startCli(["compile", "--json", "-", "--files", at("good.fidl")]);
  const bad = startCli(["compile", "--format", "json", "--files", at("bad.fidl")]);
  for (const { child } of [good, bad]) child.stdout.destroy();
  expect(await good.exited).toMatchObject({ code: 0, stderr: "" });
  expect(await bad.exited).toMatchObject({ code: 1, stderr: "" });
});
