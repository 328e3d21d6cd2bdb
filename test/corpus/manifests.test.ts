import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loadManifest } from "zirconia/component";
import { declarationsOf, exposedBy, namespaceOf } from "../../src/component/index.js";
import { Instance } from "../component/routing/instance.js";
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
