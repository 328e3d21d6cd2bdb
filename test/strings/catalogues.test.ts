import { describe, expect, test } from "vitest";
import { build, buildPath, folderOf, resources, strings } from "./project.js";

const xml = strings({ a: "x" });
const at = (...paths) => Object.fromEntries(paths.map((path) => [path, xml]));

describe("translations are found", () => {
  test.each([
    [["strings.xml", "strings_fr.xml", "strings_pt_BR.xml", "es-419/strings.xml"], "en es-419 fr pt-BR"],
    [["strings_en.xml", "strings_fr-fr.xml", "other_de.xml"], "en fr-FR"],
    [["en/strings.xml", "iw/strings.xml", "de/other.xml"], "en he"],
    [["app_text.xml", "app_text_de.xml"], "de en"],
    [["values/strings.xml", "values-pt-rBR/strings.xml", "values-b+sr+Latn/strings.xml"], "en pt-BR sr-Latn"],
    [["values-en/strings.xml", "values-in/strings.xml", "values-b+es+419/strings.xml"], "en es-419 id"],
  ])("in %j", (paths, locales) => {
    const built = build(at(...paths));
    expect(built.locales.sort().join(" ")).toBe(locales);
    expect(built.warnings).toEqual([]);
  });

  test("from the folder of a layout", () => {
    expect(buildPath(folderOf(at("res/values/strings.xml", "res/values-fr/strings.xml"))).locales).toEqual([
      "en",
      "fr",
    ]);
    expect(() => buildPath(folderOf({}))).toThrow("the folder has none of strings.xml");
  });

  test("but what is no locale is ignored, with a warning", () => {
    const others = ["values-night", "values-fr-land", "values-v21", "values-car", "old", "backup"];
    const built = build(at("strings.xml", "strings_app.xml", ...others.map((name) => `${name}/strings.xml`)));
    expect(built.locales).toEqual(["en"]);
    expect(built.warnings).toHaveLength(7);
  });

  test("and two spellings of one locale are merged", () => {
    const { texts, warnings } = build({
      "values/strings.xml": strings({ a: "a", b: "b" }),
      "values-he/strings.xml": strings({ a: "he" }),
      "values-iw/strings.xml": strings({ a: "iw", b: "iw" }),
    });
    expect(texts("he")).toEqual({ A: "he", B: "iw" });
    expect(warnings).toEqual([expect.stringContaining("merged with")]);
  });
});

test("a catalogue has Fuchsia's format, byte for byte", () => {
  const { files } = build({
    "strings.xml": strings({ string_name: "string" }),
    "fr/strings.xml": strings({ string_name: "le stringue" }),
  });
  expect(files.map((file) => file.path)).toEqual(["assets/locales/en/l10n.json", "assets/locales/fr/l10n.json"]);
  expect(files[1].content).toBe(
    '{"locale_id":"fr","source_locale_id":"en","num_messages":1,"messages":{"7134240810508078445":"le stringue"}}',
  );
});

test("plurals and arrays are stored outside the folders that Fuchsia reads", () => {
  const { files, ids } = build({
    "strings.xml": resources(
      '<plurals name="p"><item quantity="other">x</item></plurals>',
      '<string-array name="a"><item>y</item></string-array>',
    ),
  });
  const header = { locale_id: "en", source_locale_id: "en" };
  expect(files.map(({ path, content }) => [path, JSON.parse(content)])).toEqual([
    ["assets/locales/en/l10n.json", { ...header, num_messages: 0, messages: {} }],
    ["assets/locale-extras/en.json", { ...header, plurals: { [ids.P]: { other: "x" } }, arrays: { [ids.A]: ["y"] } }],
  ]);
});

test("gaps are left out and counted", () => {
  const { texts, coverage, catalogues } = build({
    "strings.xml": resources('<string name="a"/><string name="b"/><string name="c" translatable="false"/>'),
    "strings_fr.xml": strings({ a: "fr", gone: "fr" }),
  });
  expect(texts("fr")).toEqual({ A: "fr" });
  expect(catalogues[1].num_messages).toBe(3);
  expect(coverage[1]).toMatchObject({ locale: "fr", translated: 1, total: 2, missing: ["b"], unused: ["gone"] });
});

test("a file for the source language rewords the source, and leaves its ids", () => {
  const source = { "strings.xml": strings({ a: "a", b: "b" }) };
  const built = build({ ...source, "en/strings.xml": strings({ a: "A!" }) });
  expect(built.texts("en")).toEqual({ A: "A!", B: "b" });
  expect(built.ids).toEqual(build(source).ids);
});

describe("placeholders", () => {
  const warnings = (source, translation) =>
    build({ "strings.xml": resources(source), "strings_fr.xml": resources(translation) }).warnings;
  const string = (text) => `<string name="a">${text}</string>`;

  test.each([
    ["%s has %d", "%2$02d chez %1$s"],
    ["50% done, 100%%", "50 % de fait"],
    ["{n, plural, one{a {x}} other{# {x}}}", "{x} : {n, number}"],
    ["{ not ICU", "} non plus"],
  ])("agree in %j and %j", (source, translation) => {
    expect(warnings(string(source), string(translation))).toEqual([]);
  });

  test.each([
    ["%s has %d", "%d chez %s", "the source has %1$s %2$d, but this has %1$d %2$s"],
    ["Hi {name}", "Salut {nom}", "the source has {name}, but this has {nom}"],
    ["of {name}", "d'{name}", "but this has none"],
    ["{name}", "{name", "but this has malformed ICU"],
  ])("differ in %j and %j", (source, translation, message) => {
    expect(warnings(string(source), string(translation))).toEqual([expect.stringContaining(message)]);
  });

  test('are not sought under formatted="false"', () => {
    expect(warnings('<string name="a" formatted="false">%s</string>', string("s%"))).toEqual([]);
  });

  test("are compared over all plural forms, and item by item in arrays", () => {
    const plurals = (one, other) =>
      `<plurals name="p"><item quantity="one">${one}</item><item quantity="other">${other}</item></plurals>`;
    const array = (...items) => `<string-array name="a"><item>${items.join("</item><item>")}</item></string-array>`;
    expect(warnings(plurals("one", "%d"), plurals("%d", "%d"))).toEqual([]);
    expect(warnings(plurals("one", "%d"), plurals("un", "%s"))).toHaveLength(1);
    expect(warnings(array("%s", "x"), array("x", "%s"))).toHaveLength(2);
    expect(warnings(array("x", "y"), array("x"))).toEqual([
      expect.stringContaining("has 1 items, but the source has 2"),
    ]);
  });
});

test("what Android does not translate is no gap", () => {
  const { coverage } = build({
    "values/strings.xml": resources(
      '<string name="a">x</string>',
      '<string name="brand" translatable="FALSE">Acme</string>',
      '<array name="icons"><item>@drawable/sun</item><item>@android:color/white</item></array>',
    ),
    "values-fr/strings.xml": xml,
  });
  expect(coverage[1]).toMatchObject({ locale: "fr", total: 1, missing: [] });
});
