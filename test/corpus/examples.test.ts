// Runs Fuchsia's examples from its manifests, unchanged, with our programs. The corpus lacks the manifests of the two FIDL
// tutorials and of config_from_parent's test, so those here are our own, with the same declarations.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { startCli } from "../cli/run-cli.js";
import { folderWith } from "../component/manifest/files.js";
import { compiled } from "../support/programs.js";
import { corpusPath } from "./corpus.js";

const old = (path) => readFileSync(corpusPath("manifests/examples/components", path));
const today = (path) => readFileSync(corpusPath("manifests-today/examples/components", path));
/** A module whose default export is `expression`, in terms of the exports of one of our files of programs. */
const program = (file, expression) =>
  `import * as programs from "${compiled(`test/corpus/examples/programs/${file}.ts`)}";
  export default programs.${expression};`;

const tutorial = (protocol, config) => ({
  "meta/realm.cml": {
    children: ["client", "server"].map((name) => ({ name, url: `#meta/${name}.cm` })),
    offer: [
      { protocol, from: "#server", to: "#client" },
      { dictionary: "diagnostics", from: "parent", to: ["#client", "#server"] },
    ],
  },
  "meta/client.cml": {
    include: ["syslog/client.shard.cml"],
    program: { runner: "elf", binary: "bin/client_bin" },
    use: [{ protocol }],
    config,
  },
  "meta/server.cml": {
    include: ["syslog/client.shard.cml"],
    program: { runner: "elf", binary: "bin/server_bin" },
    capabilities: [{ protocol }],
    expose: [{ protocol, from: "self" }],
  },
});
const strings = (count) => ({ type: "vector", max_count: count, element: { type: "string", max_size: 64 } });

describe.each([
  ["on threads", []],
  ["inline", ["--inline"]],
])("%s", (_, mode) => {
  /** Gives what the programs logged, and the realm's warnings. The run must succeed. */
  async function run(root, ...flags) {
    const { code, stdout, stderr } = await startCli(["run", root, ...flags, ...mode]).exited;
    expect({ code, stderr }, stdout).toEqual({ code: 0, stderr: "" });
    const lines = stdout.trimEnd().split("\n");
    const isWarning = (line) => line.includes("[component_manager]");
    return { said: lines.filter((line) => !isWarning(line)), warnings: lines.filter(isWarning) };
  }

  it("echo greets its arguments and its environment", async () => {
    const folder = folderWith({
      "meta/echo.cml": old("echo/rust/meta/echo.cml"),
      "bin/echo_example_rust.mjs": program("basics", "greeter"),
    });
    expect(await run(`${folder}/meta/echo.cml`)).toEqual({
      said: ["[echo][][I] Hello, Alice, Bob, Spot!"],
      warnings: [],
    });
  });

  it("routing's integration test passes, and ends though its server is idle", async () => {
    const folder = folderWith({
      "meta/test.cml": old("routing/integration_tests/meta/echo_integration_test.cml"),
      "meta/echo_server.cml": old("routing/echo_server/meta/echo_server.cml"),
      "bin/echo_integration_test.mjs": program("basics", "echoTest"),
      "bin/echo_server.mjs": program("basics", "echoServer"),
    });
    expect(await run(`${folder}/meta/test.cml`)).toEqual({
      said: ["[test][][I] passed"],
      warnings: [expect.stringContaining('"hub"')],
    });
  });

  it("storage keeps its data under --storage, and only there", async () => {
    const folder = folderWith({
      "meta/storage.cml": old("storage/meta/storage_example.cml"),
      "meta/unittests.cml": old("storage/meta/storage_example_unittests.cml"),
      "bin/storage_example.mjs": program("basics", "dataCounter"),
      "bin/storage_example_bin_test.mjs": program("basics", "tmpCounter"),
    });
    const kept = ["--storage", `${folder}/kept`];
    const runs = [];
    for (const flags of [kept, kept, []]) runs.push(await run(`${folder}/meta/storage.cml`, ...flags));
    expect(runs).toEqual([1, 2, 1].map((count) => ({ said: [`[storage][][I] run ${count}`], warnings: [] })));
    expect(await run(`${folder}/meta/unittests.cml`)).toEqual({ said: ["[unittests][][I] run 1"], warnings: [] });
  });

  const provider = (name) => old(`services/meta/provider-${name}.cml`);
  it.each([
    [
      "2022",
      {
        "service-examples/meta/services.cml": old("services/meta/services.cml"),
        "service-examples/meta/branch.cml": old("services/meta/branch.cml"),
        "service-examples/meta/provider-a.cml": provider("a"),
        "service-examples/meta/provider-b.cml": provider("b"),
        "service-examples/bin/branch_bin.mjs": program(
          "services",
          'branch((name) => "#meta/provider-" + name + ".cm")',
        ),
        "service-examples/bin/provider_bin.mjs": program("services", "accountProvider"),
      },
    ],
    [
      "today, with the providers of 2022",
      {
        "service-examples/meta/services.cml": today("services/meta/services.cml"),
        "branch/meta/default.cml": today("services/rust/meta/branch.cml"),
        "branch/bin/branch_bin_rust.mjs": program(
          "services",
          'branch((name) => "provider-" + name + "#meta/default.cm")',
        ),
        "provider-a/meta/default.cml": provider("a"),
        "provider-a/bin/provider_bin.mjs": program("services", "accountProvider"),
        "provider-b/meta/default.cml": provider("b"),
        "provider-b/bin/provider_bin.mjs": program("services", "accountProvider"),
      },
    ],
  ])("services of %s finds each account as it appears", async (_, files) => {
    const root = `${folderWith(files)}/service-examples/meta/services.cml`;
    expect(await run(root, "--start", "/core/ffx-laboratory:services/bank_branch")).toEqual({
      said: ["[bank_branch][][I] A has 18", "[bank_branch][][I] B has 37"],
      warnings: [],
    });
  });

  it("config_from_parent takes its greeting from its package, its parent or the command line", async () => {
    const folder = folderWith({
      "meta/config_example.cml": today("config_from_parent/rust/meta/config_example.cml"),
      "meta/config_example.json5": '{ greeting: "World" }',
      "bin/config_from_parent_example_rust.mjs": program("basics", "configured"),
      "meta/parent.cml": {
        include: ["//src/sys/test_runners/rust/default.shard.cml", "syslog/client.shard.cml"],
        program: { binary: "bin/parent" },
        collections: [{ name: "examples", durability: "transient" }],
        use: [{ protocol: "fuchsia.component.Realm", from: "framework" }],
      },
      "bin/parent.mjs": program("basics", "configuringParent"),
    });
    expect((await run(`${folder}/meta/parent.cml`)).said).toEqual([
      "[examples:packaged][][I] Hello, World!",
      "[examples:overridden][][I] Hello, parent component!",
    ]);
    expect(await run(`${folder}/meta/config_example.cml`, "--config", "greeting=you")).toEqual({
      said: ["[config_example][][I] Hello, you!"],
      warnings: [],
    });
  });

  it("dictionaries reaches the protocols that its provider puts in at run time", async () => {
    const folder = folderWith({
      "meta/dictionary.cml": today("dictionaries/meta/dynamic_dictionary.cml"),
      "meta/dynamic-dictionary-provider.cml": today("dictionaries/meta/dynamic_dictionary_provider.cml"),
      "bin/dynamic_dictionary.mjs": program("services", "dictionaryUser"),
      "bin/dynamic_dictionary_provider.mjs": program("services", "dictionaryProvider"),
    });
    expect(await run(`${folder}/meta/dictionary.cml`)).toEqual({
      said: [1, 2, 3].map((index) => `[dictionary][][I] hello ${index}`),
      warnings: [expect.stringMatching(/realm builder/)],
    });
  });

  it("canvas follows the script in its configuration", async () => {
    const folder = folderWith({
      ...tutorial("examples.canvas.baseline.Instance", { script: strings(100) }),
      "bin/client_bin.mjs": program("tutorials", "canvasClient"),
      "bin/server_bin.mjs": program("tutorials", "canvasServer"),
    });
    const script = 'client:script=["-5,0:4,2", "WAIT", "0,-3:9,1", "WAIT"]';
    expect(await run(`${folder}/meta/realm.cml`, "--start", "client", "--config", script)).toEqual({
      said: ["[client][][I] drawn from -5,2 to 4,0", "[client][][I] drawn from -5,2 to 9,-3"],
      warnings: [],
    });
  });

  it("key_value_store writes the files of its package", async () => {
    const folder = folderWith({
      ...tutorial("examples.keyvaluestore.baseline.Store", { write_items: strings(16) }),
      "meta/client.json5": '{ write_items: ["verse", "verse"] }',
      "data/verse.txt": "twelve bytes",
      "bin/client_bin.mjs": program("tutorials", "storeClient"),
      "bin/server_bin.mjs": program("tutorials", "storeServer"),
    });
    expect(await run(`${folder}/meta/realm.cml`, "--start", "client")).toEqual({
      said: ["[server][][I] stored 12 bytes at verse", "[client][][I] written", "[client][][I] error 4"],
      warnings: [],
    });
  });
});
