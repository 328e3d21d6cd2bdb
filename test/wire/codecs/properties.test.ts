import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compileText } from "../../codegen/workspace.js";
import { layoutsOf } from "../arbitrary.js";
import * as wire from "../gen/test.wire.js";
import { checkMutations, checkRoundTrips } from "../properties.js";

const layouts = layoutsOf([compileText(readFileSync(new URL("../fidl/test.wire.fidl", import.meta.url), "utf8"))]);
const codecs = Object.values(wire).filter((value) => "read" in value && value !== wire.NoChoice);

describe.each(codecs)("$name", (type) => {
  test("any value round-trips", () => {
    expect(checkRoundTrips(layouts, type, 100)).toBe(100);
  });

  test("any mutation decodes or fails cleanly", () => {
    expect(checkMutations(layouts, type, 200)).toBe(200);
  });
});
