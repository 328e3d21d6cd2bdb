import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { catalogue } from "../../src/compiler/diagnostics/catalogue.js";
import { run } from "./helpers.js";
import { invalidSources } from "./invalid-sources.js";

const entries = Object.values(catalogue).sort(([a], [b]) => a.localeCompare(b));
const unmarked = (text) => text.replace(/[«»]/g, "");

function markedPlace(source) {
  const files = typeof source === "string" ? [/\blibrary\b/.test(source) ? source : `library a; ${source}`] : source;
  const index = files.findIndex((text) => text.includes("«"));
  if (index < 0) return {};
  const [before, marked] = files[index].split(/[«»]/);
  const lines = before.split("\n");
  return { file: `${index}.fidl`, line: lines.length, column: lines.at(-1).length + 1, length: marked.length };
}

describe("invalid sources", () => {
  for (const [ids, source, options] of invalidSources) {
    test(`${ids.slice(-15)}: ${String(source).slice(0, 90).replaceAll("\n", " ")}`, () => {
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
    });
  }

  test("cover the catalogue", () => {
    const tested = new Set(invalidSources.flatMap(([ids]) => ids.split(" ")));
    expect([...tested].sort()).toEqual(entries.map(([id]) => id));
  });
});

describe("docs/diagnostics.md", () => {
  const page = readFileSync(new URL("../../docs/diagnostics.md", import.meta.url), "utf8");
  // The formatter pads cells to the width of their column.
  const [reported, leftOut] = page.replace(/ +\|/g, " |").split("## Numbers that are not reported");

  test("has each id with its severity and message", () => {
    const rows = entries.map(([id, message, severity = "error"]) => {
      const shown = message.replace(/%(\w+)%/g, (_, name) => name.toUpperCase()).replaceAll("|", "\\|");
      return `| ${id} | ${severity} | \`${shown}\` |`;
    });
    expect(reported.match(/^\| (fi|zr)-.*/gm)).toEqual(rows);
  });

  test("accounts for each of fidlc's 223 numbers once", () => {
    const firstCells = leftOut.match(/^\|[^|]*/gm).join();
    const ids = [...entries.map(([id]) => id).filter((id) => id.startsWith("fi-")), ...firstCells.match(/fi-\d+/g)];
    expect(ids.sort()).toEqual(Array.from({ length: 223 }, (_, index) => `fi-${`${index + 1}`.padStart(4, "0")}`));
  });
});
