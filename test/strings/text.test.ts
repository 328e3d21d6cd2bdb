import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { messageId } from "../../src/strings/ids/message-id.js";
import { build, resources, strings } from "./project.js";

const android = (text) => build({ "values/strings.xml": strings({ a: text }) });
const fuchsia = (text) => build({ "strings.xml": strings({ a: text }) });

describe("Android's rules", () => {
  test.each([
    ["  a \n\t b  ", "a b"],
    ['"  a  b "', "  a  b "],
    ['a "" b', "a  b"],
    ['it\\\'s \\"so\\" \\\\ \\@x \\?', 'it\'s "so" \\ @x ?'],
    ["a\\n\\tb\\u00e9\\u0020", "a\n\tbé "],
    ["\\ud83d\\ude00 \\😀", "😀 😀"],
    ["a&#160;&#160;b\u3000", "a\u00a0\u00a0b\u3000"],
    ["<xliff:g>%1$s</xliff:g> <xliff:g>%2$s</xliff:g>", "%1$s %2$s"],
    ['a <b>b <i>c</i></b> <annotation font="x">d</annotation>', "a b c d"],
    ['<![CDATA[ <a href=\\"x\\">it\\\'s</a> ]]>', '<a href="x">it\'s</a>'],
    ['"a\r\nb"', "a\nb"],
    ["\\@string/a", "@string/a"],
    ["@null", ""],
  ])("%j reads %j", (xml, text) => {
    expect(android(xml).texts("en")).toEqual({ A: text });
  });

  test("a broken escape names its line", () => {
    expect(() => android("\\u12")).toThrow(/strings.xml:2: \\u needs four/);
    expect(() => android("\\ud83d")).toThrow(/strings.xml:2: .*half of a character/);
  });

  test("any text survives being quoted and escaped", () => {
    const escaped = (text) =>
      text.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    const property = fc.property(fc.string({ unit: "grapheme" }), fc.string(), (a, b) => {
      expect(android(`"${escaped(a + b)}"`).texts("en").A).toBe(a + b);
    });
    fc.assert(property, { seed: 7, numRuns: 50 });
  });
});

describe("Fuchsia's rules", () => {
  test.each([
    ['  "it\\\'s"  \\n ', '  "it\\\'s"  \\n '],
    [" \n ", ""],
    ["<xliff:g>{a}</xliff:g> <xliff:g>{b}</xliff:g>", "{a}{b}"],
    ["a<!-- > --> <!---->b", "ab"],
    ["a\r\n&amp;<!-- -->\rb&#10;\n", "a\r\n&\rb\n\n"],
    ["@string/b", "@string/b"],
    [" <b>a</b> <i>b</i> ", "a b"],
  ])("%j reads %j", (xml, text) => {
    const built = fuchsia(xml);
    expect(built.texts("en")).toEqual({ A: text });
    expect(built.ids.A).toBe(messageId("a", text));
  });

  test("line ends that reach an id get a warning", () => {
    expect(fuchsia("a\r\nb").warnings).toEqual([expect.stringContaining("CR LF")]);
    expect(build({ "strings.xml": strings({ a: "b" }).replaceAll("\n", "\r\n") }).warnings).toEqual([]);
  });
});

describe("ids", () => {
  test("equal Fuchsia's", () => {
    expect(messageId("string_name", "text")).toBe(15068421743305203572n);
  });

  test("do not depend on the rules for text, which a flag can override", () => {
    const xml = strings({ a: " it\\'s " });
    const asAndroid = build({ "strings.xml": xml }, { rules: "android" });
    const asFuchsia = build({ "values/strings.xml": xml }, { rules: "fuchsia" });
    expect([asAndroid.texts("en").A, asFuchsia.texts("en").A]).toEqual(["it's", " it\\'s "]);
    expect([asAndroid.ids.A, asFuchsia.ids.A]).toEqual(Array(2).fill(messageId("a", " it\\'s ")));
  });

  test("of plurals and arrays hash their kind and items", () => {
    const { ids } = build({
      "strings.xml": resources(
        '<string name="a">x</string>',
        '<plurals name="a"><item quantity="one">x</item><item quantity="other">y</item></plurals>',
        '<string-array name="a"><item>x</item><item>y</item></string-array>',
      ),
    });
    expect(ids).toEqual({
      A: messageId("a", "x"),
      A_PLURALS: messageId("a", "plurals\0\0one=x\0other=y"),
      A_ARRAY: messageId("a", "string-array\0\0x\0y"),
    });
  });
});

describe("references", () => {
  const source = resources(
    '<string name="alias">@string/name</string>',
    '<string name="name">Clock</string>',
    '<string name="other">Other</string>',
    '<string-array name="list"><item>@string/alias</item><item>@string/other</item></string-array>',
  );

  test("resolve in each locale, then in its parent, then in the source", () => {
    const { texts, coverage } = build({
      "values/strings.xml": source,
      "values-fr/strings.xml": strings({ name: "Horloge" }),
      "values-fr-rCA/strings.xml": strings({ other: "Autre" }),
    });
    expect(texts("en")).toMatchObject({ ALIAS: "Clock", LIST: ["Clock", "Other"] });
    expect(texts("fr")).toEqual({ ALIAS: "Horloge", NAME: "Horloge", LIST: ["Horloge", "Other"] });
    expect(texts("fr-CA")).toEqual({ OTHER: "Autre", LIST: ["Horloge", "Autre"] });
    expect(coverage[1]).toMatchObject({ locale: "fr", translated: 1, total: 2, missing: ["other"] });
  });

  test("to something else stay as text, with a warning", () => {
    const { texts, warnings } = android("@android:string/a");
    expect(texts("en").A).toBe("@android:string/a");
    expect(warnings).toEqual([expect.stringMatching(/:2: "@android:string\/a" is not defined/)]);
  });

  test("may not loop, run deep or blow up", () => {
    const from = (texts) => () => build({ "values/strings.xml": strings(texts) });
    const many = (count, text) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`s${n}`, text(n)]));
    expect(from({ a: "@string/b", b: "@string/a" })).toThrow("references form a loop: b -> a -> b");
    expect(from(many(30, (n) => `@string/s${n + 1}`))).toThrow("more than 20 deep");
    expect(from({ ...many(400, () => "@string/big"), big: "x".repeat(50_000) })).toThrow("passes the limit");
  });
});
