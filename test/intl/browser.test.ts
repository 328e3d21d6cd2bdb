import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { expect, test } from "vitest";

test("zirconia/intl bundles for a browser and runs without Node", async () => {
  const { outputFiles } = await build({
    stdin: { contents: 'export * from "zirconia/intl";', resolveDir: import.meta.dirname },
    bundle: true,
    write: false,
    platform: "browser",
    conditions: ["zirconia-source"],
    globalName: "intl",
  });
  const globals = { TextEncoder, TextDecoder, URL, performance, queueMicrotask, setTimeout, clearTimeout };
  const { Lookup } = runInNewContext(`${outputFiles[0].text}; intl`, globals, {
    contextCodeGeneration: { strings: false },
  });

  const catalogues = [{ locale_id: "fr", messages: { 1: "{n, plural, one{# jour} other{# jours}}" } }];
  expect(Lookup.create(["fr-CA"], { catalogues }).value.format(1n, { n: 0 }).value).toBe("0 jour");
  expect(Lookup.create(["fr"], { dataDir: "data" }).reason).toContain("pass { catalogues }");
});
