import { describe, expect, test } from "vitest";
import { compile, compileAll, formatDiagnostic } from "zirconia/compiler";
import { scanLibrary } from "../../src/compiler/index.js";
import { find, idsOf, irOf, library, run } from "./helpers.js";

describe("compile", () => {
  test("gives ordinals as bigint", () => {
    const ir = irOf("library fuchsia.examples; protocol Echo { EchoString(); };", { name: "fuchsia.examples" });
    expect(find(ir, "Echo").methods[0].ordinal).toBe(0x75b8274e52d9a616n);
  });

  test("is not affected by a byte-order mark or CRLF", () => {
    const text = "/// One\n/// two\nlibrary a;\n\n/// Three\ntype T = struct {\n  a struct {\n  };\n};\n";
    const windows = (source) => `\uFEFF${source.replaceAll("\n", "\r\n")}`;
    expect(irOf(windows(text))).toEqual(irOf(text));
    expect(run(windows(`${text}oops\n`)).diagnostics).toEqual(run(`${text}oops\n`).diagnostics);
  });

  test("counts the IR's columns in bytes, and a diagnostic's in characters", () => {
    const start = `library a; const S string = "é😀"; alias `;
    expect(find(irOf(`${start}A = bool;`), "A").location.column).toBe(Buffer.byteLength(start) + 1);
    expect(run(`${start}A_ = bool;`).diagnostics[0].column).toBe(start.length + 1);
  });

  test("reports the faults of several statements, files and libraries in one run", () => {
    const { diagnostics } = compile({
      libraries: [
        library(["library b;\ntype T = struct {\n a;\n b bool\n};\nconst;", "library b;\nalias = 1;"]),
        library("library c;\nalias A = X;\nalias B = Y;"),
        library("library a; using b; using c; alias A = b.Z;"),
      ],
    });
    expect(diagnostics.map(({ id, line }) => `${id}@${line}`).join(" ")).toBe(
      "fi-0008@3 fi-0008@4 fi-0008@6 fi-0008@2 fi-0052@2 fi-0052@3",
    );
  });

  test.each([
    [undefined, "at least one library"],
    [{ libraries: [] }, "at least one library"],
    [{ libraries: [null] }, "libraries[0] has no files"],
    [{ libraries: [{ files: [{ name: "a", text: new Uint8Array() }] }] }, "libraries[0].files[0]"],
    [{ libraries: [library("library a;", 2022)] }, "libraries[0].dialect"],
    [{ libraries: [library("library a;")], experimental: "zx_c_types" }, "'experimental'"],
    [{ libraries: [library("library a;")], available: { a: "HEAD" } }, "'available'"],
    [{ libraries: [library("library a;")], available: { a: [] } }, "versions are"],
    [{ libraries: [library("library a;")], available: { a: ["LEGACY"] } }, "a:LEGACY"],
    [{ libraries: [library("library a;")], available: { unversioned: ["HEAD"] } }, "no versions"],
  ])("answers the input %j with a diagnostic", (input, cause) => {
    const { ir, diagnostics } = compile(input);
    expect(ir).toBeUndefined();
    expect(diagnostics).toMatchObject([{ file: "", line: 0, message: expect.stringContaining(cause) }]);
  });

  test("takes names that JavaScript's objects have", () => {
    const ir = irOf(
      `@available(added=1) library constructor;
      @constructor(toString="") type toString = struct { constructor valueOf; };
      alias valueOf = bool;`,
      { available: { constructor: [1] } },
    );
    expect(ir.declaration_order).toEqual(["constructor/valueOf", "constructor/toString"]);
    expect(idsOf("type T = constructor {}; alias A = toString;")).toEqual(["fi-0012"]);
    expect(idsOf("alias A = toString;")).toEqual(["fi-0052"]);
  });
});

describe("compileAll", () => {
  const libraries = [
    library("@available(added=1) library b; @available(added=HEAD) alias New = bool;"),
    library("library c;"),
    library("library a; using zx; alias S = zx.Status;"),
  ];

  test("gives every library, after the built-in zx", () => {
    const result = compileAll({ libraries, defaultToHead: true });
    expect(result.diagnostics).toEqual([]);
    expect(result.libraries.map(({ name }) => name)).toEqual(["zx", "b", "c", "a"]);
    expect(result.libraries[1]).toMatchObject({ available: { b: ["HEAD"] }, declaration_order: ["b/New"] });
  });

  test("leaves zx out where nothing imports it, and keeps what is selected", () => {
    const result = compileAll({ libraries: libraries.slice(0, 2), available: { b: [1] }, defaultToHead: true });
    expect(result.libraries).toMatchObject([{ name: "b", declaration_order: [] }, { name: "c" }]);
  });

  test("gives nothing if any library has an error", () => {
    expect(compileAll({ libraries })).toMatchObject({ libraries: undefined, diagnostics: [{ id: "fi-0201" }] });
  });
});

describe("scanLibrary", () => {
  test("reads the header, whatever follows", () => {
    const text = `\uFEFF// using no;\r\n@x("using no;") library a.b;\r\nusing zx;\nusing c.d as e;\ntype ] = "`;
    expect(scanLibrary({ name: "f", text })).toEqual({
      library: { name: "a.b", file: "f", line: 2, column: 25, length: 3 },
      usings: [
        { name: "zx", file: "f", line: 3, column: 7, length: 2 },
        { name: "c.d", file: "f", line: 4, column: 7, length: 3 },
      ],
    });
  });

  test.each(["", "type T = struct {};", "$ ".repeat(999)])("finds no library in %#", (text) => {
    expect(scanLibrary({ name: "f", text })).toEqual({ library: undefined, usings: [] });
  });
});

describe("formatDiagnostic", () => {
  const first = (source, options?) => formatDiagnostic(run(source).diagnostics[0], options);

  test("marks the fault under its line", () => {
    expect(first("library a;\n\talias A = Missing;\n")).toBe(
      [
        "0.fidl:2:12: error fi-0052: library 'a' declares no 'Missing'",
        "   2 |     alias A = Missing;",
        "     |               ^~~~~~~",
      ].join("\n"),
    );
  });

  test("keeps the marker in place after wide characters", () => {
    const [, line, marker] = first(`@x("日本") alias A = B;`).split("\n");
    expect(marker.indexOf("^")).toBe(line.indexOf("B") + 2);
  });

  test("uses colour only when asked", () => {
    expect(first("oops")).not.toContain("\x1b");
    expect(first("oops", { color: true })).toContain("\x1b[1;31m");
  });

  test("spells out what a terminal would act on", () => {
    const files = [{ name: "a\x1b[2J\n.fidl", text: "library a; \x1b]0;x\x07 // \u202e\x9b\r" }];
    for (const diagnostic of compile({ libraries: [{ files }] }).diagnostics) {
      const lines = formatDiagnostic(diagnostic).split("\n");
      expect(lines).toHaveLength(3);
      expect(lines.join("")).toMatch(/^[ -~]*$/);
      expect(lines[1]).toContain("\\u202e");
    }
  });

  test("cuts a huge line short", () => {
    const padding = " ".repeat(1_000_000);
    const shown = first(`${padding}const C bool = "${"x".repeat(1_000_000)}";${padding}`);
    expect(shown).toContain(`const C bool = "xxx`);
    expect(shown.length).toBeLessThan(1000);
  });

  test("leaves out the place where there is none", () => {
    expect(formatDiagnostic(compile({ libraries: [] }).diagnostics[0])).toMatch(/^error zr-0001: [^\n]*$/);
  });
});

test("a no-break space is named, since it looks like a space", () => {
  const [{ message }] = compile({ libraries: [library("library\u00a0a;")] }).diagnostics;
  expect(message).toMatch(/^'\\u00a0' cannot .* ordinary space/);
});
