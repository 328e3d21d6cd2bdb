// What the IR says of sizes, handles and methods. The numbers are worked out from the wire format's specification.

import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { find, idsOf, irOf, times } from "./helpers.js";

const typeT = (layout) => find(irOf(`using zx; alias H = zx.Handle; protocol P {}; type T = ${layout};`), "T");

test.each([
  ["a uint64; b uint8; c uint8; d uint16; e uint32;", "0+0 8+0 9+0 10+0 12+0", 16],
  ["a uint8; b uint32; c uint8; d uint16; e bool;", "0+3 4+0 8+1 10+0 12+3", 16],
  ["a string; b array<uint8, 3>; c array<uint16, 1>;", "0+0 16+1 20+2", 24],
  ["a struct {}; b struct { x uint16; y uint8; }; c uint8;", "0+1 2+0 6+1", 8],
])("each member of struct { %s } has its own alignment", (members, places, size) => {
  const struct = typeT(`struct { ${members} }`);
  expect(struct.members.map(({ field_shape_v2: f }) => `${f.offset}+${f.padding}`).join(" ")).toBe(places);
  expect(struct.type_shape_v2.inline_size).toBe(size);
});

test.each([
  ["struct { a vector<uint16>:5; }", { depth: 1, max_out_of_line: 16, has_padding: true }],
  ["struct { a vector<uint64>:5; }", { max_out_of_line: 40, has_padding: false }],
  ["struct { a array<string:3, 2>; }", { inline_size: 32, max_out_of_line: 16 }],
  ["resource struct { a array<H, 3>; b vector<H>:2; }", { max_handles: 5 }],
  ["table { 1: a uint64; 3: b uint64; }", { depth: 2, max_out_of_line: 40, has_flexible_envelope: true }],
  ["resource table { 1: a H; 2: b H; }", { max_handles: 2, max_out_of_line: 16, has_padding: false }],
  ["strict union { 1: a uint64; 2: b array<uint64, 2>; }", { max_out_of_line: 16, has_flexible_envelope: false }],
  ["flexible resource union { 1: a H; 2: b H; }", { max_handles: 1, max_out_of_line: 0, has_flexible_envelope: true }],
])("the shape of %s", (layout, shape) => {
  expect(typeT(layout).type_shape_v2).toMatchObject(shape);
});

describe("handles", () => {
  test.each(["client_end:P", "vector<server_end:P>"])("%s makes its layout a resource", (type) => {
    expect(idsOf(`protocol P {}; type T = struct { a ${type}; };`)).toEqual(["fi-0110"]);
  });

  test("no rights are not the same as unstated rights", () => {
    const ir = irOf(
      "using zx; const NONE zx.Rights = 0; type T = resource struct { a zx.Handle:<VMO, NONE>; b zx.Handle:VMO; };",
    );
    expect(find(ir, "T").members.map(({ type }) => type.rights)).toEqual([0, 0x8000_0000]);
  });
});

describe("methods", () => {
  test("an ordinal is the start of the selector's SHA-256, without the top bit", () => {
    const { methods } = find(irOf(`protocol P { ${times(16, (i) => `M${i}();`)} };`), "P");
    const hashes = methods.map(({ name }) => createHash("sha256").update(`a/P.${name}`).digest().readBigUInt64LE());
    expect(hashes.some((hash) => hash >= 2n ** 63n)).toBe(true);
    expect(methods.map(({ ordinal }) => ordinal)).toEqual(hashes.map((hash) => hash % 2n ** 63n));
  });

  test("the directions follow the kind, whatever the payloads", () => {
    const { methods } = find(irOf("closed protocol P { strict A(); strict B() -> (); strict -> C(); };"), "P");
    expect(methods.map((m) => `${m.has_request} ${m.has_response}`)).toEqual(["true false", "true true", "false true"]);
  });

  test("a protocol composes only those that are no more open than itself", () => {
    const levels = ["closed", "ajar", "open"];
    for (const [outer, own] of levels.entries()) {
      for (const [inner, other] of levels.entries()) {
        expect(idsOf(`${other} protocol B {}; ${own} protocol P { compose B; };`)).toEqual(
          inner > outer ? ["fi-0114"] : [],
        );
      }
    }
  });

  test("an error has 32 bits", () => {
    const types = ["int8", "uint16", "int32", "uint32", "int64", "uint64", "float32"];
    expect(types.filter((type) => idsOf(`protocol P { M() -> () error ${type}; };`).length === 0)).toEqual([
      "int32",
      "uint32",
    ]);
  });

  test("only the payloads of other libraries are listed as external", () => {
    const dependencies = ["library b; type Theirs = struct { x bool; };"];
    const ir = irOf("using b; protocol P { A(b.Theirs); B(struct { x bool; }); };", { dependencies });
    expect(ir.external_struct_declarations.map(({ name }) => name)).toEqual(["b/Theirs"]);
  });
});

test("a member with an @available of its own still inherits its parent's deprecation", () => {
  const source =
    "@available(added=1) library a; @available(deprecated=3) type T = table { @available(added=2) 1: a bool; };";
  const deprecatedAt = (version) => find(irOf(source, { available: { a: [version] } }), "T").members[0].deprecated;
  expect([deprecatedAt(2), deprecatedAt(3)]).toEqual([false, true]);
});
