import { execFileSync } from "node:child_process";
import { symlinkSync, truncateSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decodeText, findFiles, MAX_FILE_BYTES, readText } from "../../src/files/index.js";
import { tempFolder } from "./temp-folder.js";

const TEXT = "first\nsé 🦀 \ufffd\n";
const utf16 = (text: string) => Buffer.from(text, "utf16le");

describe("decodeText", () => {
  test.each([
    ["UTF-8", Buffer.from(TEXT)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
    ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
    ["UTF-16LE with CRLF", utf16(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`)],
    ["UTF-16BE", utf16(`\ufeff${TEXT}`).swap16()],
  ])("reads %s and leaves the bytes alone", (_, bytes) => {
    const before = Buffer.from(bytes);
    expect(decodeText(bytes, "f")).toBe(TEXT);
    expect(bytes).toEqual(before);
  });

  test.each([
    ["a code page", Buffer.from("a\r\ncafé;", "latin1"), /^f:2:4: byte 0xe9 is not valid UTF-8/],
    ["a bad byte after a real U+FFFD", Buffer.from([...Buffer.from("\ufffdé"), 0xff]), /^f:1:3: byte 0xff/],
    ["UTF-16 without a mark", utf16("library"), /^f:1:2: .*UTF-16 without a byte-order mark/],
    ["UTF-32", Buffer.from([0xff, 0xfe, 0, 0, 65, 0, 0, 0]), /^f: the text is UTF-32/],
    ["a lone surrogate", utf16("\ufeffa\n\ud800"), /^f:2:1: .*half of a character/],
    ["cut-off UTF-16", utf16("\ufeffab").subarray(0, 5), /^f:1:2: .*half of a character/],
  ])("refuses %s, with the place", (_, bytes, message) => {
    expect(() => decodeText(bytes, "f")).toThrow(message);
  });
});

describe("readText", () => {
  test("holds to its limit", () => {
    const at = tempFolder({ small: "1234", large: "" });
    truncateSync(at("large"), MAX_FILE_BYTES + 1);
    expect(readText(at("small"), { maxBytes: 4 })).toBe("1234");
    expect(() => readText(at("small"), { maxBytes: 3 })).toThrow("the limit is 3 bytes");
    expect(() => readText(at("large"))).toThrow("the limit is 16 MiB");
  });

  test("says why a path is no file", () => {
    const at = tempFolder();
    symlinkSync(at("loop"), at("loop"));
    expect(() => readText(at("gone"))).toThrow(expect.objectContaining({ code: "ENOENT", path: at("gone") }));
    expect(() => readText(at())).toThrow("it is a folder");
    expect(() => readText(at("loop"))).toThrow("form a loop");
  });

  test("does not wait on a pipe", () => {
    const at = tempFolder();
    execFileSync("mkfifo", [at("pipe")]);
    expect(() => readText(at("pipe"))).toThrow("it is a pipe or device");
  });
});

test("findFiles follows links once, and passes over hidden entries and node_modules", () => {
  const at = tempFolder({
    "in/b/two.x": "",
    "in/one.x": "",
    "in/other.y": "",
    "in/.git/no.x": "",
    "in/node_modules/no.x": "",
    "outside/three.x": "",
  });
  symlinkSync(at("in"), at("in/b/loop"));
  symlinkSync(at("in/b"), at("in/a"));
  symlinkSync(at("outside"), at("in/linked"));
  symlinkSync(at("in/self"), at("in/self"));
  const found = findFiles(at("in"), (name) => name.endsWith(".x"));
  expect(found).toEqual([at("in/b/two.x"), at("in/linked/three.x"), at("in/one.x")]);
});
