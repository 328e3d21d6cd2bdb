import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { catalogue } from "../../src/compiler/diagnostics/catalogue.js";
import { expectDiagnostics } from "./helpers.js";
import { invalidSources, largeInvalidSources } from "./invalid-sources.js";

const entries = Object.values(catalogue).sort(([a], [b]) => a.localeCompare(b));

describe("invalid sources", () => {
  for (const [ids, source, options] of invalidSources) {
    test(`${ids.slice(-15)}: ${String(source).slice(0, 90).replaceAll("\n", " ")}`, () =>
      expectDiagnostics(ids, source, options));
  }

  test("cover the catalogue", () => {
    const tested = new Set([...invalidSources, ...largeInvalidSources].flatMap(([ids]) => ids.split(" ")));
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
