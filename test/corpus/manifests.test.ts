import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loadManifest } from "zirconia/component";
import { declarationsOf, exposedBy, namespaceOf, resolveConfig, warningsOf } from "../../src/component/index.js";
import { environOf, runnerOf } from "../../src/component/manifest/index.js";
import { Instance, platform } from "../component/routing/instance.js";
import { corpusPath } from "./corpus.js";

const LOG_SINK = "fuchsia.logger.LogSink";
const sorted = (names) => [...new Set(names)].sort();
const protocols = (ids) => sorted(ids.filter(({ kind }) => kind === "protocol").map(({ name }) => name));
const optionsFor = (corpus) => ({ includeRoot: corpusPath(corpus), includePaths: [corpusPath(corpus, "sdk/lib")] });

describe.each([
  ["manifests", 400],
  ["manifests-today", 17],
])("%s", (corpus, count) => {
  const { manifests } = JSON.parse(readFileSync(corpusPath(corpus, "index.json"), "utf8"));

  test(`the index lists ${count}`, () => expect(manifests).toHaveLength(count));

  test.each(manifests)("$path agrees with the index", ({ path, protocolsUsed, protocolsExposed, children }) => {
    const manifest = loadManifest(corpusPath(corpus, path), optionsFor(corpus));
    expect({
      protocolsUsed: sorted((manifest.use ?? []).flatMap(({ protocol }) => protocol ?? [])),
      protocolsExposed: sorted(
        (manifest.expose ?? []).flatMap(({ protocol, as }) => (protocol ? (as ?? protocol) : [])),
      ),
      children: sorted((manifest.children ?? []).map(({ name }) => name)),
    }).toEqual({ protocolsUsed, protocolsExposed, children });
    expect(protocols(declarationsOf(manifest).uses)).toEqual(protocolsUsed);
    expect(protocols(exposedBy(manifest))).toEqual(protocolsExposed);
  });

  test("those that take only syslog and inspect from the SDK need no include path", () => {
    const plain = manifests.filter(({ includes }) =>
      includes.every((path) => !/^sdk\/lib\/(?!syslog|inspect)/.test(path)),
    );
    expect(plain.length).toBeGreaterThan(count / 2);
    for (const { path, protocolsUsed } of plain) {
      const manifest = loadManifest(corpusPath(corpus, path), { includeRoot: corpusPath(corpus) });
      expect(protocols(declarationsOf(manifest).uses), path).toEqual(expect.arrayContaining(protocolsUsed));
    }
  });
});

test("the .cmx files load, with the services of their sandboxes and shards", () => {
  const root = corpusPath("manifests/cmx-2021");
  const files = readdirSync(`${root}/examples`, { recursive: true }).filter((file) => file.endsWith(".cmx"));
  expect(files).toHaveLength(11);
  for (const file of files) {
    const path = `${root}/examples/${file}`;
    const { include, program, sandbox } = JSON.parse(readFileSync(path, "utf8"));
    const services = sorted([...(sandbox?.services ?? []), ...(include ? [LOG_SINK] : [])]);
    for (const options of [{}, { includeRoot: root }, { includePaths: [root] }]) {
      const manifest = loadManifest(path, options);
      expect(manifest.program).toMatchObject(program);
      expect(sorted(namespaceOf(manifest).map((entry) => entry.path))).toEqual(services.map((name) => `/svc/${name}`));
    }
  }
});

/** Upstream's build renames manifests, so `files` maps the name in a child's URL to its source. */
function upstreamRealm(files, options) {
  return new Instance(
    (url) => loadManifest(corpusPath(files[/\w+(?=\.cm$)/.exec(url.replace("#meta/default", ""))[0]]), options),
    "root.cm",
  );
}

const echo = (realm, programs) => ({
  root: `${realm}/examples/fidl/echo-realm/meta/echo_realm.cml`,
  echo_server: `${programs}/server/meta/server.cml`,
  echo_client: `${programs}/client/meta/client.cml`,
});
const RUST_2022 = "manifests/examples/fidl/rust";
const RUST_TODAY = "manifests-today/examples/fidl/rust_next";

test.each([
  ["2022", echo("manifests", RUST_2022), optionsFor("manifests")],
  ["2022, built-in shards", echo("manifests", RUST_2022), {}],
  ["today", echo("manifests-today", RUST_TODAY), optionsFor("manifests-today")],
  ["today, built-in shards", echo("manifests-today", RUST_TODAY), {}],
  ["today's realm, programs of 2022", echo("manifests-today", RUST_2022), {}],
  ["realm of 2022, today's programs", echo("manifests", RUST_TODAY), {}],
])("the echo realm routes: %s", (_name, files, options) => {
  const root = upstreamRealm(files, options);
  const route = root.child("echo_client").route("fuchsia.examples.Echo");
  expect([route.instance.moniker, route.path]).toEqual(["echo_server", "/svc/fuchsia.examples.Echo"]);
  for (const name of ["echo_client", "echo_server"]) expect(root.child(name).route(LOG_SINK).type).toBe("host");
});

describe.each(["manifests", "manifests-today"])("the examples of %s", (corpus) => {
  const ECHO = "fidl.examples.routing.echo.Echo";
  const examples = "manifests/examples/components";

  test("routing", () => {
    const client = upstreamRealm({
      root: `${corpus}/examples/components/routing/meta/echo_realm.cml`,
      echo_server: `${examples}/routing/echo_server/meta/echo_server.cml`,
      echo_client: `${examples}/routing/echo_client/meta/echo_client.cml`,
    }).child("echo_client");
    expect(client.route(ECHO).instance.moniker).toBe("echo_server");
    expect(client.route(LOG_SINK).type).toBe("host");
    const inspect = client.route("fuchsia.inspect.InspectSink");
    expect(inspect).toMatchObject(corpus === "manifests" ? { type: "failure", expected: true } : { type: "host" });
  });

  test("routing_failed", () => {
    const client = upstreamRealm({
      root: `${corpus}/examples/components/routing_failed/meta/echo_realm.cml`,
      echo_server: `${examples}/routing_failed/echo_server/meta/echo_server.cml`,
      echo_server_bad: `${examples}/routing_failed/echo_server/meta/echo_server_bad.cml`,
      echo_client: `${examples}/routing_failed/echo_client/meta/echo_client.cml`,
    }).child("echo_client");
    expect(client.route(ECHO).message).toContain(
      `echo_realm.cml does not offer protocol "${ECHO}" to "#echo_client" (it has "${ECHO}.oops"); ` +
        `add { protocol: "${ECHO}", from: "#echo_server", to: "#echo_client" } to its "offer"`,
    );
    // This route is whole; it is the server's binary that is missing.
    expect(client.route(`${ECHO}2`).instance.moniker).toBe("echo_server_bad");
  });
});

describe.each([
  ["built-in shards", () => ({})],
  ["the SDK's shards", (file) => optionsFor(file.split("/")[0])],
])("Fuchsia's component examples route with %s", (_name, optionsOf) => {
  const OLD = "manifests/examples/components";
  const NEW = "manifests-today/examples/components";
  const ECHO = "fidl.examples.routing.echo.Echo";
  function example(files) {
    const load = (file) => loadManifest(corpusPath(file), optionsOf(file));
    return new Instance((url) => load(files[/([\w-]+)(#meta\/default)?\.cm$/.exec(url)[1]]), "root.cm");
  }

  test("echo", () => {
    const { program } = example({ root: `${OLD}/echo/rust/meta/echo.cml` }).manifest();
    expect(environOf(program)).toEqual({ FAVORITE_ANIMAL: "Spot" });
  });

  test.each([
    [`${OLD}/services/meta/services.cml`, `${OLD}/services/meta/branch.cml`],
    [`${NEW}/services/meta/services.cml`, `${NEW}/services/rust/meta/branch.cml`],
  ])("services: %s", (file, branchFile) => {
    const root = example({ root: file, branch: branchFile, a: `${OLD}/services/meta/provider-a.cml` });
    root.create("account_providers", { name: "a", url: "#meta/a.cm" });
    const branch = root.child("bank_branch");
    const [{ instance }] = branch.route("fuchsia.examples.services.BankAccount").members;
    expect([instance.moniker, branch.route("fuchsia.component.Realm").type]).toEqual([
      "account_providers:a",
      "framework",
    ]);
    expect(warningsOf(branch.manifest(), platform)).toEqual([]);
  });

  test("routing's integration test", () => {
    const root = example({
      root: `${OLD}/routing/integration_tests/meta/echo_integration_test.cml`,
      echo_server: `${OLD}/routing/echo_server/meta/echo_server.cml`,
    });
    expect([root.route(ECHO).instance.moniker, runnerOf(root.manifest())]).toEqual(["echo_server", "rust_test_runner"]);
  });

  test.each([
    ["storage_example", "data"],
    ["storage_example_unittests", "tmp"],
  ])("%s", (file, name) => {
    expect(example({ root: `${OLD}/storage/meta/${file}.cml` }).route(name)).toMatchObject({ type: "storage", name });
  });

  test("config_from_parent", () => {
    const root = example({ root: `${NEW}/config_from_parent/rust/meta/config_example.cml` });
    expect(resolveConfig(root, platform, { parent: { greeting: "hi" } })).toEqual({ greeting: "hi" });
  });

  test("dictionaries", () => {
    const root = example({
      root: `${NEW}/dictionaries/meta/dynamic_dictionary.cml`,
      "dynamic-dictionary-provider": `${NEW}/dictionaries/meta/dynamic_dictionary_provider.cml`,
    });
    expect(root.route(`${ECHO}-2`)).toMatchObject({ type: "program-dictionary", keys: [{ name: `${ECHO}-2` }] });
    expect(warningsOf(root.manifest(), platform)).toEqual([expect.stringContaining("realm builder")]);
  });
});
