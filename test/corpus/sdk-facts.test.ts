import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile, compileAll, formatDiagnostic } from "zirconia/compiler";
import { checkIr, readIr, writeIr } from "../../src/ir/index.js";
import { factsOf } from "../compiler/facts.js";
import { corpusPath } from "./corpus.js";

const read = (...path) => readFileSync(corpusPath(...path), "utf8");
const shown = (diagnostics) => diagnostics.map((diagnostic) => formatDiagnostic(diagnostic));

function library(corpus, folder, dialect?) {
  const names = readdirSync(corpusPath(corpus, folder)).filter((name) => name.endsWith(".fidl"));
  return { files: names.map((name) => ({ name: `${folder}/${name}`, text: read(corpus, folder, name) })), dialect };
}

describe("the SDK of 2022", () => {
  const [zx, ...index] = JSON.parse(read("sdk-2022", "index.json"));
  const source = (name) => library("sdk-2022", name, "2022");
  const officialFacts = (name) => JSON.parse(read("sdk-2022", "facts", `${name}.json`));
  const sources = index.map(({ name }) => source(name));

  test("has 221 libraries with 2,654 methods", () => {
    expect(index).toHaveLength(221);
    const facts = index.flatMap(({ name }) => Object.values(officialFacts(name)));
    expect(facts.flatMap(({ methods = {} }) => Object.keys(methods))).toHaveLength(2654);
  });

  describe.each([
    ["its own zx", [source(zx.name)]],
    ["the built-in zx", []],
    ["today's zx", [library("sdk-today", "zx")]],
  ])("with %s", (_, first) => {
    const { libraries = [], diagnostics } = compileAll({ libraries: [...first, ...sources], defaultToHead: true });
    const byName = new Map(libraries.map((ir) => [ir.name, ir]));

    test("compiles without a diagnostic", () => expect(shown(diagnostics)).toEqual([]));

    test.each(index.map(({ name }) => name))("%s agrees with fidlc", (name) => {
      const ir = byName.get(name);
      expect(factsOf(ir)).toMatchObject(officialFacts(name));
      checkIr(readIr(writeIr(ir), name), name, byName);
      for (const { openness, methods } of ir.protocol_declarations) {
        expect(openness).toBe("closed");
        expect(methods.filter((method) => !method.strict)).toEqual([]);
      }
    });
  });

  test("gives the same IR for a library compiled with only what it needs", () => {
    const all = compileAll({ libraries: [source(zx.name), ...sources] }).libraries;
    for (const [position, { name, needs }] of index.entries()) {
      const { ir, diagnostics } = compile({ libraries: [...needs, name].map(source), name });
      expect(shown(diagnostics)).toEqual([]);
      expect(writeIr(ir)).toBe(writeIr(all[position + 1]));
    }
  });
});

describe("today's SDK", () => {
  const names = [
    "zx",
    "fuchsia.unknown",
    "fuchsia.io",
    "fuchsia.mem",
    "fuchsia.intl",
    "fuchsia.fdomain",
    "fuchsia.examples",
    "fuchsia.examples.calculator",
    "examples.keyvaluestore.additerator",
  ];
  const levels = ["27", "28", "29", "30", "31", "32", "NEXT", "HEAD"];
  const at = (...versions) =>
    compileAll({
      libraries: names.map((name) => library("sdk-today", name)),
      available: { fuchsia: versions },
      experimental: ["allow_arbitrary_error_types", "no_resource_attribute"],
    });

  test.each([...levels, levels.join(",")])("compiles at %s", (selection) => {
    const { libraries, diagnostics } = at(...selection.split(","));
    expect(shown(diagnostics)).toEqual([]);
    expect(libraries.map((ir) => ir.name)).toEqual(names);
    const byName = new Map(libraries.map((ir) => [ir.name, ir]));
    for (const ir of libraries) checkIr(readIr(writeIr(ir), ir.name), ir.name, byName);
    const calculator = byName.get("fuchsia.examples.calculator");
    expect(calculator.declaration_order.length > 0).toBe(selection.includes("HEAD"));
  });

  test("gives Echo its ordinal", () => {
    const examples = at("HEAD").libraries.find((ir) => ir.name === "fuchsia.examples");
    expect(factsOf(examples)["fuchsia.examples/Echo"].methods.EchoString.ordinal).toBe(`${0x75b8274e52d9a616n}`);
  });

  test("has a built-in zx that says what the real one does", () => {
    const user = { files: [{ name: "a.fidl", text: "library a; using zx; alias S = zx.Status;" }] };
    const [builtin] = compileAll({ libraries: [user] }).libraries;
    const [real] = at("HEAD").libraries;
    const aliases = (ir) => ir.alias_declarations.map(({ name, type }) => [name, type]);
    expect(factsOf(builtin)).toEqual(factsOf(real));
    expect(aliases(builtin)).toEqual(aliases(real));
  });
});

describe("the library of the wire cases", () => {
  test("compiles unchanged in the 2022 dialect", () => {
    const { ir, diagnostics } = compile({ libraries: [library("wire", "fidl", "2022")] });
    expect(shown(diagnostics)).toEqual([]);
    expect(ir.name).toBe("test.conformance");
  });

  test("is sent to that dialect by each error in today's", () => {
    const { diagnostics } = compile({ libraries: [library("wire", "fidl")] });
    expect(diagnostics).not.toEqual([]);
    for (const { message } of diagnostics) expect(message).toContain("--dialect 2022");
  });
});
