// Built-in replacements for the SDK shards that most manifests include, so that no Fuchsia checkout is needed.

import { BUILT_IN_PREFIX } from "../model/places.js";
import type { Manifest } from "../model/types.js";

const OFFER_DIAGNOSTICS = '{ offer: [{ dictionary: "diagnostics", from: "parent", to: "all" }] }';
const LEGACY_SYSLOG = '{ sandbox: { services: ["fuchsia.logger.LogSink"] } }';

const LOGGING_SHARDS = new Map([
  ["syslog/client.shard.cml", '{ include: ["syslog/use.shard.cml", "syslog/offer.shard.cml"] }'],
  ["syslog/use.shard.cml", '{ use: [{ protocol: "fuchsia.logger.LogSink", from: "parent/diagnostics" }] }'],
  ["syslog/offer.shard.cml", OFFER_DIAGNOSTICS],
  // Console output always goes to the log here, so there is nothing to switch on.
  ["syslog/elf_stdio.shard.cml", '{ include: ["syslog/client.shard.cml"], program: { runner: "elf" } }'],
  ["inspect/client.shard.cml", '{ include: ["inspect/use.shard.cml", "inspect/offer.shard.cml"] }'],
  // Transitional, because a realm from 2022 has never heard of this protocol.
  [
    "inspect/use.shard.cml",
    '{ use: [{ protocol: "fuchsia.inspect.InspectSink", from: "parent/diagnostics", availability: "transitional" }] }',
  ],
  ["inspect/offer.shard.cml", OFFER_DIAGNOSTICS],
  ["syslog/client.shard.cmx", LEGACY_SYSLOG],
  ["diagnostics/syslog/client.shard.cmx", LEGACY_SYSLOG],
]);

const SUITE = "fuchsia.test.Suite";

function testRunner(runner: string): Manifest {
  return { program: { runner }, capabilities: [{ protocol: SUITE }], expose: [{ protocol: SUITE, from: "self" }] };
}

/** The shards of each test runner, under `src/sys/test_runners/`. */
const TEST_RUNNERS = {
  "elf/default": "elf_test_runner",
  "elf/ambient_exec": "elf_test_ambient_exec_runner",
  "elf/create_raw_processes": "elf_test_create_raw_processes_runner",
  "elf/create_raw_processes_ambient_exec": "elf_test_create_raw_processes_ambient_exec_runner",
  "gtest/default": "gtest_runner",
  "gtest/zxtest": "zxtest_runner",
  "gunit/default": "gunit_runner",
  "rust/default": "rust_test_runner",
  "gotests/default": "go_test_runner",
};

// Fuchsia's realm builder is not simulated. These declare what a manifest that includes its shards may refer to.
const REALM_BUILDER: Manifest = {
  children: [{ name: "realm_builder_server", url: "#meta/realm_builder_server.cm" }],
  collections: [{ name: "realm_builder", environment: "#realm_builder_env", durability: "transient" }],
  environments: [{ name: "realm_builder_env", extends: "realm" }],
  use: [{ protocol: "fuchsia.component.Realm", from: "framework" }],
};

const TEST_SHARDS = new Map<string, Manifest>([
  ...Object.entries(TEST_RUNNERS).map(
    ([path, runner]) => [`src/sys/test_runners/${path}.shard.cml`, testRunner(runner)] as const,
  ),
  ["src/sys/test_runners/tmp_storage.shard.cml", { use: [{ storage: "tmp", path: "/tmp" }] }],
  ["src/sys/test_manager/system-test.shard.cml", { facets: { "fuchsia.test": { type: "system" } } }],
  ["sys/testing/elf_test_runner.shard.cml", testRunner("elf_test_runner")],
  ["sys/testing/gtest_runner.shard.cml", testRunner("gtest_runner")],
  ["sys/testing/rust_test_runner.shard.cml", testRunner("rust_test_runner")],
  ["sys/component/realm_builder.shard.cml", REALM_BUILDER],
  ["sys/component/realm_builder_absolute.shard.cml", REALM_BUILDER],
  ["sys/component/realm_builder_subpackage.shard.cml", REALM_BUILDER],
]);

interface BuiltInShard {
  readonly file: string;
  readonly identity: string;
  readonly text: string;
  /** Whether the shard is chosen even if the manifest's package has a file of the same name. */
  readonly beforePackage: boolean;
}

/** The built-in shard that replaces an include, if there is one. */
export function builtInShard(include: string): BuiltInShard | undefined {
  const name = include.replace(/^(\/\/)?sdk\/lib\/|^\/\/(?=src\/)/, "");
  const testShard = TEST_SHARDS.get(name);
  const text = testShard ? JSON.stringify(testShard) : LOGGING_SHARDS.get(name);
  const file = BUILT_IN_PREFIX + name;
  return text === undefined ? undefined : { file, identity: file, text, beforePackage: !testShard };
}

/** Whether a child's URL names the server of Fuchsia's realm builder, which no package here is expected to have. */
export function isRealmBuilderServer(url: string): boolean {
  return url.endsWith("#meta/realm_builder_server.cm");
}
