import { join } from "node:path";
import { expect, test } from "vitest";
import { buildManifest, loadManifest, warningsOf } from "../../../src/component/index.js";
import { folderWith } from "../manifest/files.js";
import { children, platform } from "./instance.js";

const warnings = (manifest) => warningsOf(buildManifest({ children: children("a", "b"), ...manifest }, "m"), platform);
const elf = (more) => ({ program: { runner: "elf", binary: "bin/a", ...more } });
const storage = { storage: "s", from: "parent", backing_dir: "d" };

test.each([
  [{ program: { runner: "dart", data: "x" } }, 'the runner "dart"'],
  [{ program: { binary: "a" }, use: [{ runner: "starnix_test_runner" }] }, 'the runner "starnix_test_runner"'],
  [elf({ main_process_critical: "true" }), '"program.main_process_critical"'],
  [elf({ forward_stdout_to: "none" }), '"program.forward_stdout_to"'],
  [{ use: [{ event_stream: ["started", "stopped"] }] }, "event_stream capabilities"],
  [{ offer: [{ runner: "r", from: "parent", to: ["#a", "#b"] }] }, "runner capabilities"],
  [{ capabilities: [{ resolver: "r", path: "/r" }] }, "resolver capabilities"],
  [{ use: [{ protocol: "P", from: "debug" }] }, "the debug protocols"],
  [{ use: [{ protocol: "P", numbered_handle: 1 }] }, '"numbered_handle"'],
  [{ use: [{ protocol: "fuchsia.inspect.InspectSink" }] }, "Inspect"],
  [{ expose: [{ directory: "hub", from: "framework" }] }, 'the framework\'s directory "hub"'],
  [{ expose: [{ protocol: "P", from: "#a", to: "framework" }] }, 'exposing to "framework"'],
  [
    { capabilities: [{ dictionary: "d" }], use: [{ protocol: "Admin", from: "#d" }] },
    'protocol "Admin", which is derived',
  ],
  [{ capabilities: [storage] }, 'keeping storage "s" in its "backing_dir"'],
  [{ capabilities: [{ protocol: "P", delivery: "on_readable" }] }, "delivery"],
  [{ children: [{ name: "a", url: "#a", on_terminate: "reboot" }] }, "on_terminate"],
  [{ environments: [{ name: "e", runners: [{ runner: "r", from: "parent" }] }] }, 'the runner "r" in the environment'],
  [{ facets: { "fuchsia.test": {}, mine: 1 } }, 'the facet "fuchsia.test"'],
  [{ include: ["sys/component/realm_builder.shard.cml"] }, "Fuchsia's realm builder"],
])("%j gets one warning", (manifest, what) => {
  expect(warnings(manifest)).toEqual([expect.stringContaining(`: Zirconia does not simulate ${what}`)]);
});

test("what is simulated gets none", () => {
  const manifest = {
    include: ["syslog/client.shard.cml", "inspect/client.shard.cml", "//src/sys/test_runners/gtest/default.shard.cml"],
    program: { binary: "a", args: [], environ: [], forward_stderr_to: "log", use_next_vdso: "false", lifecycle: {} },
    capabilities: [{ dictionary: "d", path: "/d" }],
    use: [
      { config: "C", key: "k", type: "bool" },
      { protocol: "fuchsia.component.Realm", from: "framework" },
    ],
  };
  expect(warnings(manifest)).toEqual([]);
});

test("a value that does not fit its own type gets one", () => {
  expect(warnings({ capabilities: [{ config: "C", type: "bool", value: 1 }] })).toEqual([
    'm (capabilities[0]): the value of config "C" must be true or false, not 1',
  ]);
});

test("so does each part of a .cmx sandbox that is left out", () => {
  const file = join(folderWith({ "a.cmx": '{ sandbox: { services: ["P"], dev: [],\n features: ["x"] } }' }), "a.cmx");
  expect(warningsOf(loadManifest(file), platform)).toEqual([
    `${file}:2: Zirconia does not simulate "sandbox.features"`,
  ]);
});
