import { describe, expect, test } from "vitest";
import { build, resources, strings } from "./project.js";

const read = (content) => build({ "strings.xml": content });
const declared = (encoding, text) => `<?xml version="1.0" encoding="${encoding}"?>\n${strings({ a: text })}`;

describe("a file reads the same", () => {
  const text = "café € “x”";
  const utf16 = (xml) => Buffer.from(xml, "utf16le");
  test.each([
    ["with a byte-order mark", `\ufeff${declared("utf-8", text)}`],
    ["in UTF-16LE", utf16(`\ufeff${declared("utf-16", text)}`)],
    ["in UTF-16BE", utf16(`\ufeff${declared("utf-8", text)}`).swap16()],
    ["in UTF-16 without a mark", utf16(declared("utf-16", text))],
    ["in Windows-1252", Buffer.from(declared("windows-1252", "caf\xe9 \x80 \x93x\x94"), "latin1")],
    ["in UTF-8 under a stale label", declared("ISO-8859-1", text)],
    ["with CRLF", declared("utf-8", text).replaceAll("\n", "\r\n")],
    ["under a comment", `\n<!-- <licence> -->\n${declared("utf-8", text)}<!-- end -->`],
    ["with a bare doctype", `<!DOCTYPE resources>${strings({ a: text })}`],
  ])("%s", (_, content) => {
    const built = read(content);
    expect(built.texts("en")).toEqual({ A: text });
    expect(built.ids).toEqual(read(strings({ a: text })).ids);
  });

  test("in Shift_JIS under a comment", () => {
    const bytes = Buffer.from(`<!-- c -->${declared("Shift_JIS", "\x93\xfa\x96\x7b")}`, "latin1");
    expect(read(bytes).texts("en").A).toBe("日本");
  });
});

test.each([
  [Buffer.from(strings({ a: "caf\xe9" }), "latin1"), /:2:\d+: byte 0xe9 is not valid UTF-8/],
  [Buffer.from(declared("klingon", "\xe9"), "latin1"), /:1: the declared encoding "klingon" is unknown/],
  [Buffer.from(declared("Shift_JIS", "\x93 "), "latin1"), /:3: the bytes are not valid Shift_JIS/],
  ["", /:1: malformed XML: document must contain a root/],
  ["<html/>", /:1: expected <resources>, but found <html>/],
  [resources(), /there is no <string>/],
  [strings({ a: "x & y", b: "z", c: "&amp;" }), /:2: malformed XML: write "&" as "&amp;"/],
  [strings({ a: "&nbsp;" }), /:2: malformed XML: XML has no entity &nbsp;/],
  [strings({ a: "x", b: "<b>\ny" }), /:4: malformed XML: <b> from line 3 is not closed/],
  [resources('<string name="a">x', '<string name="b">y</string>'), /:3: <string> stands inside .* line 2/],
  [resources('<string name="a"/>', '<string\nname="a"/>'), /:3: the name "a" is repeated; it was first on line 2/],
  [resources("<string>x</string>"), /:2: <string> has no name/],
  [strings({ "0cool": "x" }), /:2: "0cool" is not a valid name/],
  [strings({ "a.b": "x", A_B: "y" }), /:3: "A_B" and "a.b" on line 2 both become A_B/],
  [resources('<plurals name="p"><item quantity="1"/></plurals>'), /:2: the quantity is "1", but must be/],
  [resources('<plurals name="p"><item quantity="one"/><item quantity="one"/></plurals>'), /"one" is repeated/],
  [resources('<string-array name="p"><b/></string-array>'), /:2: <string-array> holds only <item>/],
  [strings({ a: "<b>".repeat(100) }), /:2: .*nested more than 64 deep/],
  [`<!DOCTYPE r [\n<!ENTITY e SYSTEM "other.txt">]>${strings({ a: "&e;" })}`, /:2: entity declarations are not/],
  [`<!DOCTYPE r [<!ENTITY a "x"><!ENTITY b "&a;&a;">]>${strings({ a: "&b;" })}`, /:1: entity declarations are not/],
])("fault %# is refused with its place", (content, message) => {
  expect(() => read(content)).toThrow(message);
});

test("other resources are passed over, and likely slips get a warning", () => {
  const { texts, warnings } = read(
    resources(
      '<skip/><color name="c">#fff</color><style name="s"><item name="i">1</item></style>',
      '<item type="string" name="a">x</item>',
      '<strng name="b">y</strng>',
      "stray",
      '<plurals name="p"><item quantity="one">z</item></plurals>',
    ),
  );
  expect(texts("en")).toEqual({ A: "x", P: { one: "z" } });
  expect(warnings).toEqual([
    expect.stringContaining(":4: ignored the unknown <strng>"),
    expect.stringContaining(':5: ignored "stray"'),
    expect.stringContaining(':6: "p" has no item for the quantity "other"'),
  ]);
});

test("of product variants, the default is taken", () => {
  const variant = (product) => `<string name="a" product="${product}">${product}</string>`;
  expect(read(resources(variant("tablet"), variant("default"), variant("tv"))).texts("en")).toEqual({ A: "default" });
});

test("names are bent only as far as FIDL demands", () => {
  const { texts, warnings } = read(strings({ _hello: "1", hello: "2", "a.b-c": "3", _1: "4", x1y: "5", x1_y: "6" }));
  expect(texts("en")).toEqual({ HELLO_2: "1", HELLO: "2", A_B_C: "3", ID1: "4", X1Y_2: "5", X1_Y: "6" });
  expect(warnings).toHaveLength(2);
});
