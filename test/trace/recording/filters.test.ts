import { describe, expect, test } from "vitest";
import { Binding, bindClient, createEndpoints } from "zirconia";
import { actAs } from "../../../src/binding/index.js";
import { nameFilter } from "../../../src/trace/recording/live/filter.js";
import { Other, Vault } from "../gen/test.trace.js";
import { connectVault, vaultServer } from "../support.js";
import { traced, turn } from "./traced.js";

describe("filters", () => {
  test.each([
    ["fuchsia.examples/Echo", true],
    ["fuchsia.examples.Echo", true],
    ["Echo", true],
    ["fuchsia.examples", true],
    ["Ec*", true],
    ["*", true],
    ["!Other", true],
    ["!Echo", false],
    ["Ech", false],
    ["EchoLauncher", false],
    ["(", false],
  ])("%s: %s", (pattern, passes) => {
    expect(nameFilter([pattern])("fuchsia.examples/Echo")).toBe(passes);
  });

  test("by protocol", () => {
    const { lines } = traced({ protocols: ["Other"] });
    using vault = connectVault();
    const { clientEnd, serverEnd } = createEndpoints(Other);
    using _binding = new Binding(Other, { poke() {} }).bind(serverEnd);
    using other = bindClient(Other, clientEnd);
    vault.client.ping();
    other.poke();
    expect(lines()).toEqual(["request main:client → main:server test.trace/Other.Poke (channel#N)"]);
  });

  test("by component, with what was sent before it had bound its end", async () => {
    const { lines } = traced({ components: ["/core/vault"] });
    using unrelated = connectVault();
    const { clientEnd, serverEnd } = createEndpoints(Vault);
    using client = bindClient(Vault, clientEnd);
    unrelated.client.ping();
    client.ping();
    using _binding = actAs("core/vault", () => new Binding(Vault, vaultServer).bind(serverEnd));
    await turn();
    expect(lines()).toEqual(["request main → core/vault test.trace/Vault.Ping (channel#N)"]);
  });
});
