import { expect, test } from "vitest";
import { generate } from "zirconia/compiler";
import { withKeys } from "../../src/codegen/syntax/names.js";
import { times } from "../compiler/helpers.js";
import { compileText, moduleOf } from "./workspace.js";

test("new types nest within one another up to the limit", () => {
  const nested = (depth) =>
    `${times(depth, (i) => `type N${i} = vector<N${i + 1}>;`)} type N${depth} = bool; type S = struct { n N0; };`;
  expect(moduleOf(nested(100))).toContain(`export type N0 = boolean${"[]".repeat(100)};`);
  expect(() => moduleOf(nested(101))).toThrow("a/N0 nests more than 100 levels deep");
});

test("a new type can hold itself only through a struct", () => {
  expect(() => moduleOf("type Tree = vector<Tree>:optional;")).toThrow("a/Tree wraps itself");
  expect(moduleOf("type Tree = vector<Fork>:optional; type Fork = struct { tree Tree; };")).toContain("Fork[] | null");
});

test("an overlay in a struct is refused for what it is", () => {
  const source = "type O = strict overlay { 1: b bool; }; type S = struct { o O; };";
  expect(() => moduleOf(source)).toThrow(/a\/O is not a struct, .* no wire form/);
});

test("many members with one camel-case form are numbered", () => {
  const keys = withKeys(["a_1_2", "a_12", "a12", "a1_2"].map((name) => ({ name }))).map(({ key }) => key);
  expect(keys).toEqual(["a12$", "a12$2", "a12", "a12$3"]);
});

test("a module reads only the declarations that it uses of a dependency", () => {
  const ir = compileText("library big; type Used = struct {};", "library a; using big; alias A = big.Used;");
  Object.defineProperty(ir.library_dependencies[0].declarations, "big/Other", {
    enumerable: true,
    get: () => expect.unreachable(),
  });
  expect(generate([ir])[0].imports).toEqual(["big"]);
});
