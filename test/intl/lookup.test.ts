import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { Lookup, LookupStatus } from "zirconia/intl";
import { setDataDirFinder } from "../../src/intl/index.js";
import { folderOf } from "../strings/project.js";

const catalogue = (locale, messages) => ({ locale_id: locale, source_locale_id: "en", num_messages: 9, messages });
const named = (locales) => ({ catalogues: locales.split(" ").map((locale) => catalogue(locale, { 1: locale })) });
const stored = (locale, messages) => ({
  [`assets/locales/${locale}/l10n.json`]: JSON.stringify(catalogue(locale, messages)),
});

describe("matching", () => {
  const all = "en en-GB es es-419 es-MX fr-FR fr-CA he no nb pt pt-PT pt-AO sr sr-Latn zh zh-TW zh-HK";

  test.each([
    ["en-IN", "en-GB en"],
    ["es-AR", "es-419 es en"],
    ["es-MX", "es-MX es-419 es en"],
    ["es-ES", "es en"],
    ["ES_mx.UTF-8", "es-MX es-419 es en"],
    ["es-419-u-ca-gregorian", "es-419 es en"],
    ["iw", "he en"],
    ["nb", "nb no en"],
    ["pt-AO", "pt-AO pt-PT pt en"],
    ["fr-CA", "fr-CA fr-FR en"],
    ["zh-HK", "zh-HK zh-TW en"],
    ["zh-Hans-SG", "zh en"],
    ["sr-Latn-RS", "sr-Latn en"],
    ["ja ../en es-AR fr", "es-419 es fr-FR en"],
  ])("%s is served by %s", (wanted, chain) => {
    expect(Lookup.create(wanted.split(" "), named(all)).value.locales.join(" ")).toBe(chain);
  });

  test("zh-HK takes zh-TW", () => {
    expect(Lookup.create(["zh-HK"], named("en zh-CN zh-TW")).value.string(1n).value).toBe("zh-TW");
  });

  test("any locale id gives a result, never an exception", () => {
    const subtags = fc.constantFrom("en", "zh", "x", "u", "und", "Latn", "419", "US", "a", "1996", "", "..", "i", "t");
    const id = fc.oneof(
      fc.string({ unit: "binary" }),
      fc.array(subtags).map((parts) => parts.join("-")),
    );
    const property = fc.property(id, id, (wanted, offered) => {
      const made = Lookup.create([wanted], {
        catalogues: [catalogue("en", { 1: "x" }), catalogue(offered, { 1: "x" })],
      });
      expect(made.ok ? made.value.string(1n).value : made.error).toBeOneOf(["x", LookupStatus.INTERNAL]);
    });
    fc.assert(property, { seed: 7, numRuns: 500 });
  });
});

test("each message falls back to the parent, the next locale and then the source", () => {
  const catalogues = [
    catalogue("es-419", { 1: "es-419" }),
    catalogue("es", { 1: "es", 2: "" }),
    catalogue("fr", { 2: "fr", 3: "fr" }),
    catalogue("en", { 1: "en", 2: "en", 3: "en", 4: "en" }),
  ];
  const lookup = Lookup.create(["es-MX", "fr"], { catalogues }).value;
  expect([1n, 2n, 3n, 4n].map((id) => lookup.string(id).value)).toEqual(["es-419", "", "fr", "en"]);
  expect(lookup.string(5n)).toStrictEqual({ ok: false, error: 1 });
  expect(lookup.string(5n).reason).toContain("No text for message 5 in es-419, es, fr, en");
});

test("Fuchsia's UNTRANSLATED fillers answer last", () => {
  const catalogues = [catalogue("fr", { 1: "UNTRANSLATED(a)", 2: "UNTRANSLATED(b)" }), catalogue("en", { 1: "a" })];
  const lookup = Lookup.create(["fr"], { catalogues }).value;
  expect([lookup.string(1n).value, lookup.string(2n).value]).toEqual(["a", "UNTRANSLATED(b)"]);
});

test("arrays are apart from strings, and cannot be changed by a caller", () => {
  const catalogues = [catalogue("en", { 1: "a" }), { locale_id: "en", arrays: { 2: ["x", "y"] } }];
  const lookup = Lookup.create(["en"], { catalogues }).value;
  expect(lookup.stringArray(2n)).toEqual({ ok: true, value: ["x", "y"] });
  expect(Object.isFrozen(lookup.stringArray(2n).value)).toBe(true);
  expect([lookup.stringArray(1n), lookup.string(2n), lookup.format(2n), lookup.string(1)].map((r) => r.error)).toEqual([
    2, 2, 2, 2,
  ]);
  expect([lookup.stringArray(3n).error, lookup.format(3n).error]).toEqual([1, 1]);
});

test.each([
  [[], named("en"), 111, "No catalogue matches []"],
  [["de", "no such\x1b"], named("en fr"), 111, 'matches ["de", "no such\\u001b"]; available: en, fr'],
  [["\ud800"], named("en"), 1, "not valid Unicode"],
  ["en", named("en"), 2, "must be an array"],
  [[null], named("en"), 2, "Locale 0 must be a string"],
  [["a".repeat(256)], named("en"), 2, "at most 255"],
  [Array(65).fill("en"), named("en"), 2, "the limit is 64"],
  [["en"], "folder", 2, "must be an object"],
  [["en"], { dataDir: new URL("data:,") }, 2, "a path or a file: URL"],
  [["en"], {}, 111, "pass { dataDir } or { catalogues }"],
  [["en"], { catalogues: {} }, 2, "must be an array"],
  [["en"], { catalogues: [null] }, 111, "catalogues[0] is not a catalogue"],
  [["en"], { catalogues: [{ locale_id: "en" }] }, 111, 'expected an object with "messages"'],
  [["en"], { catalogues: [catalogue("en", { "18446744073709551616": "" })] }, 111, "is not a 64-bit id"],
  [["en"], { catalogues: [catalogue("en", { 1: 2 })] }, 111, '1 in "messages" must be a string'],
  [["en"], { catalogues: [{ locale_id: "en", arrays: { 1: [1] } }] }, 111, "must be an array of strings"],
])("creation failure %# has a status and a reason", (locales, options, error, reason) => {
  const made = Lookup.create(locales, options);
  expect(made).toEqual({ ok: false, error });
  expect(made.reason).toContain(reason);
});

describe("a data folder", () => {
  test("is read only for the locales that are needed", () => {
    const dataDir = folderOf({
      ...stored("en", { 2: "en" }),
      ...stored("fr", { 1: "fr" }),
      "assets/locales/de/l10n.json": "{",
    });
    expect(Lookup.create(["fr"], { dataDir }).value.string(2n).value).toBe("en");
    const damaged = Lookup.create(["de"], { dataDir });
    expect(damaged.error).toBe(LookupStatus.INTERNAL);
    expect(damaged.reason).toContain(join("de", "l10n.json"));
  });

  test("may spell locales in old ways and split them over files", () => {
    const dataDir = folderOf({
      ...stored("iw", { 1: "iw" }),
      ...stored("fr-fr", { 1: "first" }),
      "assets/locales/fr-fr/more.json": `\ufeff${JSON.stringify(catalogue("fr-fr", { 2: "second" }))}`,
      "assets/locales/fr-fr/._l10n.json": "junk",
      "assets/locales/README": "junk",
    });
    expect(Lookup.create(["he"], { dataDir: pathToFileURL(dataDir) }).value.string(1n).value).toBe("iw");
    const french = Lookup.create(["fr"], { dataDir }).value;
    expect([french.string(1n).value, french.string(2n).value]).toEqual(["first", "second"]);
  });

  test("cannot be left by way of a locale id", () => {
    const outside = JSON.stringify(catalogue("en", { 2: "outside" }));
    const fr = JSON.stringify({ ...catalogue("fr", { 1: "fr" }), source_locale_id: "../secret" });
    const dataDir = folderOf({ "assets/locales/fr/l10n.json": fr, "assets/secret/l10n.json": outside });
    expect(Lookup.create(["../secret"], { dataDir }).error).toBe(LookupStatus.INTERNAL);
    expect(Lookup.create(["fr"], { dataDir }).value.string(2n).error).toBe(LookupStatus.UNAVAILABLE);
  });

  test("that is missing or odd says so", () => {
    const reason = (files) => Lookup.create(["en"], { dataDir: folderOf(files) }).reason;
    expect(reason({})).toMatch(/locales does not exist/);
    expect(reason({ "assets/locales/en/notes.txt": "" })).toMatch(/holds no .json catalogue/);
    expect(reason({ "assets/locales/en/l10n.json/x": "" })).toMatch(/not a regular file/);
  });

  test("can be the thread's default", () => {
    const folder = folderOf(stored("en", { 1: "default" }));
    setDataDirFinder(() => folder);
    onTestFinished(() => setDataDirFinder(() => undefined));
    expect(Lookup.create(["en"]).value.string(1n).value).toBe("default");
    const context = { dataDir: folderOf(stored("en", { 1: "own" })), args: [] };
    expect(Lookup.create(["en"], context).value.string(1n).value).toBe("own");
  });
});

test("the fake needs no data", () => {
  expect(Lookup.createFake(["en-US"]).error).toBe(LookupStatus.UNAVAILABLE);
  const fake = Lookup.createFake(["nl"]).value;
  expect(fake.format(1n, { person: "Ada" }).value).toBe("Hello Ada!");
  expect([fake.string(2n).value, fake.string(3n).error]).toEqual(["Hello world!", LookupStatus.UNAVAILABLE]);
});
