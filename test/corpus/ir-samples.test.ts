import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compile } from "zirconia/compiler";
import { writeIr } from "../../src/ir/index.js";
import { corpusPath } from "./corpus.js";

const read = (name) => readFileSync(corpusPath("ir", name), "utf8");

/** Members of result unions have no source; their line is a counter of fidlc's own, which the samples do not confirm. */
const withoutGeneratedLines = (json) => json.replace(/("filename": "generated",\s+"line": )\d+/g, "$1_");

// The samples' `declaration_order` is the port's own and unconfirmed. fidlc (CompileStep::RunImpl and CompileDecl in
// compile_step.cc) takes declarations by name, and lists each after those that it uses, in the order of use.
const officialOrder = {
  // `Containers` uses Label in its first member, and MAX_TAGS only in its third.
  "layouts.json": "Blob Padded Choice Label MAX_TAGS Containers DisplayMode Link Nothing Shape Window Settings",
  // At version 1 `Device` uses nothing, so it comes first by name.
  "versions.1.json": "Device Early LIMIT Options",
};

function expected(sample) {
  const json = read(sample);
  if (!officialOrder[sample]) return json;
  const names = officialOrder[sample].split(" ").map((name) => `    "${JSON.parse(json).name}/${name}"`);
  const corrected = json.replace(/(?<="declaration_order": \[\n)[^\]]*/, `${names.join(",\n")}\n  `);
  expect(corrected).not.toBe(json);
  return corrected;
}

test.each([
  ["values.json", ["values"]],
  ["layouts.json", ["layouts"]],
  ["handles.json", ["zx", "handles"]],
  ["handles.json", ["handles"]],
  ["resources.json", ["resources"]],
  ["protocols.json", ["protocols"]],
  ["base.json", ["base"]],
  ["derived.json", ["base", "derived"]],
  ["attributes.json", ["attributes"]],
  ["versions.1.json", ["versions"], { sample: ["1"] }],
  ["versions.2.json", ["versions"], { sample: ["2"] }],
  ["versions.HEAD.json", ["versions"], { sample: ["HEAD"] }],
])("%s is written character for character from %j", (sample, names, available = {}) => {
  const libraries = names.map((name) => ({ files: [{ name: `${name}.fidl`, text: read(`${name}.fidl`) }] }));
  const { ir, diagnostics } = compile({ libraries, available });
  expect(diagnostics).toEqual([]);
  expect(withoutGeneratedLines(writeIr(ir))).toBe(withoutGeneratedLines(expected(sample)));
});
