import { describe, expect, test } from "vitest";
import { compileAll } from "zirconia/compiler";
import { readIr, writeIr } from "../../src/ir/index.js";
import { idsOf, irOf, library, times } from "./helpers.js";

const DEEP = 100_000;

test("layouts that all refer to each other take no exponential time", () => {
  const members = times(40, (i) => `m${i} box<S${i}>;`);
  expect(irOf(times(40, (i) => `type S${i} = struct { ${members} };`)).struct_declarations).toHaveLength(40);
});

test("a long string cannot be used without end", () => {
  const uses = times(1000, (i) => `const C${i} string = S;`);
  expect(idsOf(`const S string = "${"a".repeat(1_000_000)}"; ${uses}`)).toEqual(["zr-0009"]);
});

test("composed methods are counted over all libraries of a run", () => {
  const base = library(`library base; protocol B { ${times(400, (i) => `M${i}();`)} };`);
  const user = (name) =>
    library(`library ${name}; using base; ${times(130, (i) => `protocol P${i} { compose base.B; };`)}`);
  const { diagnostics } = compileAll({ libraries: [base, user("a"), user("b")] });
  expect(diagnostics).toMatchObject([{ id: "zr-0013" }]);
  expect(compileAll({ libraries: [base, user("a")] }).diagnostics).toEqual([]);
});

describe("nesting", () => {
  test.each([
    ["parameters", `alias A = ${"vector<".repeat(DEEP)}bool${">".repeat(DEEP)};`],
    ["layouts", `type A = ${"struct { a ".repeat(DEEP)}bool${"; }".repeat(DEEP)};`],
    ["parentheses", `const A uint8 = ${"(".repeat(DEEP)}1${")".repeat(DEEP)};`],
    ["aliases", `alias A0 = bool; ${times(500, (i) => `alias A${i + 1} = vector<A${i}>;`)}`],
  ])("of %s is refused past the limit", (_, source) => expect(idsOf(source)).toEqual(["zr-0008"]));

  test("up to the limit gives IR that can be read back", () => {
    const ir = irOf(`alias A = ${"vector<".repeat(99)}bool${">".repeat(99)};`);
    expect(readIr(writeIr(ir), "a.json")).toEqual(ir);
  });
});

test.each([
  (name) => `protocol P { @selector("${name}") M(); };`,
  (name) => `const NAME string = "${name}"; protocol P { @selector(NAME) M(); };`,
  (name) => `type S = struct { inner @generated_name("${name}") struct {}; };`,
  (name) => `@discoverable(name="a.${name.slice(2)}") protocol P {};`,
  (name) => `@available(added=1) library a; type E = enum { @available(removed=2, renamed="${name}") A = 1; };`,
])("a name in an attribute has the limit of any other name (%#)", (source) => {
  expect(idsOf(source("N".repeat(1024)), { defaultToHead: true })).toEqual([]);
  expect(idsOf(source("N".repeat(1025)), { defaultToHead: true })).toEqual(["zr-0007"]);
});

test("a long doc comment counts each time that its method is composed", () => {
  const source = (copies) => `protocol Base {
    /// ${"word ".repeat(100_000)}
    M();
  }; ${times(copies, (index) => `protocol P${index} { compose Base; };`)}`;
  expect(idsOf(source(20))).toEqual([]);
  expect(idsOf(source(200))).toEqual(["zr-0009"]);
});

test.each(["int8 { ODD = -1; }", "uint64 { ODD = 0x100000000; }"])("no handle has a subtype of enum : %s", (body) => {
  const source = `type Kind = strict enum : ${body};
    resource_definition H { properties { subtype Kind; }; }; alias Odd = H:ODD;`;
  expect(idsOf(source)).toEqual(["fi-0166"]);
});
