import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { useChromium } from "./chromium.js";
import { FIREFOX, openInFirefox } from "./worker-firefox.js";
import { servePage } from "./worker-server.js";

const openPage = useChromium();
const PAGE = fileURLToPath(new URL("./worker-page", import.meta.url));
const EXAMPLE = fileURLToPath(new URL("../../examples/browser", import.meta.url));
const TIMEOUT = 240_000;

const threw = (text: string) => expect.stringMatching(new RegExp(`^threw: .*${text}`));

const EXPECTED = {
  sharedMemory: "undefined",
  call: "1",
  args: "value Uint16Array 5",
  topLevelAwait: "value Uint16Array 5",
  large: "5000000 3",
  handlerError: "true 1 inner",
  cancel: "AbortError 1",
  passedEnd: "passed",
  close: "paused 50,disposed",
  terminate: threw("the worker was terminated"),
  terminateUnseen: threw("the other side of the link has ended"),
  terminateAtOnce: threw("the worker was terminated"),
  selfClose: threw("the other side of the link has ended"),
  uncaughtError: threw("TypeError: boom"),
  replaced: "rejected,rejected,fulfilled",
  missing: threw("ended without calling serve.*failed to load"),
  throwsAtLoad: threw("ended without calling serve.*cannot load"),
  throwsAfterAwait: threw("ended without calling serve.*failed after an await"),
  closesAtLoad: threw("did not call serve.* within its startTimeout"),
  otherProtocol: threw("serves another protocol"),
  url: threw("in a browser, give a function"),
  sync: threw("use startWorker"),
};

test.each(["dev", "build"] as const)("Web Workers in Chromium, from Vite's %s", { timeout: TIMEOUT }, async (mode) => {
  const { url, results, warnings } = await servePage(PAGE, mode);
  const { page } = await openPage();
  const requests = [];
  page.context().on("request", (request) => requests.push(request.url()));
  await page.goto(url, { waitUntil: "commit" });
  expect(await results).toEqual(EXPECTED);
  expect(warnings).toEqual([]);
  expect(requests.filter((path) => /browser-external|\/(dist|src)\/.*(thread|node)\b/.test(path))).toEqual([]);
});

test.skipIf(FIREFOX === undefined)("Web Workers in Firefox", { timeout: TIMEOUT }, async () => {
  const { url, results } = await servePage(PAGE, "build");
  openInFirefox(url);
  expect(await results).toEqual(EXPECTED);
});

test("the example draws its picture, and can be cancelled", { timeout: TIMEOUT }, async () => {
  const { url } = await servePage(EXAMPLE, "build");
  const { page, errors } = await openPage();
  const status = (text: RegExp) => page.locator("output", { hasText: text }).waitFor({ timeout: TIMEOUT });
  const paintedShare = () =>
    page.evaluate(() => {
      const canvas = document.querySelector("canvas");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((alpha, index) => index % 4 === 3 && alpha === 255).length / (data.length / 4);
    });
  await page.goto(url);
  await status(/^Finished/);
  expect(await paintedShare()).toBe(1);

  await page.selectOption("select", "High");
  await page.click("#draw");
  await status(/workers busy/);
  await page.click("#cancel");
  await status(/^Cancelled after \d+ of 25 strips/);
  expect(await paintedShare()).toBeCloseTo(await page.locator("progress").evaluate((bar) => bar.position));

  await page.selectOption("select", "Low");
  await page.click("#draw");
  await status(/^Finished/);
  expect([await paintedShare(), errors]).toEqual([1, []]);
});
