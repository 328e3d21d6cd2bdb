import { execFileSync } from "node:child_process";
import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { writeFiles } from "../../src/files/index.js";
import { listing, tempFolder } from "./temp-folder.js";

test("writes new and changed files, and does not touch the others", () => {
  const at = tempFolder({ same: "1", changed: "old", other: "mine" });
  utimesSync(at("same"), 1000, 1000);
  const written = writeFiles([
    { path: at("same"), content: "1" },
    { path: at("changed"), content: "new" },
    { path: at("a/b/new"), content: Uint8Array.of(65) },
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
  const files = ["old", "fresh/deep/file", "late", last].map((name) => ({ path: at(name), content: "new" }));
  expect(() => writeFiles(files)).toThrow(message);
  expect(listing(at())).toEqual(before);
  expect(readFileSync(at("old"), "utf8")).toBe("old");
  expect(statSync(at("old")).mtimeMs).toBe(1_000_000);
});

test("keeps a file's mode, and writes through a link", () => {
  const at = tempFolder({ real: "old" });
  chmodSync(at("real"), 0o750);
  symlinkSync(at("real"), at("link"));
  writeFiles([{ path: at("link"), content: "new" }]);
  expect(lstatSync(at("link")).isSymbolicLink()).toBe(true);
  expect(readFileSync(at("real"), "utf8")).toBe("new");
  expect(statSync(at("real")).mode & 0o777).toBe(0o750);
});
