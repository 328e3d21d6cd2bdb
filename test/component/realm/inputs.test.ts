// What a component is given besides connections: configuration, environment, files and translations.
import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Status } from "zirconia";
import { ConfigError, RealmError } from "zirconia/component";
import { folderWith } from "../manifest/files.js";
import { children, frameworkProgram, program, realmOf, said } from "./support.js";

const text = { type: "string", max_size: 8 };
const collections = [{ name: "kids", durability: "transient" }];

describe("configuration", () => {
  const child = { ...program("config"), config: { open: { ...text, mutability: ["parent"] }, shut: text } };
  const files = { "meta/child.json5": '{ open: "a", shut: "b" }' };

  it.each([true, false])("comes from routes, the values file and the host (inline: %s)", async (inline) => {
    const root = {
      ...program("config"),
      capabilities: [{ config: "a.Loud", type: "bool", value: true }],
      use: [{ config: "a.Loud", from: "self", key: "is_loud", type: "bool" }],
      config: { big: { type: "uint64" }, name: text },
    };
    const values = { "meta/root.json5": '{ big: 18446744073709551615, name: "file" }' };
    const { realm, logs } = await realmOf({ root }, { inline, files: values, config: { "/": { name: "host" } } });
    await realm.run();
    expect(said(logs)).toEqual(["{ big: 18446744073709551615n, name: 'host', isLoud: true }"]);
  });

  it("takes a parent's override where the manifest allows one", async () => {
    const use = [{ protocol: "fuchsia.component.Realm", from: "framework" }];
    const root = { ...frameworkProgram("overrider", "open=x", "shut=y"), use, collections };
    const { realm, logs } = await realmOf({ root, child }, { files });
    await realm.run();
    expect(said(logs).sort()).toEqual([
      "open created",
      `shut ${RealmError.INSTANCE_CANNOT_START}`,
      "{ open: 'x', shut: 'b' }",
    ]);
    expect(logs.join()).toMatch(/"shut": the parent cannot set it/);
  });

  it("lets the host set that of a child which is created later", async () => {
    const config = { "kids:c": { shut: "host" } };
    const { realm, logs } = await realmOf({ root: { collections }, child }, { files, config });
    await realm.run(
      await realm.createChild(".", "kids", { name: "c", url: "#meta/child.cm", config: { open: "mum" } }),
    );
    expect(said(logs)).toEqual(["{ open: 'mum', shut: 'host' }"]);
  });

  it("stops the start if a value is wrong, and refuses one for no component", async () => {
    const manifests = { root: { children: children("child") }, child };
    const { realm, events } = await realmOf(manifests, {
      files,
      config: { child: { shut: "far too long" }, ".": { x: 1 } },
    });
    expect((await realm.run("child")).error).toBeInstanceOf(ConfigError);
    await expect(realm.start("child")).rejects.toThrow('config key "shut"');
    await expect(realm.start()).rejects.toThrow('config key "x"');
    expect(events).toEqual([]);
    await expect(realmOf(manifests, { config: { chlid: {} } })).rejects.toThrow('did you mean "child"?');
    await expect(realmOf(manifests, { config: { "none:c": {} } })).rejects.toThrow("there is no component");
    await expect(realmOf(manifests, { config: { loud: true } })).rejects.toThrow(
      "an object of values for each moniker",
    );
  });
});

it.each([true, false])(
  "gives each component its own environment, from its top level on (inline: %s)",
  async (inline) => {
    const main = `const atLoad = process.env.COLOUR;
    export default async () => { await null; console.log(atLoad, process.env.COLOUR, "PATH" in process.env); };`;
    const coloured = (colour) => ({
      program: { runner: "rust_test_runner", binary: "main", environ: [`COLOUR=${colour}`] },
    });
    const { realm, logs } = await realmOf(
      { root: { children: children("a", "b") }, a: coloured("teal"), b: coloured("a=b") },
      { inline, files: { "main.mjs": main } },
    );
    const running = realm.run("a");
    expect(process.env.COLOUR).toBeUndefined();
    await running;
    await realm.run("b");
    expect(said(logs)).toEqual(["teal teal true", "a=b a=b true"]);
  },
);

describe("files", () => {
  const data = { storage: "data", path: "/data" };
  const offerData = { storage: "data", from: "parent", to: "all" };
  const [notFound, denied] = [String(Status.NOT_FOUND), String(Status.ACCESS_DENIED)];
  const keeper = { ...program("files", "read /data/note", "write /data/note"), use: [data] };

  it.each([true, false])("of the package can be read, and storage written too (inline: %s)", async (inline) => {
    const steps = [
      "read /pkg/data/x",
      "write /pkg/data/x",
      "read /texts/x",
      "write /data/y",
      "read /data/y",
      "read /cache/y",
    ];
    const texts = { directory: "pkg", from: "framework", subdir: "data", path: "/texts", rights: ["r*"] };
    const root = { ...program("files", ...steps), use: [data, texts] };
    const { realm, logs } = await realmOf({ root }, { inline, files: { "data/x": "text" } });
    await realm.run();
    expect(said(logs)).toEqual(["text", denied, "text", "written", ".", notFound]);
  });

  it("in storage are each component's own, and last only in a folder that is named", async () => {
    const twins = ["a", "b"].map((name) => ({ name, url: "#meta/keeper.cm" }));
    const storage = folderWith({});
    const runBoth = async (options) => {
      const { realm, logs } = await realmOf({ root: { children: twins, offer: [offerData] }, keeper }, options);
      for (const name of ["a", "b"]) await realm.run(name);
      await realm.destroy();
      return said(logs).filter((line) => line !== "written");
    };
    expect(await runBoth({ storage })).toEqual([notFound, notFound]);
    expect(readdirSync(storage)).not.toEqual([]);
    expect(await runBoth({ storage })).toEqual(["a", "b"]);
    expect(await runBoth({})).toEqual([notFound, notFound]);
  });

  it.each([
    [false, notFound],
    [true, "kids:c"],
  ])("of a destroyed child stay only with persistent_storage (%s)", async (persistent_storage, expected) => {
    const root = {
      collections: [{ ...collections[0], ...(persistent_storage && { persistent_storage }) }],
      offer: [offerData],
    };
    const { realm, logs } = await realmOf({ root, keeper });
    for (const _ of [1, 2]) {
      await realm.run(await realm.createChild(".", "kids", { name: "c", url: "#meta/keeper.cm" }));
      await realm.destroy("kids:c");
    }
    expect(said(logs)[2]).toBe(expected);
  });

  it("in a routed directory are opened with the rights of the route", async () => {
    const user = (rights, ...steps) => ({
      ...program("files", ...steps),
      use: [{ directory: "shared", path: "/in", rights }],
    });
    const { realm, logs } = await realmOf({
      root: {
        children: children("sharer", "writer", "reader"),
        offer: [offerData, { directory: "shared", from: "#sharer", to: ["#writer", "#reader"] }],
      },
      sharer: {
        ...program("sharer"),
        use: [data],
        capabilities: [{ directory: "shared", path: "/shared", rights: ["rw*"] }],
        expose: [{ directory: "shared", from: "self" }],
      },
      writer: user(["rw*"], "write /in/x"),
      reader: user(["r*"], "write /in/x", "read /in/x"),
    });
    for (const name of ["writer", "reader"]) await realm.run(name);
    expect(said(logs)).toEqual(["written", denied, "writer"]);
  });
});

describe("translations", () => {
  const INTL = JSON.stringify(new URL("../../../dist/entry/intl.js", import.meta.url).href);
  const protocol = "zirconia.intl.Lookup";
  const french = (text) => ({ locale_id: "fr", messages: { 1: text } });

  const manifests = {
    root: {
      children: [
        { name: "client", url: "#meta/client.cm" },
        { name: "server", url: "texts#meta/server.cm" },
      ],
      offer: [{ protocol, from: "#server", to: "#client" }],
    },
    client: { program: { module: "client.mjs" }, use: [{ protocol }] },
  };

  const files = {
    "data/assets/locales/fr/l10n.json": french("du client"),
    "client.mjs": `import { Lookup, LookupProtocol } from ${INTL};
    export default async (context) => {
      const own = (options) => Lookup.create(["fr-CA"], options).value.string(1n).value;
      console.log(own(), "/", own(context));
      const reply = context.svc.connectSync(LookupProtocol).getString({ localeIds: ["fr-CA"], id: 1n });
      await null;
      console.log(reply.value.text, "/", own());
    };`,
    "subpackages/texts/data/assets/locales/fr/l10n.json": french("du serveur"),
    "subpackages/texts/meta/server.cml": {
      program: { module: "server.mjs" },
      capabilities: [{ protocol }],
      expose: [{ protocol, from: "self" }],
    },
    "subpackages/texts/server.mjs": `import { createLookupServer, LookupProtocol } from ${INTL};
    export default ({ outgoing }) => outgoing.addProtocol(LookupProtocol, createLookupServer().value);`,
  };

  it.each([true, false])(
    "each component has its package's translations, and can serve them (inline: %s)",
    async (inline) => {
      const { realm, logs } = await realmOf(manifests, { inline, files });
      expect(await realm.run("client")).toEqual({ reason: "finished" });
      expect(logs).toEqual(["[client][][I] du client / du client", "[client][][I] du serveur / du client"]);
    },
  );
});
