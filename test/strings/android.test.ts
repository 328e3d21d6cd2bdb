// The expected texts are those that aapt2 gives.

import { describe, expect, test } from "vitest";
import { Lookup } from "zirconia/intl";
import { build, buildPath, folderOf, resources, strings } from "./project.js";

/** An app whose folders each have the string `a`, with the folder's qualifiers as its text. */
function appWith(...qualifiers) {
  const files = qualifiers.map((name) => [`values-${name}/strings.xml`, strings({ a: name })]);
  const app = build({ "values/strings.xml": strings({ a: "source", b: "source" }), ...Object.fromEntries(files) });
  const lookup = (...locales) => Lookup.create(locales, { catalogues: app.catalogues }).value;
  return { ...app, lookup, text: (...locales) => lookup(...locales).string(app.ids.A).value };
}

describe("locales that CLDR calls aliases", () => {
  test.each([
    ["kmr", "ku"],
    ["tl", "fil"],
    ["mo", "ro"],
    ["sh", "b+sr+Latn"],
    ["prs", "fa-rAF"],
    ["sr-rCS", "sr-rRS"],
    ["bh", "bho"],
  ])("%s and %s stay apart", (...qualifiers) => {
    const { text, warnings } = appWith(...qualifiers);
    const tags = qualifiers.map((name) => name.replace("b+", "").replace(/\+|-r/, "-"));
    expect([tags.map((tag) => text(tag)), warnings]).toEqual([qualifiers, []]);
  });

  test("their regions follow them", () => {
    const { text, lookup, locales } = appWith("kmr", "kmr-rTR", "ku");
    expect(locales).toEqual(["en", "kmr", "kmr-TR", "ku"]);
    expect(["KMR_tr", "kmr-IQ", "ku-TR"].map((tag) => text(tag))).toEqual(["kmr-rTR", "kmr", "ku"]);
    expect(lookup("kmr-TR").locales).toEqual(["kmr-TR", "kmr", "en"]);
  });

  test("one alone has its canonical name, and answers to both", () => {
    const { text, locales } = appWith("kmr");
    expect([locales, text("kmr"), text("ku")]).toEqual([["en", "ku"], "kmr", "kmr"]);
  });

  test("an alias of the source's locale does not reword the source", () => {
    const files = { "values/strings.xml": strings({ a: "source" }), "values-tl/strings.xml": strings({ a: "tl" }) };
    const { texts } = build(files, { sourceLocale: "fil" });
    expect([texts("fil"), texts("tl")]).toEqual([{ A: "source" }, { A: "tl" }]);
  });
});

test("a listed language beats a related one, which still beats the source", () => {
  const { text } = appWith("ru", "fr", "no", "pt-rPT");
  expect([text("hy", "en"), text("hy", "fr"), text("sw", "fr"), text("hy", "ja")]).toEqual([
    "source",
    "fr",
    "fr",
    "ru",
  ]);
  expect([text("nb", "en"), text("pt-BR", "en"), text("da", "en")]).toEqual(["no", "pt-rPT", "source"]);
});

describe("API levels", () => {
  test("the highest wins, by number, within each locale", () => {
    const { text, ids, warnings } = appWith("de", "de-v9", "de-v29", "de-rAT", "b+sr+Latn-v21", "v21", "v100");
    expect(["de", "de-AT", "sr-Latn", "en"].map((tag) => text(tag))).toEqual([
      "de-v29",
      "de-rAT",
      "b+sr+Latn-v21",
      "v100",
    ]);
    expect([ids, warnings]).toEqual([appWith().ids, []]);
  });

  test("a locale beats a level, and other qualifiers are still ignored", () => {
    const { text, warnings } = appWith("en", "v21", "night-v29");
    expect([text("en"), warnings]).toEqual(["en", [expect.stringContaining('"values-night" is not a locale')]]);
  });

  test("lower levels fill gaps, and a name may exist only from some level", () => {
    const { texts } = build({
      "values/strings.xml": strings({ a: "a", b: "b" }),
      "values-v21/strings.xml": strings({ c: "c" }),
      "values-de/strings.xml": strings({ a: "old", b: "old" }),
      "values-de-v29/strings.xml": strings({ a: "new" }),
    });
    expect(texts("en")).toEqual({ A: "a", B: "b", C: "c" });
    expect(texts("de")).toEqual({ A: "new", B: "old" });
  });
});

describe("a folder's other files", () => {
  const app = {
    "values/strings.xml": strings({ a: "@string/brand", name_: "main" }),
    "values/donottranslate.xml": strings({ brand: "Acme" }),
    "values/extra.xml": strings({ more: "more", name: "extra", a: "again" }),
    "values/styles.xml": '<!DOCTYPE r [<!ENTITY a "b">]><resources><style name="S"/></resources>',
    "values/.#strings.xml": "<string",
    "values-fr/other.xml": strings({ more: "plus" }),
    "values-ar/dimens.xml": resources('<dimen name="d">1dp</dimen>'),
    "values-night/colors.xml": resources('<color name="c">#000</color>'),
  };

  test("count, without changing the ids and names of strings.xml", () => {
    const { texts, ids, coverage, warnings } = build(app);
    expect(texts("en")).toEqual({ A: "Acme", BRAND: "Acme", MORE: "more", NAME: "main", NAME_2: "extra" });
    expect(texts("fr")).toEqual({ MORE: "plus" });
    expect(ids).toMatchObject(build({ "values/strings.xml": app["values/strings.xml"] }).ids);
    expect(coverage).toMatchObject([{ locale: "en" }, { locale: "fr", missing: ["name_", "name"] }]);
    expect(warnings).toEqual([
      expect.stringMatching(/extra.xml:4: ignored "a".*strings.xml:2/),
      expect.stringContaining("NAME_2"),
    ]);
  });

  test("are enough without a strings.xml", () => {
    const root = folderOf({ "res/values/texts.xml": strings({ a: "a" }), "res/values-fr/fr.xml": strings({ a: "à" }) });
    for (const path of [root, `${root}/res/values`]) expect(buildPath(path).texts("fr")).toEqual({ A: "à" });
    expect(() => buildPath(`${root}/res/values/strings.xml`)).toThrow("no such file");
  });

  test("do not count beside a source with a name of its own", () => {
    const { ids } = buildPath(`${folderOf(app)}/values/extra.xml`);
    expect(Object.keys(ids)).toEqual(["A", "MORE", "NAME"]);
  });
});

test.each([
  ["a <b> b </b> c", "a  b  c"],
  ["\n  <b>a</b>\n", " a "],
  ['"a  <i>  b"  c"</i>', "a   b  c"],
  ["a <x:g> b </x:g> c ", "a b c"],
  [" <x:g> a </x:g> ", " a "],
  ['"a <x:g>  b</x:g>"', "a   b"],
  ["a <b/> b", "a  b"],
  [" <!-- c --> a <![CDATA[ b ]]> ", "a b"],
  ["<b>@string/a</b>", "@string/a"],
])("spaces in %j", (content, text) => {
  expect(build({ "values/strings.xml": strings({ a: content }) }).texts("en").A).toBe(text);
});
