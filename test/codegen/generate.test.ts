import { join } from "node:path";
import fc from "fast-check";
import { build } from "vite";
import { afterAll, describe, expect, test } from "vitest";
import { decode, encode } from "zirconia";
import { GenerateError, generate } from "zirconia/compiler";
import { camelCase } from "../../src/codegen/syntax/names.js";
import { compileOrThrow, compileText, Workspace } from "./workspace.js";

const BASE = `library demo.base;
type Mood = strict enum : int8 { GLAD = 1; };
type Id = struct { value uint64; };
alias Label = string:8;
open protocol Node {
  flexible Close() -> () error int32;
  strict -> OnClosed(Id);
};`;

const APP = `
/// The library's own words.
library demo.app;
using demo.base as base;
using zx;

const BIG uint64 = 0xffffffffffffffff;
const HALF float32 = -0.5;
const MOOD base.Mood = base.Mood.GLAD;
const RIGHTS zx.Rights = zx.Rights.READ | zx.Rights.MAP;
alias Key = base.Id;
alias Feeling = base.Mood;
alias Keys = vector<Key>:2;

/// One entry.
///
///     indented
type Entry = resource struct {
  /// Who it is.
  owner_id box<base.Id>;
  mood Feeling;
  label base.Label;
  keys Keys:optional;
  status zx.Status;
  memory zx.Handle:<VMO, optional>;
};

@discoverable
open protocol Folder {
  compose base.Node;
  strict GetURL() -> (struct { url string; });
  flexible Count() -> (struct { count uint32; });
  strict Sync() -> ();
  strict Put(Entry);
};

@discoverable(name="other.Name")
closed protocol Renamed {};

service Files { main_folder client_end:Folder; };`;

const TYPES = `
import type { Client, Result, Vmo } from "zirconia";
import type { Entry, Folder } from "./demo.app.js";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Reply<K extends "close" | "getUrl" | "count" | "sync"> = Awaited<ReturnType<Client<Folder>[K]>>;
export const checks: [
  Same<Entry["ownerId"], { value: bigint } | null>,
  Same<Entry["mood"], 1>,
  Same<Entry["keys"], { value: bigint }[] | null>,
  Same<Entry["memory"], Vmo | null>,
  Same<Reply<"close">, Result<void, number>>,
  Same<Reply<"getUrl">, { url: string }>,
  Same<Reply<"count">, { count: number }>,
  Same<Reply<"sync">, void>,
] = [true, true, true, true, true, true, true, true];
`;

const base = compileText(BASE);
const app = compileText(BASE, APP);
const textOf = (source: string) => generate([compileText(source)])[0].text;

const workspace = new Workspace();
workspace.write(generate([base, app]));
afterAll(() => workspace.remove());

describe("a module", () => {
  test("has the types of the value mapping, even when it is empty or has only constants", () => {
    const sparse = ["library empty;", 'library constants; const A string = " $.x";', "library idle; protocol P {};"];
    workspace.write([...generate(sparse.map((text) => compileText(text))), { name: "checks.ts", text: TYPES }]);
    expect(workspace.typecheck()).toBe("");
  });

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
    expect(() => generate([{ ...base, name: "../up" }])).toThrow(GenerateError);
  });

  test("an ordinal that JSON.parse has rounded is refused", () => {
    const rounded = structuredClone(base);
    for (const method of rounded.protocol_declarations[0].methods) method.ordinal = Number(method.ordinal);
    expect(() => generate([rounded])).toThrow(/lost digits/);
  });

  test("whichever string or number of the IR is replaced by code, it is refused or stays text", () => {
    const leaves = (node: object, path: string[]): string[][] =>
      Object.entries(node).flatMap(([key, child]) => {
        if (key === "location") return [];
        return typeof child === "object" ? leaves(child, [...path, key]) : [[...path, key]];
      });
    const outcomes = new Set<string>();
    for (const ir of [base, app]) {
      for (const path of leaves(ir, [])) {
        const copy = structuredClone(ir);
        const parent = path.slice(0, -1).reduce((node, key) => node[key], copy);
        parent[path.at(-1)] += '"*/\n;INJECTED();/*"';
        try {
          const code = generate([copy])[0].text.replace(/\/\*[\s\S]*?\*\/|"(?:[^"\\\n]|\\.)*"/g, "");
          outcomes.add(code.includes("INJECTED") ? path.join(".") : "text");
        } catch (error) {
          outcomes.add(error instanceof GenerateError ? "refused" : `${path.join(".")}: ${error}`);
        }
      }
    }
    expect([...outcomes].sort()).toEqual(["refused", "text"]);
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
