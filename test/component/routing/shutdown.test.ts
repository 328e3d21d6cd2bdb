import { expect, test } from "vitest";
import { shutdownOrder } from "../../../src/component/index.js";
import { children, realm } from "./instance.js";

const needs = (client, server, more) => ({ protocol: `from-${server}`, from: `#${server}`, to: `#${client}`, ...more });
const collections = [{ name: "pool", durability: "transient", allowed_offers: "static_and_dynamic" }];

function order(manifest, dynamic = []) {
  const root = realm({ root: { children: children("a", "b", "c"), collections, ...manifest } });
  for (const name of ["a", "b", "c"]) root.child(name);
  for (const request of dynamic) root.create("pool", { url: "#x", ...request });
  return shutdownOrder(root, root.children.values()).map((wave) =>
    wave
      .map(({ moniker }) => moniker)
      .sort()
      .join(" "),
  );
}

test("unrelated children stop together, before their parent", () => {
  expect(order({})).toEqual(["a b c", "."]);
});

test("clients stop before servers, and weak routes do not count", () => {
  const offer = [needs("c", "b"), needs("b", "a"), needs("a", "c", { dependency: "weak" })];
  expect(order({ offer })).toEqual(["c", "b", "a", "."]);
});

test("a parent stops before the children that it depends on", () => {
  expect(order({ use: [{ protocol: "P", from: "#a" }], offer: [needs("a", "b")] })).toEqual(["c", ".", "a", "b"]);
});

test("a dictionary passes dependencies on", () => {
  const offer = [needs("", "a", { to: "self/d" }), { dictionary: "d", from: "self", to: ["#b", "#c"] }];
  expect(order({ capabilities: [{ dictionary: "d" }], offer })).toEqual(["b c", "a", "."]);
});

test("dynamic children stand between the clients and servers of their collection", () => {
  const offer = [{ service: "S", from: "#pool", to: "#a" }, needs("pool", "b"), needs("b", "c")];
  const dynamic = [{ name: "x" }, { name: "y", offers: [{ protocol: "P", from: "#pool:x" }] }];
  expect(order({ offer }, dynamic)).toEqual(["a", "pool:y", "pool:x", "b", "c", "."]);
});

test("a cycle made by a dynamic offer loses nobody", () => {
  const offer = [{ service: "S", from: "#pool", to: "#a" }];
  expect(order({ offer }, [{ name: "x", offers: [{ protocol: "P", from: "#a" }] }])).toEqual(["b c", ". a pool:x"]);
});

test.each([
  ["strong", ["b c", "pool:x", "a", "."]],
  ["weak", ["a b c", "pool:x", "."]],
])("a %s dynamic offer", (dependency, waves) => {
  expect(order({}, [{ name: "x", offers: [{ protocol: "P", from: "#a", dependency }] }])).toEqual(waves);
});
