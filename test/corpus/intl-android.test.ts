import { expect, test } from "vitest";
import { compileStrings } from "zirconia/compiler";
import { Lookup } from "zirconia/intl";
import { buildPath, folderOf } from "../strings/project.js";
import { corpusPath } from "./corpus.js";

function open(app) {
  const root = corpusPath("intl", "android", app);
  const { files, coverage, diagnostics } = compileStrings(root, { sourceLocale: "en", library: "app" });
  const dataDir = folderOf(Object.fromEntries(files.map(({ path, content }) => [path, content])));
  const ids = Object.fromEntries(
    [...files[1].content.matchAll(/(\w+): (\d+)n,/g)].map(([, name, id]) => [name, BigInt(id)]),
  );
  const gaps = Object.fromEntries(coverage.map(({ locale, missing }) => [locale, missing.length]));
  return { root, ids, gaps, diagnostics, in: (...locales) => Lookup.create(locales, { dataDir }).value };
}

test.each(["barcode-scanner", "deskclock", "shizuku"])("every message of %s is found in every locale", (name) => {
  const app = open(name);
  const { texts, ids } = buildPath(app.root);
  expect(app.ids).toEqual(ids);
  for (const locale of Object.keys(app.gaps)) {
    const lookup = app.in(locale);
    for (const [member, stored] of Object.entries({ ...texts("en"), ...texts(locale) })) {
      const found = Array.isArray(stored) ? lookup.stringArray(ids[member]) : lookup.string(ids[member]);
      expect(found, `${locale} ${member}`).toEqual({ ok: true, value: stored.other ?? stored });
    }
  }
});

test("barcode-scanner", () => {
  const app = open("barcode-scanner");
  expect([app.gaps, app.diagnostics]).toEqual([{ en: 0, fr: 0, he: 0, ja: 0, pt: 0, "zh-CN": 0 }, []]);
  // Fuchsia accepts these files, so the ids must be those of its own reading.
  expect(app.ids).toEqual(buildPath(app.root, { rules: "fuchsia" }).ids);
  expect(Object.keys(app.ids)).toHaveLength(125);
  const id = app.ids.PREFERENCES_CUSTOM_PRODUCT_SEARCH_SUMMARY;
  expect(app.in("fr").string(id).value).toMatch(/^Remplacements\u00a0: %s/);
  for (const locale of ["iw", "he-IL"]) expect(app.in(locale).string(id).value).toMatch(/^החלפות/);
});

test("deskclock", () => {
  const app = open("deskclock");
  expect([app.gaps, app.diagnostics]).toEqual([{ en: 0, ar: 1, "es-US": 1, fr: 1, "sr-Latn": 1 }, []]);
  const days = (locale, counts) => counts.map((count) => app.in(locale).format(app.ids.DAYS, [count]).value);
  expect(days("en", [1, 2])).toEqual(["1 day", "2 days"]);
  expect(days("sr-Latn-RS", [21, 5])).toEqual(["21 dan", "5 dana"]);
  expect(new Set(days("ar", [1, 2, 3, 11]).map((text) => text.replace(/\d/g, ""))).size).toBe(4);
  expect(app.in("en").stringArray(app.ids.ALARM_SET).value[3]).toBe("Alarm set for %1$s and %2$s from now.");
});

test("shizuku", () => {
  const app = open("shizuku");
  expect(app.gaps).toEqual({ en: 0, "es-419": 19, fa: 0, he: 105, "pt-BR": 0, "zh-TW": 0 });
  // These three put the placeholder in the attribute of a real <a> tag, where Android does not fill it either.
  expect(app.diagnostics.map(({ message }) => message)).toEqual(
    Array(3).fill(expect.stringContaining("home_adb_description")),
  );
  const { PERMISSION_GROUP_DESCRIPTION, PERMISSION_LABEL, PERMISSION_WARNING_TEMPLATE, HOME_ADB_DESCRIPTION } = app.ids;
  for (const locale of ["en", "zh-HK", "fa"]) {
    expect(app.in(locale).string(PERMISSION_GROUP_DESCRIPTION)).toEqual(app.in(locale).string(PERMISSION_LABEL));
  }
  expect(app.in("es-MX").format(PERMISSION_WARNING_TEMPLATE, ["A", "B"]).value).toBe("¿Permitir a A a B?");
  expect(app.in("he", "es-MX").format(PERMISSION_WARNING_TEMPLATE, ["A", "B"]).value).toBe("¿Permitir a A a B?");
  expect(app.in("en").format(HOME_ADB_DESCRIPTION, ["url"]).value).toContain('<a href="url">read the help</a>');
});
