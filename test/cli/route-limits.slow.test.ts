import { expect, it } from "vitest";
import { packageWith } from "../component/realm/support.js";
import { runCli } from "./run-cli.js";

const numbered = (prefix, length) => Array.from({ length }, (_, index) => `${prefix}${index}`);

it("routes refuses a realm past the limit", async () => {
  const names = numbered("d", 6000);
  const capabilities = [{ dictionary: ["base", "all"] }, { dictionary: names, extends: "self/base" }];
  const offer = [
    { protocol: numbered("P", 100), from: "parent", to: "self/base" },
    { dictionary: names, from: "self", to: "self/all" },
  ];
  const root = packageWith({ root: { capabilities, offer, expose: [{ dictionary: "all", from: "self" }] } });
  expect(await runCli("routes", root)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("more than 500000 entries"),
  });
});
