import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { startScript } from "../cli/run-cli.js";
import { listing, tempFolder } from "../files/temp-folder.js";

test("npm run gen keeps each gen/ in step with its fidl/, and gen:check fails until it is", async () => {
  const at = tempFolder({
    "one/fidl/a.fidl": "library a;",
    "two/fidl/deep/old.fidl": "library old; alias Data = bytes;",
    "two/fidl/gen.json": '{ "dialect": { "old": "2022" }, "inputs": ["../../one/fidl"] }',
  });
  const run = (...args: string[]) => startScript("scripts/gen.ts", [...args, at()]).exited;
  expect(await run("--check")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("old.ts: this module is missing"),
  });
  expect((await run()).code).toBe(0);
  expect(listing(at("two/gen"))).toEqual(["a.ts", "old.ts"]);

  writeFileSync(at("one/gen/README"), "mine");
  writeFileSync(at("one/gen/left.ts"), readFileSync(at("one/gen/a.ts")));
  expect(await run("--check")).toMatchObject({ code: 1, stdout: expect.stringContaining("left.ts") });
  expect((await run()).code).toBe(0);
  expect(listing(at("one/gen"))).toEqual(["README", "a.ts"]);
});

test("npm run gen leaves the compatibility fixtures alone", async () => {
  const { stderr } = await startScript("scripts/gen.ts", ["--check", "test/compatibility"]).exited;
  expect(stderr).toContain("holds no fidl/ folder");
});
