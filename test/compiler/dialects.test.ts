import { describe, expect, test } from "vitest";
import { find, idsOf, irOf, library, run } from "./helpers.js";

const old = { dialect: "2022" };
const messages = (source, options?) =>
  run(source, options)
    .diagnostics.map(({ message }) => message)
    .join("\n");

describe("the 2022 dialect", () => {
  test("gives the same text closed protocols, strict methods and bare replies", () => {
    const source = "protocol P { M() -> (struct { a bool; }); };";
    expect(find(irOf(source), "P")).toMatchObject({
      openness: "open",
      methods: [{ strict: false, maybe_response_payload: { identifier: "a/P_M_Result" } }],
    });
    expect(find(irOf(source, old), "P")).toMatchObject({
      openness: "closed",
      methods: [{ strict: true, maybe_response_payload: { identifier: "a/PMResponse" } }],
    });
  });

  test("makes the result union the payload, also of an event", () => {
    const ir = irOf("protocol P { M() -> (struct {}) error int32; -> E(struct { a bool; }) error uint32; };", old);
    expect(find(ir, "P").methods).toMatchObject([
      { kind: "twoway", has_error: true, maybe_response_payload: { identifier: "a/P_M_Result" } },
      { kind: "event", has_error: true, maybe_response_payload: { identifier: "a/P_E_Result" } },
    ]);
    expect(find(ir, "P_M_Result").members.map(({ ordinal }) => ordinal)).toEqual([1, 2]);
    expect(find(ir, "P_M_Response").is_empty_success_struct).toBe(true);
  });

  test("keeps a reply's old name where today's is taken", () => {
    const ir = irOf("type PMResponse = table {}; protocol P { M() -> (struct { r PMResponse; }); };", old);
    expect(find(ir, "P").methods[0].maybe_response_payload.identifier).toBe("a/PMTopResponse");
  });

  test("spells types its own way", () => {
    const source = "using zx; type T = struct {}; type S = resource struct { a bytes:4; b T:optional; c zx.paddr32; };";
    const today = "type T = struct {}; type S = resource struct { a vector<uint8>:4; b box<T>; c uint32; };";
    const types = (ir) => find(ir, "S").members.map(({ type }) => type);
    expect(types(irOf(source, old))).toEqual(types(irOf(today)));
  });

  test.each([
    "type T = table { 1: reserved; 2: a bool; };",
    "alias B = bytes;",
    "using zx; alias S = zx.status;",
    "using zx; alias H = zx.handle:<VMO, zx.rights.READ>;",
    "using zx; alias A = zx.vaddr;",
    "type S = struct { a bool = true; };",
    "type S = struct {}; alias A = S:optional;",
    "alias A = string:1 :optional;",
    "protocol P { M() -> (struct {}) error int32; };",
    "protocol P { -> E(struct { a bool; }) error int32; };",
    `protocol P { @transitional("soon") M(); };`,
    `@transport("Channel, Banjo") protocol P {};`,
    `@available(added="1") alias A = bool;`,
    "type T = @x struct {};",
    String.raw`const S string = "\d";`,
    `const S string = "one\ntwo";`,
  ])("takes `%s`, and today's suggests it", (source) => {
    expect(idsOf(source, old)).toEqual([]);
    expect(messages(source)).toContain("--dialect 2022 compiles");
  });

  test.each([
    "closed protocol P {};",
    "protocol P { strict M(); };",
    "protocol P { M(table {}); };",
    "protocol P { M() -> () error int32; };",
    "@available(added=1) library a;",
    "@available(added=HEAD) library a;",
    `@discoverable(name="a.Q") protocol P {};`,
  ])("refuses `%s` as today's", (source) => {
    expect(idsOf(source, { available: { a: [1] } })).toEqual([]);
    expect(messages(source, old)).toContain("without --dialect 2022");
  });

  test.each([
    ["fi-0019", "type U = union { 1: reserved; };"],
    ["fi-0019", "type B = bits {};"],
    ["fi-0094", "type T = table { 1: reserved; 1: a bool; };"],
    ["fi-0077", "protocol P { M(struct {}); };"],
    ["fi-0121", "@layout protocol P {};"],
  ])("reports %s for `%s`", (id, source) => expect(idsOf(source, old)).toEqual([id]));
});

describe("mixed dialects", () => {
  const base = library("library b; using zx; protocol B { M(resource struct { h zx.handle:VMO; }) -> (); };", "2022");
  const user =
    "using b; using zx; protocol P { compose b.B; N(resource struct { h zx.Handle:VMO; t zx.InstantMono; }); };";
  const zx = (handle, subtypes, dialect?) =>
    library(
      `library zx; type ${subtypes} = strict enum { VMO = 3; }; ${dialect ? "" : "alias InstantMono = int64;"}
      resource_definition ${handle} { properties { subtype ${subtypes}; }; };`,
      dialect,
    );

  test.each([
    ["the built-in zx", [], "zx/Handle"],
    ["today's zx", [zx("Handle", "ObjType")], "zx/Handle"],
    ["the zx of 2022", [zx("handle", "obj_type", "2022")], "zx/handle"],
  ])("share %s, and each method keeps its own rules", (_, supplied, resource_identifier) => {
    const ir = irOf(user, { dependencies: [...supplied, base] });
    expect(find(ir, "P").methods.map(({ strict }) => strict)).toEqual([true, false]);
    for (const { members } of [ir.external_struct_declarations[0], find(ir, "PNRequest")]) {
      expect(members[0].type).toMatchObject({ resource_identifier, obj_type: 3 });
    }
  });
});

test.each([
  "struct S { bool a; };",
  "resource table T { 1: bool a; };",
  "enum E : uint8 { A = 1; };",
  "[Discoverable] protocol P {};",
  "[Doc] library a;",
  "protocol P { [Transitional] M(); };",
  "protocol P { M(string text); };",
  "protocol P { M(string? text); };",
  "const uint32 SIZE = 1;",
  "using Name = string;",
  "alias A = string?;",
  "alias A = handle<vmo>;",
])("`%s` is called older than either dialect", (source) => {
  for (const options of [{}, old]) expect(messages(source, options)).toContain("old syntax");
});

test.each([
  ["type S = struct { value: string; };", "a name and then a type"],
  ["type S = struct { string value; };", "a name and then a type"],
  ["type S = struct { value number; };", "int8 to int64"],
  ["type S = struct { value boolean; };", "'bool'"],
  ["protocol P { M(value string); };", "Parameters go in a struct"],
])("`%s`, as another language has it, is told how FIDL does", (source, advice) => {
  expect(messages(source)).toContain(advice);
});
