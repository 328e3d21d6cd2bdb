import { describe, expect, it } from "vitest";
import { children, client, ECHO, packageWith, pair, server } from "../component/realm/support.js";
import { runCli } from "./run-cli.js";

const REALM = "examples/echo-realm/meta/echo_realm.cml";

describe("routes", () => {
  const broken = () =>
    packageWith({
      root: { children: children("server", "client", "absent") },
      server: {
        ...server(),
        program: { runner: "elf", binary: "bin/none" },
        use: [{ event_stream: "started" }],
      },
      client: client("fail"),
    });

  it("lists sound routes", async () => {
    const { code, stdout } = await runCli("routes", REALM);
    expect(code).toBe(0);
    expect(stdout).toMatch(/^ok +echo_client uses protocol fuchsia.examples.Echo from echo_server$/m);
  });

  it("fails for a broken route or a missing manifest, and warns of what could not run", async () => {
    const { code, stderr } = await runCli("routes", broken());
    expect(code).toBe(1);
    expect(stderr.trimEnd().split("\n")).toEqual([
      expect.stringMatching(/^warning: .*server.cml:1: Zirconia does not simulate event_stream/),
      expect.stringMatching(/^warning: server could not be started: .*bin\/none/),
      expect.stringMatching(/^error: absent cannot be resolved/),
      expect.stringMatching(/^error: client cannot use protocol .*add { protocol: .*from: "#server", to: "#client" }/),
      "Components: 4. Routes: 2. Broken: 1.",
    ]);
  });

  it("warns once about a manifest that several components share", async () => {
    const twins = ["a", "b"].map((name) => ({ name, url: "#meta/x.cm" }));
    const x = { include: ["sys/component/realm_builder.shard.cml"], program: { runner: "dart" } };
    const { code, stderr } = await runCli("routes", packageWith({ root: { children: twins }, x }));
    expect([code, ...stderr.match(/^(warning|error).*/gm)]).toEqual([
      0,
      expect.stringContaining('the runner "dart"'),
      expect.stringContaining("realm builder"),
    ]);
  });

  it("checks configuration: a wrong capability is a broken route, and a missing value a warning", async () => {
    const capabilities = [{ config: "C", type: "bool", value: true }];
    const using = (type) =>
      packageWith({ root: { capabilities, use: [{ config: "C", from: "self", key: "k", type }] } });
    expect(await runCli("routes", using("bool"))).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^ok .* config C from root/),
    });
    expect(await runCli("routes", using("int8"))).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: .*key "k": .*used as int8/),
    });
    const root = { config: { k: { type: "bool" } } };
    expect(await runCli("routes", packageWith({ root }))).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('"k": it has no value'),
    });
    expect((await runCli("routes", packageWith({ root }, { "meta/root.json5": { k: true } }))).stderr).not.toContain(
      "warning",
    );
  });

  describe("of nested dictionaries", () => {
    const numbered = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);
    /** Each dictionary holds those that `inner` picks from the earlier ones. The first holds a broken route. */
    function nested(count, inner) {
      const names = numbered("d", count);
      const offer = names
        .slice(1)
        .map((name, index) => ({ dictionary: inner(names.slice(0, index + 1)), from: "self", to: `self/${name}` }));
      offer.push({ protocol: "P", from: "parent", to: "self/d0" });
      return packageWith({
        root: { capabilities: [{ dictionary: names }], offer, expose: [{ dictionary: names.at(-1), from: "self" }] },
      });
    }

    it("prints at most a line for each entry", async () => {
      const { stdout } = await runCli(
        "routes",
        nested(30, (earlier) => earlier),
      );
      expect(stdout.trimEnd().split("\n")).toHaveLength((30 * 29) / 2 - 29 + 1);
    });

    it("finds a broken entry at any depth, and shortens its name", async () => {
      const { code, stdout } = await runCli(
        "routes",
        nested(50, (earlier) => earlier.at(-1)),
      );
      expect([code, stdout]).toEqual([1, "broken      the host uses protocol d49/.../d5/d4/d3/d2/d1/d0/P\n"]);
    });
  });

  it("draws a diagram, in which a file's name stays text", async () => {
    const root = packageWith({ 'a"]b': { ...pair, expose: [] }, server: server(), client: client("fail") });
    expect((await runCli("routes", root.replace("root.cml", 'a"]b.cml'), "--mermaid")).stdout).toBe(`flowchart LR
  subgraph c0["a#34;#93;b"]
    c1["server"]
    c2["client"]
  end
  c1 -->|"${ECHO}"| c2
`);
    expect((await runCli("routes", broken(), "--mermaid")).stdout).toContain(`-.->|"${ECHO}"| c2`);
  });
});
