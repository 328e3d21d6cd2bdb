import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadManifest, ManifestError } from "zirconia/component";
import { folderWith } from "./files.js";

function load(files, main = "main.cml") {
  const root = folderWith(files);
  return loadManifest(join(root, main), { includeRoot: root, includePaths: [join(root, "lib")] });
}

/** The lines of the error, with paths relative to the scratch folder. */
function mistakes(files, main) {
  try {
    load(files, main);
  } catch (error) {
    expect(error).toBeInstanceOf(ManifestError);
    return error.message.replace(/[^\s(]*zirconia-\w+\/?/g, "").split("\n");
  }
  return [];
}

const withShard = (main, shard) => ({ "main.cml": { include: ["a.cml"], ...main }, "lib/a.cml": shard });

describe("text", () => {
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
});

describe("includes", () => {
  test("a diamond brings its shard once, and the include key goes", () => {
    const child = { name: "c", url: "#meta/c.cm" };
    const manifest = load({
      "main.cml": { include: ["a.cml", "//other/b.cml"] },
      "lib/a.cml": { include: ["d.cml"] },
      "other/b.cml": { include: ["//lib/d.cml"] },
      "lib/d.cml": { children: [child] },
    });
    expect(manifest).toEqual({ children: [child] });
  });

  test("a cycle is reported where it closes", () => {
    expect(mistakes(withShard({}, '{\n include: [\n"//main.cml"] }'))).toEqual([
      "lib/a.cml:3: include cycle: main.cml -> lib/a.cml -> main.cml",
    ]);
  });

  test.each([
    ["none.cml", 'cannot find the include "none.cml"'],
    ["../main.cml", "leads out of the folders"],
    ["/a.cml", "leads out of the folders"],
  ])("%s is refused", (name, message) => {
    expect(mistakes({ "main.cml": { include: [name] } })).toEqual([expect.stringContaining(message)]);
  });

  test("a package's own shards need no options, but may not link out of it", () => {
    const root = folderWith({
      "p/meta/a.cml": { include: ["b.cml", "//shards/c.cml"] },
      "p/meta/b.cml": { facets: { b: 1 } },
      "p/shards/c.cml": { facets: { c: 2 } },
      "p/meta/leaky.cml": { include: ["link.cml"] },
      "outside.cml": {},
    });
    symlinkSync(join(root, "outside.cml"), join(root, "p/meta/link.cml"));
    expect(loadManifest(join(root, "p/meta/a.cml"))).toEqual({ facets: { b: 1, c: 2 } });
    expect(() => loadManifest(join(root, "p/meta/leaky.cml"))).toThrow("leads out of the package");
  });

  test("equal routes are kept once, with the stronger availability", () => {
    const files = withShard(
      { use: [{ protocol: ["A", "B", "C"], availability: "optional" }] },
      {
        use: [
          { protocol: "B", from: "parent", path: "/svc/B" },
          { protocol: ["C", "D"], availability: "transitional" },
        ],
      },
    );
    expect(load(files).use).toEqual([
      { protocol: ["A", "C"], availability: "optional" },
      { protocol: "B", from: "parent", path: "/svc/B" },
      { protocol: "D", availability: "transitional" },
    ]);
  });

  test("offers are merged target by target", () => {
    const children = ["x", "y"].map((name) => ({ name, url: "#meta/c.cm" }));
    const own = { protocol: "A", from: "parent", to: "#x" };
    const files = withShard(
      { children, offer: [own] },
      { offer: [{ protocol: ["A", "B"], from: "parent", to: ["#x", "#y"] }] },
    );
    expect(load(files).offer).toEqual([own, { ...own, protocol: "B" }, { ...own, protocol: ["A", "B"], to: "#y" }]);
  });

  test("programs, facets and environments are merged key by key", () => {
    const runner = (name) => ({ runner: name, from: "parent" });
    const files = withShard(
      {
        program: { binary: "bin/a", environ: ["A=1"] },
        facets: { t: { list: [1] } },
        environments: [{ name: "e", extends: "realm", runners: [runner("a")] }],
      },
      `{ program: { runner: "elf", environ: ["B=2"] }, facets: { t: { list: [2] }, "__proto__": { x: 1 } },
         environments: [{ name: "e", runners: [{ runner: "b", from: "parent" }] }] }`,
    );
    const { program, facets, environments } = load(files);
    expect(program).toEqual({ runner: "elf", binary: "bin/a", environ: ["A=1", "B=2"] });
    expect(JSON.stringify(facets)).toBe('{"t":{"list":[1,2]},"__proto__":{"x":1}}');
    expect(environments).toEqual([{ name: "e", extends: "realm", runners: [runner("a"), runner("b")] }]);
  });

  test("conflicts name both files", () => {
    const files = withShard(
      { program: { runner: "elf", binary: "a" }, use: [{ protocol: "P" }] },
      { program: { binary: "b" }, use: [{ protocol: "P", from: "framework" }] },
    );
    expect(mistakes(files)).toEqual([
      'lib/a.cml:1: "program.binary" conflicts with its value at main.cml:1',
      'lib/a.cml:1: protocol "P" is used at "/svc/P", and so is protocol "P" at main.cml:1',
    ]);
  });

  test("a built-in shard gives way to the manifest's own line and to the include path", () => {
    const include = ["syslog/client.shard.cml"];
    const use = [{ protocol: "fuchsia.logger.LogSink" }];
    expect(load({ "main.cml": { include } }).use).toEqual([{ ...use[0], from: "parent/diagnostics" }]);
    expect(load({ "main.cml": { include, use } }).use).toEqual(use);
    expect(load({ "main.cml": { include }, "lib/syslog/client.shard.cml": { facets: {} } })).toEqual({ facets: {} });
  });
});

describe("limits", () => {
  const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const chain = (count) => ({
    "main.cml": { include: ["0.cml"] },
    ...Object.fromEntries(many(count, (i) => [`lib/${i}.cml`, { include: i + 1 < count ? [`${i + 1}.cml`] : [] }])),
  });
  const nested = (depth) => ({ "main.cml": `{ facets: { a: ${"[".repeat(depth - 2)}${"]".repeat(depth - 2)} } }` });

  test("nesting", () => {
    expect(mistakes(nested(64))).toEqual([]);
    for (const depth of [65, 100_000])
      expect(mistakes(nested(depth))).toEqual(["main.cml:1: values are nested more than 64 deep"]);
  });

  test("includes", () => {
    expect(mistakes(chain(256))).toEqual([]);
    expect(mistakes(chain(257))).toEqual(["lib/255.cml:1: the manifest includes more than 256 shards"]);
  });

  test("size", () => {
    expect(mistakes({ "main.cml": " ".repeat(2 ** 22 + 1) })).toEqual([expect.stringContaining("the limit is 4 MiB")]);
    expect(mistakes(withShard({}, " ".repeat(2 ** 22 - 1)))).toEqual([expect.stringContaining("4 MiB together")]);
  });

  test("routes", () => {
    const offer = [{ protocol: many(1000, (i) => `P${i}`), from: "parent", to: many(1000, (i) => `#c${i}`) }];
    expect(mistakes({ "main.cml": { offer } })).toEqual(["main.cml:1: the manifest declares more than 200000 routes"]);
  });

  test("mistakes", () => {
    const lines = mistakes({ "main.cml": Object.fromEntries(many(500, (i) => [`key${i}`, 0])) });
    expect([lines.length, lines.at(-1)]).toEqual([51, "main.cml: too many mistakes; stopping"]);
  });
});

describe(".cmx", () => {
  test("becomes CML", () => {
    const cmx = {
      include: ["syslog/client.shard.cmx"],
      program: { binary: "bin/a", args: ["x"] },
      sandbox: { services: ["P"] },
    };
    expect(load({ "a.cmx": cmx }, "a.cmx")).toEqual({
      program: { runner: "elf", binary: "bin/a", args: ["x"] },
      use: [{ protocol: "P" }, { protocol: "fuchsia.logger.LogSink" }],
    });
  });

  test("mistakes have lines", () => {
    expect(mistakes({ "a.cmx": '{ "sandbox": {\n "service": [] } }' }, "a.cmx")).toEqual([
      'a.cmx:2: unknown key "service" in the sandbox; did you mean "services"?',
    ]);
  });
});
