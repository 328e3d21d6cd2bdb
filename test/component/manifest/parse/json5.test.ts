import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadManifest, ManifestError } from "zirconia/component";
import { folderWith } from "../files.js";
import { load, mistakes } from "../load-files.js";

const TEXT = `// A comment with { and "
{
  /* and one
     of two lines ] */ facets: { 'a"b': "x\\"}", "\\u0061": [0x10, { url: "a://b" }] },
  children: [{ name: "a", url: "#meta/a.cm" }],
  offer: [
    {
      protocol: "P", from: "parent",
      to: [
        "#a",
        "#b",
      ],
    },
  ],
}`;

test.each([
  ["LF", (text) => text],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
])("values and lines are the same with %s", (_name, save) => {
  expect(mistakes({ "main.cml": save(TEXT) })).toEqual([
    'main.cml:11: protocol "P" is offered to "#b", but there is no such child or collection; did you mean "#a"?',
  ]);
  expect(load({ "main.cml": save(TEXT.replace('"#b",', "")) }).facets).toEqual({
    'a"b': 'x"}',
    a: [16, { url: "a://b" }],
  });
});

test.each([
  ["{\n use: [\n}", "main.cml:3: not valid JSON5: invalid character '}'"],
  ["{\n use: []\n\n offer: [] }", "is a comma missing at the end of line 2?"],
  ["", "main.cml:1: not valid JSON5: the file is empty"],
  ["[]", "main.cml:1: a manifest must be an object"],
  ["{ use: [{ protocol: 'a' }],\n use: [] }", 'main.cml:2: the key "use" is given twice, first on line 1'],
  ["{ '\\u001b[2J': 1 }", 'unknown key "\\u001b[2J"'],
  [Buffer.from("{\n// \xe9\n}", "latin1"), "main.cml:2: byte 0xe9 is not valid UTF-8"],
])("%j is refused", (text, message) => {
  expect(mistakes({ "main.cml": text })).toEqual([expect.stringContaining(message)]);
});

test("a missing file is a mistake like any other", () => {
  expect(mistakes({})).toEqual(["main.cml: cannot read: no such file or folder"]);
});

test("a file URL names a manifest too", () => {
  expect(loadManifest(pathToFileURL(join(folderWith({ "a.cml": "{ use: [] }" }), "a.cml")))).toEqual({ use: [] });
});

test("one run reports several mistakes, also those of a shard", () => {
  const main = `{
      include: ["a.cml"],
      use: [{ protocol: "P", form: "parent" }, { protocol: 3 }],
      expose: [{ protocol: "Q", from: "self" }],
    }`;
  const shard = '{\n\n offer: [{ protocol: "P", from: "parent", to: "#gone" }] }';
  expect(mistakes({ "main.cml": main, "lib/a.cml": shard })).toEqual([
    'main.cml:3: unknown key "form" in this protocol entry of "use"; did you mean "from"?',
    expect.stringMatching(/^main.cml:3: "protocol" must be a name .* not 3$/),
    'main.cml:4: protocol "Q" is exposed from "self", but it is not declared; add { protocol: "Q" } to "capabilities"',
    'lib/a.cml:3: protocol "P" is offered to "#gone", but there is no such child or collection',
  ]);
});

test("a damaged manifest either loads or gives a ManifestError", () => {
  const root = folderWith({});
  const edit = fc.tuple(
    fc.nat(TEXT.length),
    fc.nat(12),
    fc.constantFrom("", "[", "{}", "null,", '"', ",", "use:[{}],", "/*"),
  );
  fc.assert(
    fc.property(edit, ([at, cut, insert]) => {
      writeFileSync(join(root, "a.cml"), TEXT.slice(0, at) + insert + TEXT.slice(at + cut));
      try {
        expect(loadManifest(join(root, "a.cml"))).toBeTypeOf("object");
      } catch (error) {
        expect(error).toBeInstanceOf(ManifestError);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});
