import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile, formatDiagnostic } from "zirconia/compiler";
import { factsOf } from "../compiler/facts.js";
import { corpusPath } from "./corpus.js";

const read = (...path) => readFileSync(corpusPath(...path), "utf8");
const zx = { files: [{ name: "zx.fidl", text: read("ir", "zx.fidl") }] };
const cases = readdirSync(corpusPath("language"))
  .filter((name) => name.endsWith(".json"))
  .flatMap((name) => JSON.parse(read("language", name)));

function run({ libraries, zx: withZx, available, experimental }) {
  const given = libraries.map((files) => ({ files }));
  return compile({ libraries: withZx ? [zx, ...given] : given, available, experimental });
}

function check(entry) {
  const { ir, diagnostics } = run(entry);
  const shown = diagnostics.map((diagnostic) => formatDiagnostic(diagnostic)).join("\n");
  expect(ir !== undefined, shown).toBe(entry.expect.compiles);
  expect(diagnostics.some(({ severity }) => severity === "error")).toBe(!entry.expect.compiles);
  for (const id of entry.expect.errors ?? []) {
    expect(
      diagnostics.map((diagnostic) => diagnostic.id),
      shown,
    ).toContain(id);
  }
  if (!entry.facts) return;
  const facts = factsOf(ir);
  expect(Object.keys(facts).sort()).toEqual(Object.keys(entry.facts).sort());
  expect(facts).toMatchObject(entry.facts);
  for (const [name, { members = {}, methods = {} }] of Object.entries(entry.facts)) {
    expect(Object.keys({ ...facts[name].members, ...facts[name].methods }).sort()).toEqual(
      Object.keys({ ...members, ...methods }).sort(),
    );
  }
}

// The port wrote `Protocol.method` where fidlc's test of the same name has `Protocol.Method`
// (tools/fidl/fidlc/tests/versioning_replacement_tests.cc). With another selector the method is no replacement:
// see ErrInvalidReplacedAbi in replacement_step.cc, and "Identity" in docs/reference/fidl/language/versioning.md.
function mistypedSelector(entry) {
  expect(run(entry).diagnostics.map(({ id }) => id)).toEqual(["fi-0217"]);
  const official = JSON.parse(JSON.stringify(entry).replace("Protocol.method", "Protocol.Method"));
  expect(run(official).diagnostics).toEqual([]);
}

/** The cases where the port contradicts Fuchsia's specification or source, each with what holds instead. */
const contradicted = {
  "versioning_replacement/good_method_replaced_new_compose": mistypedSelector,
  "versioning_replacement/good_method_replaced_existing_compose": mistypedSelector,
  // The port finds nothing at {4,5,6,7,HEAD}, though Foo and Bar exist at 4 and 5. "Target versions" in versioning.md
  // includes every element that any selected version has, and so does SetLegacy in fidlc's availability_step.cc.
  "versioning_decomposition/namereuse#9": (entry) => {
    expect(run(entry).ir.declaration_order).toEqual(["example/Foo", "example/Bar"]);
  },
};

describe("language cases", () => {
  test("are all there", () => {
    expect(cases).toHaveLength(594);
    expect(cases.map(({ name }) => name)).toEqual(expect.arrayContaining(Object.keys(contradicted)));
  });

  for (const entry of cases) {
    const instead = contradicted[entry.name];
    if (!instead) test(entry.name, () => check(entry));
    else {
      test(`${entry.name} contradicts fidlc`, () => {
        expect(() => check(entry)).toThrow();
        instead(entry);
      });
    }
  }
});
