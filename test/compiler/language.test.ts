import { describe, expect, test } from "vitest";
import { find, idsOf, irOf } from "./helpers.js";

const UNBOUNDED = 0xffffffff;
const names = (items) => items.map(({ name }) => name);

describe("constants", () => {
  test.each([
    ["uint8", "0b101", "5"],
    ["uint8", "017", "15"],
    ["int64", "-0x8000000000000000", "-9223372036854775808"],
    ["uint64", "0xFFFFFFFFFFFFFFFF", "18446744073709551615"],
    ["uint8", "(1 | 2) | 8", "11"],
    ["float32", "0.1", "0.1"],
    ["float32", "3.14159265358979", "3.1415927"],
    ["float64", "3.141592653589793", "3.141592653589793"],
    ["float64", "1e100", "1e+100"],
    ["float64", "1000000", "1e+06"],
    ["float64", "-0.00001", "-1e-05"],
    ["float64", "-0.0", "-0"],
    ["string:9", String.raw`"\u{1F600}\\u\t\"\n"`, '😀\\u\t"\n'],
  ])("%s %s is %j", (type, literal, value) => {
    expect(find(irOf(`const C ${type} = ${literal};`), "C").value.value).toBe(value);
  });

  test.each(["uint8 = 08", "uint8 = 1_0", "uint8 = -0", "int8 = 1.0", "int8 = -", "float32 = 1e39", "float64 = 1e"])(
    "refuses %s",
    (rest) => expect(idsOf(`const C ${rest};`)).toContain("fi-0066"),
  );

  test("serve as selectors, transports and rights", () => {
    const ir = irOf(`using zx;
      const NAME string = "Other"; const VIA string = "Driver";
      protocol P { @selector(NAME) M(); };
      @transport(VIA) protocol D {};
      type A = resource struct { d client_end:D; h zx.Handle:<LOG, zx.RIGHTS_IO | zx.Rights.MAP>; };`);
    expect(find(ir, "P").methods[0].ordinal).toBe(find(irOf("protocol P { Other(); };"), "P").methods[0].ordinal);
    expect(find(ir, "A").members.map(({ type }) => type)).toMatchObject([
      { protocol_transport: "Driver" },
      { subtype: "debuglog", obj_type: 12, rights: 0x2c },
    ]);
  });

  test("keep a 64-bit unknown value exact", () => {
    expect(find(irOf("type E = enum : uint64 {};"), "E").maybe_unknown_value).toBe(2n ** 64n - 1n);
  });
});

describe("names", () => {
  test("of inline layouts follow their place", () => {
    const ir = irOf(`protocol my_proto {
      do_it(struct { ipv4_6 vector<table {}>; kURLPath union {}; }) -> (table {}) error enum {};
      strict Get() -> (table {});
      -> OnIt(table {});
    };`);
    expect(
      Object.keys(ir.declarations)
        .map((name) => name.slice(2))
        .sort(),
    ).toEqual([
      ...["Ipv4_6", "MyProtoDoItRequest", "MyProtoGetResponse", "MyProtoOnItRequest", "UrlPath", "my_proto"],
      ...["my_proto_do_it_Error", "my_proto_do_it_Response", "my_proto_do_it_Result"],
    ]);
  });

  test("may be keywords", () => {
    const ir = irOf(`type strict = struct {}; type struct = table { 1: reserved strict; 2: type fidl.string; };
      protocol protocol { compose(); strict(); flexible open(); };`);
    expect(names(find(ir, "struct").members)).toEqual(["reserved", "type"]);
    expect(names(find(ir, "protocol").methods)).toEqual(["compose", "strict", "open"]);
  });

  test("reach other files, and other libraries under an alias", () => {
    const dependencies = ["library b.c; type E = enum { A = 7; };"];
    const ir = irOf(["library a; const X uint8 = Y;", "library a; using b.c as d; const Y uint8 = d.E.A;"], {
      dependencies,
    });
    expect(find(ir, "X").value.value).toBe("7");
    expect(find(ir, "Y").value.identifier).toBe("b.c/E.A");
  });
});

describe("layouts", () => {
  test("list table members by ordinal", () => {
    const table = find(irOf("type T = table { 64: z uint8; 2: a uint64; };"), "T");
    expect(names(table.members)).toEqual(["a", "z"]);
    expect(table.type_shape_v2).toMatchObject({ depth: 2, max_out_of_line: 64 * 8 + 8 });
  });

  test("that recurse share what they hold, and pass it on", () => {
    const ir = irOf(`using zx;
      type A = resource struct { b box<B>; };
      type B = resource struct { c vector<C>:optional; };
      type C = resource table { 1: a A; 2: h zx.Handle; };
      type Outer = resource struct { a A; };
      type Plain = struct { next box<Plain>; };`);
    const unbounded = { depth: UNBOUNDED, max_out_of_line: UNBOUNDED, has_padding: false };
    for (const name of ["A", "B", "C", "Outer"]) {
      expect(find(ir, name).type_shape_v2).toMatchObject({
        ...unbounded,
        max_handles: UNBOUNDED,
        has_flexible_envelope: true,
      });
    }
    expect(find(ir, "Plain").type_shape_v2).toMatchObject({
      ...unbounded,
      max_handles: 0,
      has_flexible_envelope: false,
    });
  });

  test("take constraints on top of an alias", () => {
    const [member] = find(irOf("alias A = vector<bool>; type S = struct { a A:<3, optional>; };"), "S").members;
    expect(member.type).toMatchObject({ maybe_element_count: 3, nullable: true });
    expect(member.experimental_maybe_from_alias).toMatchObject({
      name: "a/A",
      nullable: true,
      maybe_size: { value: "3" },
    });
  });
});

describe("protocols", () => {
  test("have a method once, however often it is composed", () => {
    const ir = irOf(`protocol A { M(); }; protocol B { compose A; }; protocol C { compose A; N(); };
      protocol D { O(); compose B; compose C; };`);
    expect(find(ir, "D").methods.map(({ name, is_composed }) => [name, is_composed])).toEqual([
      ["M", true],
      ["N", true],
      ["O", false],
    ]);
  });

  test("depend on the libraries behind composed methods", () => {
    const dependencies = [
      "library d; type Deep = struct {};",
      "library c; using d; protocol Base { -> On(struct { deep d.Deep; }); };",
      "library b; using c; protocol Middle { compose c.Base; };",
    ];
    const ir = irOf("using b; protocol P { compose b.Middle; };", { dependencies });
    expect(names(ir.library_dependencies)).toEqual(["b", "c", "d"]);
    expect(names(ir.external_struct_declarations)).toEqual(["c/BaseOnRequest"]);
  });

  test("make a result union a resource only if its reply is", () => {
    const ir = irOf("protocol P { A() -> (resource table {}); B() -> (table {}); };");
    expect([find(ir, "P_A_Result").resource, find(ir, "P_B_Result").resource]).toEqual([true, false]);
  });

  test("say where they may be implemented", () => {
    const { implementation_locations } = find(irOf(`@discoverable(server="platform") protocol P {};`), "P");
    expect(implementation_locations).toEqual({ client: ["platform", "external"], server: ["platform"] });
  });

  test("over Driver carry channels and Zircon's handles too", () => {
    const payload = "resource struct { c client_end:C; d client_end:D; h zx.Handle; }";
    expect(idsOf(`using zx; protocol C {}; @transport("Driver") protocol D { M(${payload}); };`)).toEqual([]);
  });
});

describe("experiments", () => {
  test("allow_arbitrary_error_types", () => {
    const ir = irOf("protocol P { M() -> () error table {}; };", { experimental: ["allow_arbitrary_error_types"] });
    expect(find(ir, "P").methods[0].maybe_response_err_type.identifier).toBe("a/P_M_Error");
  });

  test("allow_new_types", () => {
    const source = "using zx; type N = vector<M>:optional; type M = zx.Handle; type S = resource struct { n N; };";
    const experimental = ["allow_new_types"];
    expect(find(irOf(source, { experimental }), "S").type_shape_v2.max_handles).toBe(UNBOUNDED);
    expect(idsOf(source.replace("resource ", ""), { experimental })).toEqual(["fi-0110"]);
  });

  test("zx_c_types", () => {
    const ir = irOf(
      `type O = strict overlay { 1: text string_array<9>; 2: size usize64; };
      type S = struct { c uchar; p experimental_pointer<O>; };`,
      { experimental: ["zx_c_types"] },
    );
    expect(find(ir, "O").type_shape_v2).toMatchObject({ inline_size: 24, alignment: 8, has_padding: true });
    expect(find(ir, "S").type_shape_v2).toMatchObject({ inline_size: 16, depth: 0 });
    expect(ir.experiments).toEqual(["zx_c_types"]);
  });
});

test("a comment and a blank line within one doc comment are both pointed out", () => {
  const interrupted = (gap) => idsOf(`library a;\n/// One.\n${gap}\n  /// Two.\nconst A bool = true;`);
  expect(interrupted("// Aside.")).toEqual(["fi-0026"]);
  expect(interrupted("  ")).toEqual(["fi-0027"]);
  expect(interrupted("// Aside.\n")).toEqual(["fi-0026", "fi-0027"]);
});
