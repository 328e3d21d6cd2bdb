import { expect, test } from "vitest";
import { packageWith } from "../component/realm/support.js";
import { runCli } from "./run-cli.js";

/** A child that uses `uses` protocols from the far end of a chain of 1,000 dictionaries. */
function chain(uses: number) {
  const protocol = Array.from({ length: uses }, (_, index) => `P${index}`);
  const extenders = Array.from({ length: 1000 }, (_, at) => ({ dictionary: `d${at + 1}`, extends: `self/d${at}` }));
  return packageWith({
    root: {
      capabilities: [{ dictionary: "d0" }, ...extenders],
      children: [{ name: "user", url: "#meta/user.cm" }],
      offer: [
        { protocol, from: "void", to: "self/d0", availability: "optional" },
        { dictionary: "d1000", from: "self", to: "#user" },
      ],
    },
    user: { use: [{ protocol, from: "parent/d1000", availability: "optional" }] },
  });
}

test("routes follows a long chain of extends, and refuses many uses of it after 200,000 hops", async () => {
  expect(await runCli("routes", chain(2))).toMatchObject({ code: 0, stderr: expect.stringContaining("Routes: 2.") });
  expect(await runCli("routes", chain(200))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("hops, which is the limit for a check"),
  });
});
