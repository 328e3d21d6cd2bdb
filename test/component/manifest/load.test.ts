import { describe, expect, test } from "vitest";
import { mistakes, withShard } from "./load-files.js";

describe("limits", () => {
  const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const chain = (count) => ({
    "main.cml": { include: ["0.cml"] },
    ...Object.fromEntries(many(count, (i) => [`lib/${i}.cml`, { include: i + 1 < count ? [`${i + 1}.cml`] : [] }])),
  });
  const nested = (depth) => ({ "main.cml": `{ facets: { a: ${"[".repeat(depth - 2)}${"]".repeat(depth - 2)} } }` });

  test("nesting", () => {
    expect(mistakes(nested(64))).toEqual([]);
    for (const depth of [65, 100_000])
      expect(mistakes(nested(depth))).toEqual(["main.cml:1: values are nested more than 64 deep"]);
  });

  test("includes", () => {
    expect(mistakes(chain(256))).toEqual([]);
    expect(mistakes(chain(257))).toEqual(["lib/255.cml:1: the manifest includes more than 256 shards"]);
  });

  test("size", () => {
    expect(mistakes({ "main.cml": " ".repeat(2 ** 22 + 1) })).toEqual([expect.stringContaining("the limit is 4 MiB")]);
    expect(mistakes(withShard({}, " ".repeat(2 ** 22 - 1)))).toEqual([expect.stringContaining("4 MiB together")]);
  });

  test("routes", () => {
    const offer = [{ protocol: many(1000, (i) => `P${i}`), from: "parent", to: many(1000, (i) => `#c${i}`) }];
    expect(mistakes({ "main.cml": { offer } })).toEqual(["main.cml:1: the manifest declares more than 200000 routes"]);
  });

  test("mistakes", () => {
    const lines = mistakes({ "main.cml": Object.fromEntries(many(500, (i) => [`key${i}`, 0])) });
    expect([lines.length, lines.at(-1)]).toEqual([51, "main.cml: too many mistakes; stopping"]);
  });
});
