import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compileStrings } from "zirconia/compiler";
import { Lookup, LookupStatus } from "zirconia/intl";
import { messageId } from "../../src/strings/ids/message-id.js";
import { build, buildPath, folderOf, strings } from "../strings/project.js";
import { corpusPath } from "./corpus.js";

const upstream = (path) => corpusPath("intl", "upstream", path);
const { asserted, observed } = JSON.parse(readFileSync(upstream("expected.json"), "utf8"));
const options = { sourceLocale: "en", library: "example.l10n" };
const dataDirOf = (files) => folderOf(Object.fromEntries(files.map(({ path, content }) => [path, content])));

describe("asserted", () => {
  test.each(asserted.messageIds)("id $id", ({ name, text, id }) => {
    expect(messageId(name, text)).toBe(BigInt(id));
  });

  test.each(asserted.parse)("$file", ({ file, messages, error }) => {
    const read = () => Object.fromEntries(buildPath(upstream(file)).messages.map((m) => [m.resource.name, m.texts[0]]));
    // Accepted on purpose: licence headers often stand above the declaration, as in Fuchsia's own first sample.
    if (file.includes("comment_before_xml")) expect(read()).toEqual({ string_name: "text_string" });
    else if (error) expect(read).toThrow(/\.xml:\d+: /);
    else expect(read()).toEqual(messages);
  });

  test("names", () => {
    const compile = (names) =>
      compileStrings(
        folderOf({ "strings.xml": strings(Object.fromEntries(names.map((name) => [name, "x"]))) }),
        options,
      );
    const { valid, invalid, clashing } = asserted.names;
    const fidl = compile(valid).files[0].content;
    for (const name of valid) expect(fidl).toContain(` = ${messageId(name, "x")};`);
    for (const name of invalid) expect(compile([name]).diagnostics[0].message).toContain("is not a valid name");
    for (const names of clashing) expect(compile(names).diagnostics[0].message).toContain("both become");
  });

  test.each(asserted.catalogs)("catalogue %#", ({ source, target, replaceMissing, json, error }) => {
    const { locale_id: locale = "fr", source_locale_id: sourceLocale = "en" } = json ?? {};
    const root = folderOf({ "strings.xml": strings(source), [`${locale}/strings.xml`]: strings(target) });
    const { files, diagnostics } = compileStrings(root, { ...options, sourceLocale, strict: !replaceMissing });
    if (error) {
      expect([files, diagnostics[0].message]).toEqual([undefined, expect.stringContaining("lacks 1 of 4")]);
      return;
    }
    // Different on purpose: a gap is left out instead of filled, so that the lookup can fall back.
    const entries = Object.entries(json.messages);
    const messages = Object.fromEntries(entries.filter(([, text]) => !text.startsWith("UNTRANSLATED(")));
    expect(JSON.parse(files.find(({ path }) => path.includes(`/${locale}/`)).content)).toEqual({ ...json, messages });

    const dataDir = folderOf({ [`assets/locales/${locale}/any.json`]: JSON.stringify(json) });
    const lookup = Lookup.create([locale], { dataDir }).value;
    for (const [id, text] of entries) expect(lookup.string(BigInt(id))).toEqual({ ok: true, value: text });
  });

  test("lookup", () => {
    const { source, strings: answers, createSucceeds, createFails } = asserted.lookup;
    const { files, ids } = buildPath(upstream(source));
    const dataDir = dataDirOf(files);
    for (const { locales, name, text } of answers) {
      expect(Lookup.create(locales, { dataDir }).value.string(ids[name])).toEqual({ ok: true, value: text });
    }
    for (const locales of createSucceeds) expect(Lookup.create(locales, { dataDir }).ok).toBe(true);
    for (const locales of createFails) expect(Lookup.create(locales, { dataDir }).error).toBe(LookupStatus.INTERNAL);
  });

  test("fake lookup", () => {
    const { createFails, createSucceeds, strings: answers, unavailable } = asserted.fakeLookup;
    for (const locales of createFails) expect(Lookup.createFake(locales).error).toBe(LookupStatus.UNAVAILABLE);
    for (const locales of createSucceeds) {
      const fake = Lookup.createFake(locales).value;
      for (const [id, text] of Object.entries(answers)) expect(fake.string(BigInt(id)).value).toBe(text);
      for (const id of unavailable) expect(fake.string(BigInt(id)).error).toBe(LookupStatus.UNAVAILABLE);
    }
  });
});

describe("observed", () => {
  test.each(Object.entries(observed.fileIds))("ids of %s", (file, expected) => {
    const { messages } = buildPath(upstream(file));
    expect(messages.map(({ resource, texts, id }) => ({ name: resource.name, text: texts[0], id: `${id}` }))).toEqual(
      expected,
    );
  });

  test.each(observed.parse.filter(({ error }) => !error))("text and id: $case", ({ xml, text, id }) => {
    const built = build({ "strings.xml": xml });
    expect([built.texts("en").A, built.ids.A]).toEqual([text, BigInt(id)]);
  });

  test.each(observed.localeMatching)("matching among $available", ({ available, matches }) => {
    const catalogues = available.map((locale) => ({ locale_id: locale, messages: { 1: locale } }));
    const match = (wanted) => Lookup.create([wanted], { catalogues }).value?.string(1n).value ?? null;
    expect(Object.fromEntries(Object.keys(matches).map((wanted) => [wanted, match(wanted)]))).toEqual(matches);
  });
});

test("the screen reader's ICU messages format in every locale", () => {
  const { catalogues, ids, locales, warnings } = buildPath(join(upstream("screen_reader"), "strings.xml"));
  expect([locales.length, warnings]).toEqual([8, []]);
  const format = (locale, id, args) => Lookup.create([locale], { catalogues }).value.format(id, args).value;
  expect(format("fr-BE", ids.LIST_ITEMS, { num_items: 5 })).toBe("avec 5\u00a0éléments");
  for (const locale of locales) expect(format(locale, ids.ROW_SUMMARY, { row_index: 42 })).toContain("42");
});
