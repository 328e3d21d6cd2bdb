import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Page } from "playwright-core";
import { build, type PreviewServer, preview } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { useChromium } from "./chromium.js";

const openPage = useChromium();
const outDir = mkdtempSync(join(tmpdir(), "zirconia-browser-"));
const warnings: string[] = [];
let server: PreviewServer;

beforeAll(async () => {
  const root = fileURLToPath(new URL("./echo-page", import.meta.url));
  const rolldownOptions = { checks: { pluginTimings: false }, onwarn: ({ message }) => void warnings.push(message) };
  await build({ root, logLevel: "error", build: { outDir, rolldownOptions } });
  server = await preview({ root, logLevel: "error", build: { outDir }, preview: { port: 0 } });
});

afterAll(async () => {
  await server?.close();
  rmSync(outDir, { recursive: true });
});

/** Loads the page, and gives its rows once it has finished. */
async function rowsOf(page: Page) {
  await page.goto(server.resolvedUrls.local[0]);
  await page.locator("dt", { hasText: "Finished" }).waitFor();
  const [names, texts] = await Promise.all(["dt", "dd"].map((tag) => page.locator(tag).allTextContents()));
  return Object.fromEntries(names.map((name, index) => [name, texts[index]]));
}

const EXPECTED = {
  eval: "forbidden",
  "Asynchronous call": "héllo, 世界",
  Event: "hi",
  "Blocking call": "hello",
  "Blocking event": "hi",
  Directory: "fuchsia.examples.Echo",
  "Missing protocol": expect.stringMatching(/NOT_FOUND/),
  "Blocking on a timer": "worth the wait",
  Timeout: "TIMED_OUT",
  Load: expect.stringMatching(/^\d{3,} calls during \d+ timer ticks$/),
  Finished: "ok",
};

/** Serves the page with other headers. */
function changeHeaders(page: Page, change: (headers: Record<string, string>) => Record<string, string>) {
  return page.route(server.resolvedUrls.local[0], async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, headers: change(response.headers()) });
  });
}

test("the bundle needs no module of Node", () => {
  expect(warnings).toEqual([]);
});

test("the echo runs under a policy that forbids eval, without shared memory", async () => {
  const { page, errors } = await openPage();
  await page.addInitScript(() => {
    globalThis.violations = [];
    addEventListener("securitypolicyviolation", (event) => globalThis.violations.push(event.blockedURI));
  });
  expect(await rowsOf(page)).toEqual(EXPECTED);
  expect(await page.evaluate(() => typeof SharedArrayBuffer)).toBe("undefined");
  // The page's own probe is the only attempt.
  expect(await page.evaluate(() => globalThis.violations)).toEqual(["eval"]);
  expect(errors).toEqual([]);
});

test("the page's probe of eval succeeds without the policy", async () => {
  const { page } = await openPage();
  await changeHeaders(page, ({ "content-security-policy": _, ...others }) => others);
  expect(await rowsOf(page)).toEqual({ ...EXPECTED, eval: "allowed" });
});

test("it runs in an isolated page, which has shared memory but may not sleep on it", async () => {
  const { page, errors } = await openPage();
  const isolation = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" };
  await changeHeaders(page, (headers) => ({ ...headers, ...isolation }));
  expect(await rowsOf(page)).toEqual(EXPECTED);
  expect(await page.evaluate(() => typeof SharedArrayBuffer)).toBe("function");
  expect(errors).toEqual([]);
});

test("`using` works in a browser that lacks Symbol.dispose", async () => {
  const { page, errors } = await openPage();
  await page.addInitScript(() => {
    // The well-known symbols cannot be deleted, so this replaces their holder.
    const native = Symbol;
    const older = (description) => native(description);
    for (const name of Object.getOwnPropertyNames(native)) {
      if (!/dispose|^name$|^length$/i.test(name)) older[name] = native[name];
    }
    globalThis.Symbol = older;
  });
  expect(await rowsOf(page)).toEqual(EXPECTED);
  expect(await page.evaluate(() => Symbol.keyFor(Symbol.dispose))).toBe("Symbol.dispose");
  expect(errors).toEqual([]);
});
