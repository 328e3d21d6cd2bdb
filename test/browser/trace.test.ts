import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { Binding, bindSyncClient, Channel, createEndpoints, ServerEnd, Status } from "zirconia";
import { startTracing } from "zirconia/trace";
import { setComponentFinder, tap } from "../../src/binding/index.js";
import { tempFolder } from "../files/temp-folder.js";
import { Vault } from "../trace/gen/test.trace.js";
import { connectJobs, HOSTILE, JOB, vaultServer } from "../trace/support.js";
import { useChromium } from "./chromium.js";

const openPage = useChromium();

/** Traces what `act` does with a client in the component `from`, and opens the page. */
async function pageOf(act, { from = "app", edit = (html: string) => html } = {}) {
  const out = tempFolder()("trace.html");
  const trace = startTracing({ out });
  const { clientEnd, serverEnd } = createEndpoints(Vault);
  setComponentFinder(() => "vault");
  using binding = new Binding(Vault, vaultServer).bind(serverEnd);
  setComponentFinder(() => from);
  using client = bindSyncClient(Vault, clientEnd);
  await act(client, binding);
  setComponentFinder(undefined);
  trace.stop();
  writeFileSync(out, edit(readFileSync(out, "utf8")));

  const { page, errors } = await openPage();
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(out).href);
  const texts = (selector: string) => page.locator(selector).allTextContents();
  const sees = (selector: string) => expect.poll(async () => (await texts(selector)).join(" "), { timeout: 20_000 });
  return { page, errors, requests, texts, sees };
}

test("a click shows the value beside the bytes, and a field marks its own", async () => {
  const { page, errors, requests, texts, sees } = await pageOf((client) => {
    client.say({ text: "first" });
    client.say({ text: "hello" });
  });
  expect(await texts(".lane-name")).toEqual(["app", "vault"]);
  await page.click("#row-3");
  await sees("#heading").toMatch(/^reply.*Vault.Say.*vault → app.*40 bytes.*answered after/);
  await page.click('#fields [data-index="1"]');
  await sees('.field[aria-selected="true"]').toBe('textstring"hello"16–36');
  await sees(".byte.marked:not(.padding)").toBe(`05${" 00".repeat(7)}${" ff".repeat(8)} 68 65 6c 6c 6f`);
  const [fields, bytes] = await Promise.all(["#fields", "#bytes"].map((id) => page.locator(id).boundingBox()));
  expect([bytes.y, bytes.x]).toEqual([fields.y, expect.closeTo(fields.x + fields.width, 0)]);

  await page.click('.byte[data-index="7"]');
  await sees('.field[aria-selected="true"]').toContain("magic");
  expect([errors, requests.length]).toEqual([[], 1]);
});

test("the keyboard moves, pairs, filters and enters the fields", async () => {
  const { page, sees } = await pageOf((client, binding) => {
    for (const text of ["one", "two", "three"]) client.say({ text });
    binding.close(Status.INTERNAL);
    tap.routeFailed("app", "test.Missing", "nobody offers it");
  });
  const selected = sees('.row[aria-selected="true"]');
  for (const key of ["ArrowDown", "j", "r"]) await page.keyboard.press(key);
  await selected.toMatch(/[µm]s\{ text: "two" \}/);
  await page.keyboard.press("End");
  await sees("#fields").toBe("nobody offers it");

  await page.keyboard.press("/");
  await page.keyboard.type("THREE -request");
  await sees("#count").toBe("1 of 9 events");
  await sees("#fields").toContain("three");
  for (const key of ["Enter", "Enter", "ArrowDown"]) await page.keyboard.press(key);
  await sees('.field[aria-selected="true"]').toContain('"three"');

  await page.fill("#filter", "");
  await page.check("#failures");
  await sees(".row .name").toBe("Vault epitaph no route to test.Missing");
});

test("a bad byte is marked, and a sensitive one withheld", async () => {
  const { page, sees } = await pageOf(async (client) => {
    client.logIn({ user: "ann", password: "hunter22", keys: [], extra: {} });
    const [raw, served] = Channel.create();
    using _raw = raw;
    const binding = new Binding(Vault, vaultServer).bind(new ServerEnd(served));
    raw.write(Uint8Array.of(0, 0, 0, 0, 2, 0, 0, 0x77, 1, 1, 1, 1, 1, 1, 1, 1));
    await new Promise((resolve) => binding.once("close", resolve));
  });
  await sees("#fields").toContain("<sensitive>");
  await sees(".byte").toContain("••");
  await page.click("#row-1");
  await sees(".byte.bad").toBe("77");
  await sees(".error").toContain("the magic number 119");
});

test("large messages, failed calls and cancellations have their rows", async () => {
  const { page, errors, sees } = await pageOf(async () => {
    using jobs = connectJobs(({ label }) => {
      if (label === "fail") throw new RangeError("out of paper");
      return label === "hang" ? new Promise(() => {}) : { rows: [] };
    });
    await jobs.client.run({ ...JOB, data: new Uint8Array(5_000_000).fill(7) });
    await jobs.client.run({ ...JOB, label: "fail" }).catch(() => {});
    await jobs.client.run({ ...JOB, label: "hang" }, { timeout: 20 }).catch(() => {});
    await jobs.client.run(JOB);
  });
  await sees("#heading").toContain("a body of 5,000,048 bytes in a VMO");
  await sees(".row .name").toContain("Jobs.Run failed Jobs.Run Jobs.Run cancel");
  await page.click("#row-2");
  await page.keyboard.press("r");
  await sees(".stack").toContain("RangeError: out of paper\n");
  expect(errors).toEqual([]);
});

test("hostile text stays text, and the policy lets nothing else run or load", async () => {
  const act = (client) => {
    client.say({ text: HOSTILE });
    tap.routeFailed(HOSTILE, HOSTILE, HOSTILE);
  };
  const { page, errors, sees } = await pageOf(act, { from: HOSTILE });
  await sees(".field-value").toContain(
    "</script><img src=x onerror=alert(1)><!-- data -->$&\\u001b[2J\\u009b31m\\u202e",
  );
  await sees(".lane-name").toContain("</script><img");
  expect(await page.locator("body").innerText()).not.toMatch(/(?![\n\t])[\p{Cc}\p{Bidi_Control}\u2028]/u);
  expect([await page.locator("img").count(), await page.locator("script").count(), errors]).toEqual([0, 2, []]);

  const injected = '<script>document.title = "run"</script><img src="data:,"></body>';
  const tampered = await pageOf(act, { edit: (html) => html.replace("</body>", injected) });
  expect(await tampered.page.title()).toBe("trace.html · Zirconia trace");
  expect(tampered.errors).toEqual(new Array(2).fill(expect.stringContaining("Content Security Policy")));
});

test("data of a later format is refused", async () => {
  const { sees } = await pageOf(() => {}, { edit: (html) => html.replace('"version":1', '"version":2') });
  await sees("#notice").toContain("its data is of version 2");
});

test("100,000 messages make only a screenful of elements, and the last can be found and read", async () => {
  const { page, errors, sees } = await pageOf((client) => {
    for (let count = 0; count < 49_999; count++) client.say({ text: `call ${count}` });
    client.say({ text: "x".repeat(60_000) });
  });
  await sees("#count").toBe("100,000 events");
  await page.keyboard.press("End");
  await sees("#heading").toContain("60032 bytes");
  expect(await page.locator("*").count()).toBeLessThan(1500);
  await page.fill("#filter", '49998"');
  await sees("#count").toBe("2 of 100,000 events");
  await sees("#fields").toContain("call 49998");
  expect(errors).toEqual([]);
}, 180_000);
