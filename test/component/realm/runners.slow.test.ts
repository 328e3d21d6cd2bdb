import { describe, expect, it } from "vitest";
import { testRunnerRules } from "./runner-rules.js";
import { realmOf, server } from "./support.js";

describe("components on threads", () => testRunnerRules(false));

it("names the program on a thread whose top level never finishes", async () => {
  const files = { "main.mjs": "await new Promise(() => {});" };
  const { realm } = await realmOf({ root: { program: { module: "main.mjs" } } }, { inline: false, files });
  expect((await realm.run()).error.message).toMatch(/main\.mjs awaits a promise/);
});

it("starts and destroys a realm 2,000 deep", async () => {
  const level = (depth) => ({ children: [{ name: "c", url: `#meta/${depth + 1}.cm`, startup: "eager" }] });
  const levels = Object.fromEntries(Array.from({ length: 2000 }, (_, depth) => [depth || "root", level(depth)]));
  const { realm, events } = await realmOf({ ...levels, 2000: server() });
  await realm.start();
  await realm.destroy();
  expect(events).toHaveLength(4002);
});
