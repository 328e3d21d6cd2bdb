import { expect } from "vitest";
import { compile, formatDiagnostic } from "zirconia/compiler";

/** A library from the text of its files. */
export const library = (texts, dialect?) => ({
  files: [texts].flat().map((text, index) => ({ name: `${index}.fidl`, text })),
  dialect,
});

/** Compiles `source`, after any `dependencies`. Unless it has a `library` line it belongs to library `a`. */
export function run(source, { dependencies = [], dialect, ...options }: Record<string, never> = {}) {
  const text = typeof source === "string" && !/\blibrary\b/.test(source) ? `library a; ${source}` : source;
  const before = dependencies.map((dependency) => (dependency.files ? dependency : library(dependency)));
  return compile({ libraries: [...before, library(text, dialect)], ...options });
}

/** The IR of a source that must compile without a diagnostic. */
export function irOf(source, options?) {
  const { ir, diagnostics } = run(source, options);
  expect(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic))).toEqual([]);
  return ir;
}

export const idsOf = (source, options?) => run(source, options).diagnostics.map(({ id }) => id);

/** The declaration of that short name. */
export function find(ir, name) {
  const full = `${ir.name}/${name}`;
  return ir[`${ir.declarations[full]}_declarations`]?.find((declaration) => declaration.name === full);
}

export const times = (count, line, separator = "\n") =>
  Array.from({ length: count }, (_, index) => line(index)).join(separator);

const unmarked = (text) => text.replace(/[«»]/g, "");

function markedPlace(source) {
  const files = typeof source === "string" ? [/\blibrary\b/.test(source) ? source : `library a; ${source}`] : source;
  const index = files.findIndex((text) => text.includes("«"));
  if (index < 0) return {};
  const [before, marked] = files[index].split(/[«»]/);
  const lines = before.split("\n");
  return { file: `${index}.fidl`, line: lines.length, column: lines.at(-1).length + 1, length: marked.length };
}

/** Checks an entry of invalid-sources.ts. */
export function expectDiagnostics(ids, source, options?) {
  const text = typeof source === "string" ? unmarked(source) : source.map(unmarked);
  // An error at any version is an error at all of them.
  const versioned = String(text).includes("@available");
  for (const a of versioned ? [["1"], ["2"], ["7"], ["HEAD"]] : [["HEAD"]]) {
    const { ir, diagnostics } = run(text, { available: { a, b: ["HEAD"] }, ...options });
    expect(diagnostics.map(({ id }) => id).join(" ")).toBe(ids);
    expect(diagnostics[0]).toMatchObject(markedPlace(source));
    expect(diagnostics[0].message).not.toMatch(/%|undefined|\[object|''/);
    expect(ir === undefined).toBe(diagnostics.some(({ severity }) => severity === "error"));
  }
}
