import { join } from "node:path";
import fc from "fast-check";
import { build } from "vite";
import { afterAll, describe, expect, test } from "vitest";
import { decode, encode } from "zirconia";
import { GenerateError, generate } from "zirconia/compiler";
import { camelCase } from "../../src/codegen/syntax/names.js";
import { APP, BASE } from "./demo.js";
import { compileOrThrow, compileText, Workspace } from "./workspace.js";

const base = compileText(BASE);
const app = compileText(BASE, APP);
const textOf = (source: string) => generate([compileText(source)])[0].text;

const workspace = new Workspace();
workspace.write(generate([base, app]));
afterAll(() => workspace.remove());

describe("a module", () => {
  test("has constants, and an alias of a layout is that layout", async () => {
    const [module, other] = [await workspace.load("demo.app"), await workspace.load("demo.base")];
    expect(module).toMatchObject({ BIG: 2n ** 64n - 1n, HALF: -0.5, MOOD: 1, RIGHTS: 0x24 });
    expect(module.Key).toBe(other.Id);
    expect(module.Feeling).toBe(other.Mood);
    expect(module.Feeling$codec).toBe(other.Mood$codec);
  });

  test("describes protocols and services", async () => {
    const [module, other] = [await workspace.load("demo.app"), await workspace.load("demo.base")];
    const { Folder, Files, Renamed } = module;
    expect(Folder).toMatchObject({ name: "demo.app/Folder", discoverableName: "demo.app.Folder", openness: "open" });
    expect(Folder.methods).toMatchObject({
      close: { ...other.Node.methods.close, kind: "twoWay", flexible: true, hasError: true, emptySuccess: true },
      onClosed: { kind: "event", payload: other.Id },
      getUrl: { name: "GetURL", flexible: false, response: module.FolderGetUrlResponse },
      count: { response: module.Folder_Count_Result },
      put: { kind: "oneWay", request: module.Entry },
    });
    expect(Object.keys(Folder.methods.sync)).toEqual(["kind", "name", "ordinal", "flexible"]);
    expect([Renamed.discoverableName, other.Node.discoverableName]).toEqual(["other.Name", undefined]);
    expect(Files.members.mainFolder).toEqual({ name: "main_folder", protocol: Folder });
  });

  test("an empty success encodes from undefined or {}", async () => {
    const { Node_Close_Result } = await workspace.load("demo.base");
    for (const value of [undefined, {}]) {
      const { bytes } = encode(Node_Close_Result, { kind: "response", value });
      expect(Buffer.from(bytes).toString("hex")).toBe("01000000000000000000000000000100");
      expect(decode(Node_Close_Result, bytes)).toEqual({ kind: "response", value: undefined });
    }
    expect(() => encode(Node_Close_Result, { kind: "frameworkErr", value: -1 })).toThrow(/framework error -2/);
  });

  test("carries doc comments and deprecation over", () => {
    const [{ text }] = generate([app]);
    expect(text).toContain("/** The library's own words. */");
    expect(text).toContain("/**\n * One entry.\n *\n *     indented\n */\nexport interface Entry {");
    expect(text).toContain("   * Who it is.\n   *\n   * FIDL: `owner_id box<demo.base.Id>`\n   */\n  ownerId:");
    const old = '@available(added=1) library old; @available(deprecated=2, note="use B") const A bool = true;';
    const ir = compileOrThrow({ libraries: [{ files: [{ name: "old.fidl", text: old }] }], available: { old: ["2"] } });
    expect(generate([ir])[0].text).toContain("/** @deprecated use B */\nexport const A = true;");
  });

  test("has its protocols first, then its types, and its codecs last", () => {
    const [{ text }] = generate([app]);
    const marks = [
      "interface Folder",
      "interface Files",
      "const BIG",
      "interface Entry",
      "type Keys",
      "const Entry",
      "const Folder:",
    ];
    const places = marks.map((mark) => text.indexOf(`export ${mark}`));
    expect(places).not.toContain(-1);
    expect(places).toEqual(places.toSorted((a, b) => a - b));
  });

  test("a bundler drops the declarations that are not used", async () => {
    workspace.write([{ name: "entry.mts", text: 'export { Id } from "./demo.base.js"; import "./demo.app.js";' }]);
    const lib = { entry: join(workspace.path, "entry.mts"), formats: ["es"] };
    const options = { lib, write: false, rollupOptions: { external: [/^zirconia/] } };
    const [{ output }] = await build({ configFile: false, logLevel: "silent", build: options });
    expect(output[0].code.match(/"demo\.\w+\/\w+"/g)).toEqual(['"demo.base/Id"']);
  });
});

describe("imports", () => {
  test.each([".js", ".ts", ""] as const)("end in %j on request", (importExtension) => {
    const [file] = generate([app], { importExtension });
    expect(file).toMatchObject({ name: "demo.app.ts", imports: ["demo.base"] });
    expect(file.text.match(/(?<=^import .* from ).*/gm)).toEqual([
      '"zirconia/codegen/v1";',
      `"./demo.base${importExtension}";`,
    ]);
  });

  test("zx is imported only for its enums and bits", () => {
    expect(textOf("library a; using zx; type T = resource struct { h zx.Handle; t zx.Time; };")).not.toContain("./zx");
    expect(textOf("library a; using zx; type T = struct { r zx.Rights; };")).toContain(
      'import * as $zx from "./zx.js"',
    );
  });

  test("a library alone gives the same module as with its dependencies", () => {
    expect(generate([app])[0]).toEqual(generate([base, app])[1]);
  });

  test("where the IR says too little, the missing library is named", () => {
    const lean = { ...app, external_struct_declarations: [] };
    expect(() => generate([lean])).toThrow(/demo.app\/Folder.*together with library demo.base/);
    expect(generate([base, lean])).toEqual(generate([base, app]));
  });

  test("a new type has the form of what it wraps", () => {
    const text = "library a; type Name = string:3; type T = struct { name Name; };";
    const ir = compileOrThrow({
      libraries: [{ files: [{ name: "a.fidl", text }] }],
      experimental: ["allow_new_types"],
    });
    expect(generate([ir])[0].text).toContain("export type Name = string;");
    expect(generate([ir])[0].text).toContain("e.string(at, v.name, 3)");
  });
});

describe("bad input", () => {
  test("wrong arguments are refused", () => {
    expect(() => generate([app, app])).toThrow(/demo.app is given twice/);
    expect(() => generate(app)).toThrow(/an array/);
    expect(() => generate([undefined])).toThrow(/IR of each library/);
    expect(() => generate([app], { importExtension: '"; x' })).toThrow(/importExtension/);
    expect(() => generate([app], { language: "py" })).toThrow(/language must be/);
    expect(() => generate([app], { language: "cjs", importExtension: ".js" })).toThrow(/only for TypeScript/);
    expect(() => generate([{ ...base, name: "../up" }])).toThrow(GenerateError);
  });

  test("an ordinal that JSON.parse has rounded is refused", () => {
    const rounded = structuredClone(base);
    for (const method of rounded.protocol_declarations[0].methods) method.ordinal = Number(method.ordinal);
    expect(() => generate([rounded])).toThrow(/lost digits/);
  });
});

test("camelCase splits words as fidlc does", () => {
  const names = [
    "echo_string",
    "EchoString",
    "GetURL",
    "HTTPServer",
    "MAX_SIZE",
    "ipv4_addr",
    "field_1",
    "Get2D",
    "a__b",
  ];
  expect(names.map(camelCase).join(" ")).toBe(
    "echoString echoString getUrl httpServer maxSize ipv4Addr field1 get2D aB",
  );
  const property = fc.property(fc.stringMatching(/^[A-Za-z]\w*$/), (name) =>
    /^[a-z][A-Za-z0-9]*$/.test(camelCase(name)),
  );
  fc.assert(property, { seed: 1 });
});
