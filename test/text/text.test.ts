import fc from "fast-check";
import { expect, test } from "vitest";
import { printable, printableLines, quote, utf8Length } from "../../src/text/index.js";

test.each([
  ["\x1b[2J", "\\u001b[2J"],
  ["a\tb\n", "a\\u0009b\\u000a"],
  ["\x7f\x9b", "\\u007f\\u009b"],
  ["a\u200fb\u202e\u2066\u061c", "a\\u200fb\\u202e\\u2066\\u061c"],
  ["\u2028\u2029\ufeff\u200b", "\\u2028\\u2029\\ufeff\\u200b"],
  ["\ud800 \u{e0041}", "\\ud800 \\udb40\\udc41"],
  ["a\u200db", "a\\u200db"],
  ["é\u200d\u200d", "é\u200d\\u200d"],
])("printable escapes %j", (text, expected) => {
  expect(printable(text)).toBe(expected);
});

test("ordinary writing stays as it is", () => {
  const text = "naïve 日本語 می\u200cخواهم 👩\u200d💻 ❤️\u200d🔥 \\";
  expect(printable(text)).toBe(text);
});

test("printableLines keeps tabs and newlines alone", () => {
  expect(printableLines("a\tb\r\n\x07")).toBe("a\tb\\u000d\n\\u0007");
});

test("a quotation reads back as JSON, and is cut between characters", () => {
  const units = fc.array(fc.nat(0xffff)).map((codes) => String.fromCharCode(...codes));
  fc.assert(
    fc.property(units, (text) => JSON.parse(quote(text)) === text),
    { seed: 1 },
  );
  expect(quote("a\u200f\n")).toBe('"a\\u200f\\n"');
  expect(quote("abc", 3)).toBe('"abc"');
  expect(quote("ab😀", 3)).toBe('"ab"...');
});

test("utf8Length agrees with Buffer", () => {
  for (const text of ["", "\x7f\x80", "\u07ff\u0800", "\uffff😀"])
    expect(utf8Length(text)).toBe(Buffer.byteLength(text));
});
