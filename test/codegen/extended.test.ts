import { expect, test } from "vitest";
import { generate, readIr, writeIr } from "zirconia/compiler";
import { idsOf, irOf } from "../compiler/helpers.js";

/** The protocols whose description has `extended`. */
function extendedIn(ir) {
  const [{ text }] = generate([readIr(writeIr(ir))]);
  return [...text.matchAll(/^export const (\w+): \w+ = \{\n(?: .*\n)*? {2}extended: \$\.extended,/gm)].map(
    ([, name]) => name,
  );
}

test.each(["current", "2022"])("@extended reaches the description through JSON IR, in the dialect %s", (dialect) => {
  const ir = irOf("protocol Base { M(); }; @extended protocol Jobs { compose Base; }; protocol Plain {};", { dialect });
  expect(extendedIn(ir)).toEqual(["Jobs"]);
});

test("composing an extended protocol does not pass the attribute on, and says so", () => {
  const base = "@extended protocol Base { M(); };";
  expect(idsOf(`${base} protocol Plain { compose Base; };`)).toEqual(["zr-0012"]);
  expect(extendedIn(irOf(`${base} @extended protocol Jobs { compose Base; };`))).toEqual(["Base", "Jobs"]);
});

test("@extended takes no arguments and stands only on protocols", () => {
  expect(idsOf("@extended(false) protocol P {};")).toEqual(["fi-0132"]);
  expect(idsOf('@extended(limit="1") protocol P {};')).toEqual(["fi-0129"]);
  expect(idsOf("protocol P { @extended M(); };")).toEqual(["fi-0120"]);
});

test("IR from a compiler that lets arguments pass is refused", () => {
  const ir = irOf("@custom(false) protocol P {};");
  ir.protocol_declarations[0].maybe_attributes[0].name = "extended";
  expect(() => generate([ir])).toThrow("cannot generate a/P: @extended takes no arguments");
});
