import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { tempFolder } from "../files/temp-folder.js";
import { startCli } from "./run-cli.js";

const library = (name: string, constant: string) => `library ${name}; const ${constant} bool = true;`;
const soon = (check: () => void) => vi.waitFor(check, { timeout: 30_000 });

test("--watch follows edits, errors, new folders, and inputs that are replaced", async () => {
  const at = tempFolder({ "in/a.fidl": library("a", "FIRST"), "single.fidl": library("single", "FIRST") });
  symlinkSync(at("in"), at("in/loop"));
  const { output } = startCli(["gen", at("in"), at("single.fidl"), "--out", at("out"), "--watch"]);
  const shows = (name: string, text: string) =>
    soon(() => expect(readFileSync(at(`out/${name}`), "utf8")).toContain(text));
  await shows("a.ts", "FIRST");

  writeFileSync(at("in/a.fidl"), "library a; nonsense");
  await soon(() => expect(output.stderr).toContain("a.fidl:1:12: error"));
  await shows("a.ts", "FIRST");
  writeFileSync(at("in/a.fidl"), library("a", "SECOND"));
  await shows("a.ts", "SECOND");

  // As editors save.
  for (const constant of ["SECOND", "THIRD"]) {
    writeFileSync(at("single.tmp"), library("single", constant));
    renameSync(at("single.tmp"), at("single.fidl"));
    await shows("single.ts", constant);
  }

  mkdirSync(at("in/deep/er"), { recursive: true });
  writeFileSync(at("in/deep/er/b.fidl"), library("b", "FIRST"));
  await shows("b.ts", "FIRST");

  // As switching branches does.
  rmSync(at("in"), { recursive: true });
  await soon(() => expect(output.stderr).toContain(`${at("in")}: cannot read`));
  mkdirSync(at("in"));
  writeFileSync(at("in/a.fidl"), library("a", "THIRD"));
  await shows("a.ts", "THIRD");
});
