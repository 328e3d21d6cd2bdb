import { expect, test } from "vitest";
import { find, idsOf, irOf } from "./helpers.js";

const V = "@available(added=1) library a;";
const at = (source, ...a) => irOf(`${V} ${source}`, { available: { a } });
const memberNames = (ir, name) => find(ir, name).members.map((member) => member.name);

test("a change reaches everything that uses it", () => {
  const source = `@available(replaced=NEXT) const N uint32 = 1; @available(added=NEXT) const N uint32 = 9;
    alias A = array<bool, N>; type S = struct { a A; }; type T = struct { s S; last uint16; };`;
  const offsets = [1, 2147483647, "NEXT", "HEAD"].map((version) => find(at(source, version), "T").members[1]);
  expect(offsets.map((member) => member.field_shape_v2.offset)).toEqual([2, 2, 10, 10]);
});

test("members of inline layouts and composes come and go", () => {
  const source = `protocol B { Old(); };
    protocol P { @available(added=HEAD) compose B; M(table { 1: a bool; @available(added=HEAD) 2: b bool; }); };`;
  expect(memberNames(at(source, 5), "PMRequest")).toEqual(["a"]);
  expect(find(at(source, 5), "P").methods).toHaveLength(1);
  expect(memberNames(at(source, "HEAD"), "PMRequest")).toEqual(["a", "b"]);
  expect(find(at(source, "HEAD"), "P").methods).toHaveLength(2);
});

test("deprecation is inherited, and permits the use of what is deprecated", () => {
  const source = `@available(deprecated=2) alias A = bool; @available(deprecated=2) type S = struct { a A; };
    @deprecated alias B = A;`;
  expect(find(at(source, 1), "S")).toMatchObject({ deprecated: false, members: [{ deprecated: false }] });
  expect(find(at(source, 2), "S")).toMatchObject({ deprecated: true, members: [{ deprecated: true }] });
});

test("modifiers change, and a result union with its method", () => {
  const source = `closed(removed=2) open(added=2) protocol P {
    strict(removed=3) flexible(added=3) M() -> () error int32; };`;
  const state = (...versions) => {
    const ir = at(source, ...versions);
    return [find(ir, "P").openness, find(ir, "P").methods[0].strict, memberNames(ir, "P_M_Result").length];
  };
  expect([state(1), state(2), state(3), state(1, "HEAD")]).toEqual([
    ["closed", true, 2],
    ["open", true, 2],
    ["open", false, 3],
    ["open", false, 3],
  ]);
});

test("several versions give what any of them has, and the latest of what was replaced", () => {
  const source = `type T = table {
    @available(removed=2) 1: first bool;
    @available(added=2, removed=3) 2: second bool;
    @available(replaced=3, renamed="new") 3: old bool;
    @available(added=3) 3: new int8;
  };`;
  expect(memberNames(at(source, 1), "T")).toEqual(["first", "old"]);
  expect(memberNames(at(source, "HEAD", 1), "T")).toEqual(["first", "new"]);
  expect(at(source, "HEAD", 1).available).toEqual({ a: ["1", "HEAD"] });
});

test("a removed member keeps its name in spite of `renamed`, and so clashes with a successor of that name", () => {
  const removed = '@available(removed=2, renamed="OldOpen") Open();';
  expect(find(at(`protocol P { ${removed} };`, 1, "HEAD"), "P").methods).toMatchObject([{ name: "Open" }]);
  const reused = `${V} protocol P { ${removed} @available(added=2) @selector("Open2") Open(); };`;
  for (const a of [[1], ["HEAD"], [2, "HEAD"]]) expect(idsOf(reused, { available: { a } })).toEqual([]);
  expect(idsOf(reused, { available: { a: [1, "HEAD"] } })).toEqual(["fi-0036"]);
});

test("a name used twice clashes only if both versions are selected", () => {
  const source = `${V} @available(removed=2) alias A = bool; @available(added=3) alias A = int8;`;
  expect(idsOf(source, { available: { a: [2, "HEAD"] } })).toEqual([]);
  expect(idsOf(source, { available: { a: [1, "HEAD"] } })).toEqual(["fi-0036"]);
});

const changing = `@available(replaced=2) const N uint32 = 1; @available(added=2, removed=4) const N uint32 = 2;`;
const user = (removed) => `${V} using b; @available(removed=${removed}) const C uint32 = b.N;`;

test("a library of the same platform is followed through its versions", () => {
  const dependencies = [`@available(platform="a", added=1) library b; ${changing}`];
  const valueAt = (version) => find(irOf(user(4), { dependencies, available: { a: [version] } }), "C").value.value;
  expect([valueAt(1), valueAt(3)]).toEqual(["1", "2"]);
  expect(idsOf(user(5), { dependencies, available: { a: [1] } })).toEqual(["fi-0220"]);
});

test("a library of another platform is seen at its selected version", () => {
  const dependencies = [`@available(added=1) library b; ${changing}`];
  expect(find(irOf(user(9), { dependencies, available: { a: [1], b: [3] } }), "C").value.value).toBe("2");
  expect(idsOf(user(2), { dependencies, available: { a: [1], b: [4] } })).toEqual(["fi-0220"]);
});

test("a reference that is deprecated at some versions and absent at others gets both errors, once each", () => {
  const source = `${V} const USER bool = USED; @available(added=2, deprecated=3, removed=5) const USED bool = true;`;
  expect(idsOf(source, { defaultToHead: true })).toEqual(["fi-0220", "fi-0055"]);
});
