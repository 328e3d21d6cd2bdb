import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildManifest, exposedBy, loadManifest, namespaceOf, routeExpose } from "../../../src/component/index.js";
import { rightsMask } from "../../../src/component/manifest/index.js";
import { folderWith } from "../manifest/files.js";
import { children, Instance, platform, realm } from "./instance.js";

const serving = (id, more) => ({ capabilities: [{ ...id, ...more }], expose: [{ ...id, from: "self" }] });
const P = { protocol: "P" };
const S = { service: "S" };
const where = (route) => route.message ?? `${route.instance.moniker} ${route.path}`;

/** Routes the use `name` of `client`, whose sibling is `server`. */
function siblings({ offer, use = P, server = serving(P), name = "P", ...root }) {
  const offers = [offer ?? []].flat().map((each) => ({ from: "#server", to: "#client", ...each }));
  const tree = realm({
    root: { children: children("client", "server"), offer: offers, ...root },
    client: { use: [use] },
    server,
  });
  return tree.child("client").route(name);
}

describe("protocols", () => {
  test("go up and down, renamed on the way", () => {
    const root = realm({
      root: {
        children: children("left", "right", "idle"),
        offer: [{ protocol: "B", as: "C", from: "#right", to: "#left" }],
      },
      left: { children: children("client"), offer: [{ protocol: "C", as: "D", from: "parent", to: "all" }] },
      client: { use: [{ protocol: "D" }] },
      right: { children: children("server"), expose: [{ protocol: "A", as: "B", from: "#server" }] },
      server: serving({ protocol: "A" }, { path: "/deep/a" }),
    });
    const route = root.child("left").child("client").route("D");
    expect(where(route)).toBe("right/server /deep/a");
    expect(route.hops.map(({ link }) => link.sourceName)).toEqual(["D", "C", "B", "A", "A"]);
    expect(root.children.has("idle")).toBe(false);
  });

  test("come from a child, self, the framework or the host", () => {
    const root = realm({
      root: {
        children: children("server"),
        capabilities: [{ protocol: "Own" }],
        use: [
          { ...P, from: "#server" },
          { protocol: "Own", from: "self" },
          { protocol: ["fuchsia.component.Realm", "Odd"], from: "framework" },
          { protocol: ["fuchsia.logger.LogSink", "Absent"] },
        ],
      },
      server: serving(P),
    });
    expect(where(root.route("P"))).toBe("server /svc/P");
    expect(where(root.route("Own"))).toBe(". /svc/Own");
    expect(root.route("fuchsia.component.Realm")).toMatchObject({ type: "framework", instance: root });
    expect(root.route("fuchsia.logger.LogSink").capability).toBe(platform.offered[0]);
    expect(where(root.route("Odd"))).toContain('root.cml (use[2]): the framework has no protocol "Odd"');
    expect(where(root.route("Absent"))).toContain('parent of the root, has no protocol "Absent"');
    expect(where(routeExpose(root.child("server"), { kind: "protocol", name: "P" }, platform))).toBe("server /svc/P");
  });

  test("a missing line is quoted", () => {
    expect(where(siblings({}))).toBe(
      'root.cml does not offer protocol "P" to "#client"; add { protocol: "P", from: "#server", to: "#client" } to its "offer"',
    );
    expect(where(siblings({ offer: P, server: {} }))).toBe(
      'server.cml does not expose protocol "P"; add { protocol: "P", from: "self" } to its "expose" and { protocol: "P" } to its "capabilities"',
    );
  });

  test("an offer of another kind, or an expose to the framework, is no route", () => {
    expect(siblings({ offer: { service: "P" } }).reason).toBe("not-offered");
    const server = { capabilities: [P], expose: [{ ...P, from: "self", to: "framework" }] };
    expect(siblings({ offer: P, server }).reason).toBe("not-exposed");
  });

  test("a server that cannot be resolved is the cause", () => {
    expect(where(siblings({ offer: P, server: null }))).toBe("server cannot be resolved: no manifest for #server");
  });

  test("a .cmx server needs no expose", () => {
    const cmx = loadManifest(join(folderWith({ "a.cmx": { program: { binary: "bin/a" } } }), "a.cmx"));
    expect(where(siblings({ offer: P, server: { ...cmx } }))).toBe("server /svc/P");
  });

  test("10,000 levels cost no stack, and endless ones end", () => {
    const relay = buildManifest({ children: children("next"), expose: [{ ...P, from: "#next" }] }, "relay");
    const routeThrough = (levels) => {
      let left = levels;
      const root = new Instance(() => (left-- > 0 ? relay : buildManifest(serving(P), "end")), "");
      return routeExpose(root, { kind: "protocol", name: "P" }, platform);
    };
    const { type, hops } = routeThrough(10_000);
    expect([type, hops.length]).toEqual(["component", 10_001]);
    expect(routeThrough(Number.POSITIVE_INFINITY).reason).toBe("too-long");
  });
});

test.each([
  ["required", { availability: "optional" }, "availability", false],
  ["required", { availability: "same_as_target" }, undefined, undefined],
  ["optional", {}, undefined, undefined],
  ["optional", { availability: "transitional" }, "availability", false],
  ["optional", { from: "void", availability: "optional" }, "void", true],
  ["required", { from: "void", availability: "optional" }, "availability", false],
  ["optional", { from: "#gone", source_availability: "unknown" }, "void", true],
  ["required", { source_availability: "unknown" }, undefined, undefined],
  ["optional", { protocol: "Other" }, "not-offered", false],
  ["transitional", { protocol: "Other" }, "not-offered", true],
])("a %s use of the offer %j fails with %s", (availability, offer, reason, expected) => {
  const route = siblings({ offer: { ...P, ...offer }, use: { ...P, availability } });
  expect([route.reason, route.expected]).toEqual([reason, expected]);
});

test.each([
  ["required", "optional", "availability"],
  ["optional", "optional", undefined],
  ["optional", "transitional", "availability"],
])("same_as_target carries a %s use on to an expose that is %s", (availability, exposed, reason) => {
  const server = { capabilities: [P], expose: [{ ...P, from: "self", availability: exposed }] };
  const route = siblings({ server, offer: { ...P, availability: "same_as_target" }, use: { ...P, availability } });
  expect(route.reason).toBe(reason);
});

describe("storage", () => {
  const use = { storage: "P", path: "/data" };
  const offer = { storage: "disk", as: "P", from: "self" };
  const declared = (from) => [{ storage: "disk", from, backing_dir: "fs", subdir: "b" }];
  const serverWith = (rights) => ({
    capabilities: [{ directory: "fs", path: "/root", rights }],
    expose: [{ directory: "fs", from: "self", subdir: "a" }],
  });

  test("is followed to its backing directory, which must be writable", () => {
    const route = (rights) => siblings({ use, offer, capabilities: declared("#server"), server: serverWith(rights) });
    const { instance, backing, ...rest } = route(["rw*"]);
    expect(rest).toMatchObject({ type: "storage", name: "disk", subdir: "a/b" });
    expect([instance.moniker, where(backing)]).toEqual([".", "server /root"]);
    expect(route(["r*"]).reason).toBe("rights");
    expect(siblings({ use, offer, capabilities: declared("#server") }).reason).toBe("not-exposed");
  });

  test("the host provides storage, and directories to back it, under any name", () => {
    const hosted = siblings({ use, offer: { ...offer, from: "parent" } });
    expect(hosted).toMatchObject({
      type: "storage",
      name: "disk",
      instance: undefined,
      backing: undefined,
      subdir: "",
    });
    const backed = siblings({ use: { ...use, subdir: "ignored" }, offer, capabilities: declared("parent") });
    expect(backed).toMatchObject({ name: "disk", instance: { moniker: "." }, backing: undefined, subdir: "b" });
  });

  test("must be offered", () => expect(siblings({ use }).reason).toBe("not-offered"));
});

describe("directories", () => {
  const D = { directory: "P" };
  const server = {
    capabilities: [{ ...D, path: "/data", rights: ["rw*"] }],
    expose: [{ ...D, from: "self", subdir: "a" }],
  };
  const use = (rights) => ({ ...D, path: "/in", subdir: "c", rights });

  test("subdirectories add up, and the rights are the user's", () => {
    const route = siblings({ server, offer: { ...D, subdir: "b", rights: ["rw*"] }, use: use(["r*"]) });
    expect(route).toMatchObject({ path: "/data", subdir: "a/b/c" });
    expect(route.rights).toEqual(["connect", "enumerate", "traverse", "read_bytes", "get_attributes"]);
  });

  test("rights have fuchsia.io's bits", () => {
    expect([["r*"], ["rw*"], ["execute"], undefined].map(rightsMask)).toEqual([0xd3n, 0x1f7n, 8n, 0x1ffn]);
  });

  test("their keys mean nothing on a protocol", () => {
    const route = siblings({ offer: { ...P, subdir: "a", rights: ["r*"] }, use: { ...P, rights: ["rw*"] } });
    expect(route).toMatchObject({ path: "/svc/P", subdir: "", rights: undefined });
  });

  test("rights cannot grow", () => {
    expect(where(siblings({ server, offer: { ...D, rights: ["r*"] }, use: use(["rw*"]) }))).toContain(
      'root.cml (offer[0]) grants directory "P" only the rights ["r*"], without write_bytes',
    );
    expect(where(siblings({ server, offer: D, use: use(["rx*"]) }))).toContain("server.cml (capabilities[0]) grants");
    expect(siblings({ offer: { directory: "certs", as: "P", from: "parent" }, use: use(["rw*"]) }).reason).toBe(
      "rights",
    );
  });
});

describe("dictionaries", () => {
  const server = {
    capabilities: [{ protocol: "Real" }, { dictionary: "outer" }, { dictionary: "inner" }],
    offer: [
      { protocol: "Real", as: "P", from: "self", to: "self/inner" },
      { protocol: "Gone", from: "void", to: "self/inner", availability: "optional" },
      { dictionary: "inner", from: "self", to: "self/outer" },
    ],
    expose: [{ dictionary: "outer", from: "self" }],
  };
  const offer = { dictionary: "outer", as: "bundle" };
  const from = "parent/bundle/inner";

  test("are opened by the user or on the way", () => {
    expect(where(siblings({ server, offer, use: { ...P, from } }))).toBe("server /svc/Real");
    expect(where(siblings({ server, offer: { ...P, from: "#server/outer/inner" } }))).toBe("server /svc/Real");
  });

  test("a missing entry is quoted", () => {
    expect(where(siblings({ server, offer, name: "Real", use: { protocol: "Real", from } }))).toContain(
      'add { protocol: "Real", from: "self", to: "self/inner" } to its "offer"',
    );
  });

  test("a required dictionary may hold an optional entry", () => {
    const use = { protocol: "Gone", from, availability: "optional" };
    expect(siblings({ server, offer, name: "Gone", use }).reason).toBe("void");
  });

  test("one that is used whole lists its entries", () => {
    const { entries } = siblings({
      server,
      offer,
      name: "inner",
      use: { dictionary: "inner", from: "parent/bundle", path: "/x" },
    });
    expect(entries.map(({ name }) => name)).toEqual(["P", "Gone"]);
    expect(where(entries[0].route())).toBe("server /svc/Real");
  });

  test("one can extend another", () => {
    const capabilities = [{ dictionary: "more", extends: "#server/outer/inner" }];
    expect(where(siblings({ server, capabilities, offer: { ...P, from: "self/more" } }))).toBe("server /svc/Real");
  });

  describe("that extend others", () => {
    const capabilities = [
      { dictionary: "mid", extends: "#server/outer/inner" },
      { dictionary: "top", extends: "self/mid" },
    ];
    const add = (as, to) => ({ protocol: "fuchsia.logger.LogSink", as, from: "parent", to });
    const route = (use, ...added) =>
      siblings({ server, capabilities, offer: [{ dictionary: "top", from: "self" }, ...added], ...use });
    const one = (name) => ({ name, use: { protocol: name, from: "parent/top" } });
    const whole = { name: "top", use: { dictionary: "top", path: "/x" } };

    test("have the entries of every level", () => {
      const added = [add("A", "self/top"), add("B", "self/mid")];
      const sources = ["A", "B", "P"].map((name) => route(one(name), ...added).type);
      expect(sources).toEqual(["host", "host", "component"]);
      const { entries, name, instance } = route(whole, ...added);
      expect(instance.moniker).toBe(".");
      expect([name, ...entries.map((entry) => `${entry.name} ${entry.route().type}`)]).toEqual([
        "top",
        "A host",
        "B host",
        "P component",
        "Gone failure",
      ]);
      expect(route(one("None")).message).toContain('to: "self/top" }');
    });

    test.each([
      ["the key itself", one("P"), add("P", "self/mid")],
      ["another key", one("Other"), add("P", "self/top")],
      ["the whole dictionary", whole, add("P", "self/top")],
      ["a key of another kind", one("P"), { directory: "certs", as: "P", from: "parent", to: "self/top" }],
    ])("a collision breaks the route of %s", (_name, use, added) => {
      expect(route(use, added, add("Other", "self/top"))).toMatchObject({
        reason: "key-collision",
        expected: false,
        message: expect.stringMatching(/root.cml.* adds the key "P", but extends dictionary "inner" \(server.cml/),
      });
    });

    test("one manifest may collide in one instance and not in another", () => {
      const base = (as) => ({
        children: children("x"),
        capabilities: [{ dictionary: "d" }],
        offer: [add(as, "self/d"), { dictionary: "d", from: "self", to: "#x" }],
      });
      const x = {
        capabilities: [{ dictionary: "e", extends: "parent/d" }],
        offer: [add("A", "self/e")],
        use: [{ protocol: "A", from: "self/e" }],
      };
      const manifests = { root: { children: children("good", "bad") }, good: base("B"), bad: base("A"), x };
      const built = Object.fromEntries(
        Object.entries(manifests).map(([name, each]) => [`#${name}`, buildManifest(each, name)]),
      );
      const root = new Instance((url) => built[url], "#root");
      const reasons = ["good", "bad", "good"].map((name) => root.child(name).child("x").route("A").reason);
      expect(reasons).toEqual(["not-offered", "key-collision", "not-offered"]);
    });

    test("the host's keys collide too, and extending oneself ends", () => {
      const offer = [{ ...P, from: "self/d" }, add("fuchsia.logger.LogSink", "self/d")];
      const reason = (base) => siblings({ offer, capabilities: [{ dictionary: "d", extends: base }] }).reason;
      expect(["parent/diagnostics", "self/d", "parent/none"].map(reason)).toEqual([
        "key-collision",
        "too-long",
        "not-provided",
      ]);
    });
  });

  describe("that a program serves", () => {
    const server = serving({ dictionary: "d" }, { path: "/svc/Router" });
    const served = { type: "program-dictionary", name: "d", path: "/svc/Router", instance: { moniker: "server" } };

    test("end at the program, with the keys to look up", () => {
      const offer = { directory: "Real", as: "P", from: "#server/d/inner", subdir: "a" };
      const route = siblings({ server, offer, use: { directory: "P", path: "/p", rights: ["connect"], subdir: "b" } });
      const keys = [
        { kind: "dictionary", name: "inner" },
        { kind: "directory", name: "Real" },
      ];
      expect(route).toMatchObject({ ...served, keys, subdir: "a/b", rights: ["connect"] });
      const whole = siblings({ server, offer: { dictionary: "d", as: "P" }, use: { dictionary: "P", path: "/p" } });
      expect(whole).toMatchObject({ ...served, keys: [] });
    });

    test("can be extended", () => {
      const capabilities = [{ dictionary: "P", extends: "#server/d" }];
      const route = (use) => siblings({ server, capabilities, offer: { dictionary: "P", from: "self" }, use });
      expect(route({ ...P, from: "parent/P" })).toMatchObject({ ...served, keys: [{ name: "P" }] });
      expect(route({ dictionary: "P", path: "/p" })).toMatchObject({ type: "dictionary", entries: [], served });
    });

    test("provide no storage", () => {
      const capabilities = [{ storage: "P", from: "#server/d", backing_dir: "fs" }];
      const route = siblings({
        server,
        capabilities,
        offer: { storage: "P", from: "self" },
        use: { storage: "P", path: "/p" },
      });
      expect(route.message).toBe('dictionary "d" is served by a program, so it cannot provide storage');
    });
  });

  test("a loop ends", () => {
    const loop = [
      { ...P, from: "self/d" },
      { ...P, from: "self/d", to: "self/d" },
    ];
    expect(siblings({ capabilities: [{ dictionary: "d" }], offer: loop }).reason).toBe("too-long");
  });
});

describe("collections and services", () => {
  const manifests = {
    root: {
      children: children("client", "server"),
      collections: [{ name: "pool", durability: "transient", allowed_offers: "static_and_dynamic" }],
      offer: [
        { ...S, from: ["#pool", "#server"], to: "#client" },
        { protocol: "fuchsia.logger.LogSink", from: "parent", to: "#pool" },
      ],
      use: [{ ...S, from: "#pool" }],
    },
    client: { use: [S] },
    server: serving(S),
    provider: serving(P),
    worker: { use: [{ protocol: ["P", "fuchsia.logger.LogSink"] }] },
  };

  test("an aggregate has the sources that expose the service now", () => {
    const root = realm(manifests);
    expect(root.route("S")).toMatchObject({ type: "aggregate", members: [] });
    root.create("pool", { name: "a", url: "#server" });
    root.create("pool", { name: "b", url: "#worker" });
    expect(root.child("client").route("S").members.map(where).sort()).toEqual(["pool:a /svc/S", "server /svc/S"]);
  });

  test("a dynamic child gets its collection's offers and its own", () => {
    const root = realm(manifests);
    root.create("pool", { name: "p", url: "#provider" });
    const lucky = root.create("pool", { name: "a", url: "#worker", offers: [{ ...P, from: "#pool:p" }] });
    const other = root.create("pool", { name: "b", url: "#worker" });
    expect(where(lucky.route("P"))).toBe("pool:p /svc/P");
    expect(other.route("fuchsia.logger.LogSink").type).toBe("host");
    expect(where(other.route("P"))).toContain('to: "#pool" }');
    const offers = [
      { protocol: "Q", from: "parent" },
      { service: "P", from: "parent" },
    ];
    expect(root.create("pool", { name: "c", url: "#worker", offers }).route("P").reason).toBe("not-offered");
    root.children.delete("pool:p");
    expect(lucky.route("P").reason).toBe("unresolved");
  });
});

test.each([
  [{ event_stream: "P" }, "event_stream capabilities"],
  [{ ...P, from: "debug" }, "the debug protocols"],
])("%j loads, and fails when routed", (use, what) => {
  expect(siblings({ use })).toMatchObject({
    reason: "unsupported",
    message: expect.stringContaining(`not simulate ${what}`),
  });
});

test("the built-in shard asks for the dictionary, and looks at no sibling until the advice is read", () => {
  const root = realm({ root: { children: children("a", "b") }, a: { include: ["syslog/client.shard.cml"] }, b: {} });
  const route = root.child("a").route("fuchsia.logger.LogSink");
  expect(root.children.has("b")).toBe(false);
  expect(route.message).toContain('add { dictionary: "diagnostics", from: "parent", to: "#a" }');
});

test("the namespace holds only what is used at a path", () => {
  const use = [{ protocol: ["A", "B"] }, { protocol: "A", numbered_handle: 1 }, { ...S, path: "/s" }, { runner: "r" }];
  const manifest = buildManifest(
    { use, children: children("a", "b"), expose: [{ ...S, as: "T", from: ["#a", "#b"] }] },
    "m",
  );
  expect(namespaceOf(manifest).map(({ path }) => path)).toEqual(["/svc/A", "/svc/B", "/s"]);
  expect(exposedBy(manifest)).toEqual([{ kind: "service", name: "T" }]);
});
