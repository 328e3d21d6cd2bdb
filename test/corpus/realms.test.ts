// Runs upstream's manifests, unchanged, with our programs.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { Status } from "zirconia";
import { loadManifest, Realm } from "zirconia/component";
import { runCli, startCli } from "../cli/run-cli.js";
import { folderWith } from "../component/manifest/files.js";
import { compiled } from "../support/programs.js";
import { corpusPath } from "./corpus.js";

const example = (path) => JSON.stringify(compiled(`examples/${path}`));
const SERVER = `export { default } from ${example("echo-server/bin/echo_server.ts")};`;
const CLIENT = `export { default } from ${example("echo-client/bin/echo_client.ts")};`;
const TUTORIAL = [
  "[echo_server][][I] Running echo server",
  "[echo_server][][I] Incoming connection for fuchsia.examples.Echo",
  "[echo_client][][I] Got response: hello",
  "[echo_client][][I] Got event: hi",
];

/** Lays manifests out as Fuchsia's build would, each with a program under the name that it asks for. */
function packages(layout) {
  const files = {};
  for (const [path, [source, code]] of Object.entries(layout)) {
    files[path] = readFileSync(corpusPath(source));
    if (code) files[`${path.split("/meta/")[0]}/${loadManifest(corpusPath(source)).program.binary}.mjs`] = code;
  }
  return folderWith(files);
}

it.each([
  ["manifests", "rust"],
  ["manifests", "hlcpp"],
  ["manifests-today", "rust_next"],
])("runs the echo tutorial of %s, with its %s manifests", async (age, language) => {
  const at = `${age}/examples/fidl`;
  const folder = packages({
    "echo/meta/echo_realm.cml": [`${at}/echo-realm/meta/echo_realm.cml`],
    "echo/meta/echo_server.cml": [`${at}/${language}/server/meta/server.cml`, SERVER],
    "echo/meta/echo_client.cml": [`${at}/${language}/client/meta/client.cml`, CLIENT],
  });
  const root = ["fuchsia-pkg://fuchsia.com/echo#meta/echo_realm.cm", "--package-path", folder];
  expect((await runCli("routes", ...root)).code).toBe(0);
  for (const mode of [[], ["--inline"]]) {
    const result = await startCli(["run", ...root, "--start", "echo_client", ...mode]).exited;
    expect(result).toEqual({ code: 0, stdout: `${TUTORIAL.join("\n")}\n`, stderr: "" });
  }
});

it("launches the .cmx manifests of 2021", async () => {
  const at = "manifests/cmx-2021/examples/fidl/rust";
  const folder = packages({
    "server/meta/echo_server.cmx": [`${at}/server/server.cmx`, SERVER],
    "client/meta/echo_client.cmx": [`${at}/client/client.cmx`, CLIENT],
  });
  const urls = ["client", "server"].map((name) => `fuchsia-pkg://fuchsia.com/${name}#meta/echo_${name}.cmx`);
  const result = await startCli(["launch", ...urls, "fuchsia.examples.Echo", "--package-path", folder]).exited;
  expect(result).toEqual({ code: 0, stdout: `${TUTORIAL.join("\n")}\n`, stderr: "" });
});

const PROBE = `import { Echo } from ${example("echo-library/gen/fuchsia.examples.ts")};
export default async ({ svc, log }) => {
  for (const name of ["Echo", "Echo2"]) {
    log((await svc.connect(Echo, { path: "fidl.examples.routing.echo." + name }).$.closed).status);
  }
};`;

// Today's children are not in the corpus, so those of 2022 stand in for them.
it.each([
  ["manifests", (name) => `components-routing-failed-example/meta/${name}.cml`],
  ["manifests-today", (name) => `${name}/meta/default.cml`],
])("shows why routing_failed of %s fails", async (age, placeOf) => {
  const at = "examples/components/routing_failed";
  const folder = packages({
    "root/meta/echo_realm.cml": [`${age}/${at}/meta/echo_realm.cml`],
    [placeOf("echo_client")]: [`manifests/${at}/echo_client/meta/echo_client.cml`, PROBE],
    [placeOf("echo_server")]: [`manifests/${at}/echo_server/meta/echo_server.cml`, SERVER],
    [placeOf("echo_server_bad")]: [`manifests/${at}/echo_server/meta/echo_server_bad.cml`],
  });
  const root = `${folder}/root/meta/echo_realm.cml`;
  const notOffered = /echo_realm\.cml does not offer protocol "fidl\.examples\.routing\.echo\.Echo" to "#echo_client"/;
  const noBinary =
    /echo_server_bad (cannot|could not) be started: .* has no "bin\/routing_failed_echo_server_oops\.ts"/;

  const logs = [];
  await using realm = await Realm.create(root, { onLog: (record) => logs.push(record) });
  await realm.run("echo_client");
  expect(logs.filter(({ moniker }) => moniker === "echo_client").map(({ message }) => message)).toEqual([
    expect.stringMatching(notOffered),
    String(Status.NOT_FOUND),
    expect.stringMatching(/echo_server_bad cannot be started$/),
    String(Status.NOT_FOUND),
  ]);
  expect(logs.filter(({ text }) => /^\[echo_server_bad].* has no "bin\/\w+_oops\.ts"/.test(text))).toHaveLength(1);

  const { code, stderr } = await runCli("routes", root);
  expect(code).toBe(1);
  expect(stderr).toMatch(notOffered);
  expect(stderr).toMatch(noBinary);
});
