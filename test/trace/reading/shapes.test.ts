import { expect, test } from "vitest";
import { loadLibraries } from "../../../src/cli/libraries/load.js";
import { Schema } from "../../../src/trace/index.js";
import { shapeOf } from "../../../src/wire/index.js";
import * as firstRelease from "../../compatibility/v1/gen/compat.main.js";
import * as wire from "../../wire/gen/test.wire.js";
import * as trace from "../gen/test.trace.js";
import { here } from "../support.js";

test.each([
  ["../wire/fidl", wire],
  ["fidl", trace],
  ["../compatibility/v1/fidl", firstRelease],
])("the generated codecs of %s have the shapes that their IR gives", (folder, module) => {
  const schema = new Schema(loadLibraries([here(folder)], {}).libraries);
  const codecs = Object.values(module).filter((value) => typeof value?.read === "function");
  expect(codecs.length).toBeGreaterThan(10);
  for (const codec of codecs) expect(shapeOf(codec)).toEqual(schema.type(codec.name));
});

test("a codec of another copy of the package is refused", () => {
  expect(() => shapeOf({ name: "foreign/Type" })).toThrow("another copy of zirconia");
});
