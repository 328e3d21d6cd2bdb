import { execFileSync } from "node:child_process";
import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { writeFiles } from "../../src/files/index.js";
import { runModule } from "../support/programs.js";
import { listing, tempFolder } from "./temp-folder.js";

const isOurs = () => true;

test("writes new and changed files, and does not touch the others", () => {
  const at = tempFolder({ same: "1", changed: "old", other: "mine" });
  utimesSync(at("same"), 1000, 1000);
  const written = writeFiles([
    { path: at("same"), content: "1", isOurs },
    { path: at("changed"), content: "new", isOurs },
    { path: at("a/b/new"), content: Uint8Array.of(65), isOurs },
  ]);
  expect(written).toEqual([at("changed"), at("a/b/new")]);
  expect(listing(at())).toEqual(["a", "a/b", "a/b/new", "changed", "other", "same"]);
  expect(readFileSync(at("changed"), "utf8")).toBe("new");
  expect(readFileSync(at("a/b/new"), "utf8")).toBe("A");
  expect(statSync(at("same")).mtimeMs).toBe(1_000_000);
});

test.each([
  ["a folder in the way", "folder", "it is a folder"],
  ["a file in the way", "old/below", "a file stands where a folder is needed"],
  ["a pipe in the way", "pipe", "it is a pipe or device"],
  ["the same path twice", "old", "two outputs have this path"],
  // Staging makes this folder, so the failure comes only after other files have been put in place.
  ["a clash between outputs", "late/inner", "cannot write"],
])("%s leaves the disk as it was", (_, last, message) => {
  const at = tempFolder({ old: "old", "folder/keep": "" });
  execFileSync("mkfifo", [at("pipe")]);
  utimesSync(at("old"), 1000, 1000);
  const before = listing(at());
  const files = ["old", "fresh/deep/file", "late", last].map((name) => ({ path: at(name), content: "new", isOurs }));
  expect(() => writeFiles(files)).toThrow(message);
  expect(listing(at())).toEqual(before);
  expect(readFileSync(at("old"), "utf8")).toBe("old");
  expect(statSync(at("old")).mtimeMs).toBe(1_000_000);
});

test("keeps a file's mode, and writes through a link", () => {
  const at = tempFolder({ real: "old" });
  chmodSync(at("real"), 0o750);
  symlinkSync(at("real"), at("link"));
  writeFiles([{ path: at("link"), content: "new", isOurs }]);
  expect(lstatSync(at("link")).isSymbolicLink()).toBe(true);
  expect(readFileSync(at("real"), "utf8")).toBe("new");
  expect(statSync(at("real")).mode & 0o777).toBe(0o750);
});

test("writes through a link whose file does not exist yet", () => {
  const at = tempFolder();
  symlinkSync("below/real", at("link"));
  writeFiles([{ path: at("link"), content: "new", isOurs }]);
  expect([lstatSync(at("link")).isSymbolicLink(), readFileSync(at("below/real"), "utf8")]).toEqual([true, "new"]);
});

test("someone else's file is kept under an unused name, unless it is empty or the write fails", () => {
  const at = tempFolder({ mine: "mine", "mine.bak": "older", empty: "" });
  const outputs = (...names) => names.map((name) => ({ path: at(name), content: "new", isOurs: () => false }));
  const warnings = [];
  const warn = (path, message) => warnings.push(`${path}: ${message}`);
  expect(() => writeFiles(outputs("mine", "late", "late/inner"), { warn })).toThrow("cannot write");
  expect([listing(at()), readFileSync(at("mine"), "utf8")]).toEqual([["empty", "mine", "mine.bak"], "mine"]);

  writeFiles(outputs("mine", "empty", "mine.bak2"), { warn });
  expect(warnings).toEqual([expect.stringContaining(`kept as ${at("mine.bak3")}`)]);
  const texts = listing(at()).map((name) => `${name} ${readFileSync(at(name), "utf8")}`);
  expect(texts).toEqual(["empty new", "mine new", "mine.bak older", "mine.bak2 new", "mine.bak3 mine"]);
});

/** Replaces the files a and b in a process that sends itself `signal` half way. */
async function interruptedBy(signal: string) {
  const at = tempFolder({ a: "old", b: "old" });
  const { code } = await runModule(`
    import { writeFiles } from "./dist/files/index.js";
    const isOurs = () => process.kill(process.pid, "${signal}");
    writeFiles(${JSON.stringify([at("a"), at("b")])}.map((path) => ({ path, content: "new", isOurs })));`);
  expect(code).toBe(signal);
  return at;
}

test.each(["SIGINT", "SIGTERM"])("%s ends the process once every file is written", async (signal) => {
  const at = await interruptedBy(signal);
  expect(listing(at()).map((name) => readFileSync(at(name), "utf8"))).toEqual(["new", "new"]);
});

test("the next write clears up after a kill, even with nothing to do, but spares a running writer", async () => {
  const at = await interruptedBy("SIGKILL");
  expect(listing(at())).toHaveLength(4);
  const spared = [`.zirconia-${process.ppid}-0-0123456789ab.new`, ".zirconia-notes.old"];
  for (const name of [...spared, ".zirconia-0123456789ab.old"]) writeFileSync(at(name), "");
  expect(writeFiles([{ path: at("a"), content: "old", isOurs }])).toEqual([]);
  expect(listing(at())).toEqual([...spared, "a", "b"]);
});
