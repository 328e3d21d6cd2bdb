import fc from "fast-check";
import { parse, stringify } from "lossless-json";
import { expect, test } from "vitest";
import { GenerateError, generate } from "../../src/codegen/index.js";
import { IrError, readIr, writeIr } from "../../src/ir/index.js";
import { sampleIr } from "./sample.js";

test("any change to one value gives a module or a clear error", () => {
  const places = (node, path = []) =>
    node?.constructor === Object || Array.isArray(node)
      ? Object.entries(node).flatMap(([key, child]) => [[...path, key], ...places(child, [...path, key])])
      : [];
  const values = fc.constantFrom(undefined, null, true, 0, 7, -1, 2n ** 64n, "", "struct", "sample/Outer", [], {}, [
    null,
  ]);
  const original = parse(writeIr(sampleIr()));
  const outcomes = new Set();
  fc.assert(
    fc.property(fc.constantFrom(...places(original)), values, (path, value) => {
      const parent = path.slice(0, -1).reduce((node, key) => node[key], original);
      const before = parent[path.at(-1)];
      parent[path.at(-1)] = value;
      const text = stringify(original);
      parent[path.at(-1)] = before;
      try {
        generate([readIr(text)]);
        outcomes.add("module");
      } catch (error) {
        if (!(error instanceof IrError || error instanceof GenerateError)) throw error;
        outcomes.add("error");
      }
    }),
    { seed: 1, numRuns: 400 },
  );
  expect(outcomes).toEqual(new Set(["module", "error"]));
});
