import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadManifest } from "zirconia/component";
import { environOf, runnerOf, runsBinary } from "../../../../src/component/manifest/index.js";
import { folderWith } from "../files.js";
import { load, mistakes, withShard } from "../load-files.js";

test("a diamond brings its shard once, and the include key goes", () => {
  const child = { name: "c", url: "#meta/c.cm" };
  const manifest = load({
    "main.cml": { include: ["a.cml", "//other/b.cml"] },
    "lib/a.cml": { include: ["d.cml"] },
    "other/b.cml": { include: ["//lib/d.cml"] },
    "lib/d.cml": { children: [child] },
  });
  expect(manifest).toEqual({ children: [child] });
});

test("a cycle is reported where it closes", () => {
  expect(mistakes(withShard({}, '{\n include: [\n"//main.cml"] }'))).toEqual([
    "lib/a.cml:3: include cycle: main.cml -> lib/a.cml -> main.cml",
  ]);
});

test.each([
  ["none.cml", 'cannot find the include "none.cml"'],
  ["../main.cml", "leads out of the folders"],
  ["/a.cml", "leads out of the folders"],
])("%s is refused", (name, message) => {
  expect(mistakes({ "main.cml": { include: [name] } })).toEqual([expect.stringContaining(message)]);
});

test("a package's own shards need no options, but may not link out of it", () => {
  const root = folderWith({
    "p/meta/a.cml": { include: ["b.cml", "//shards/c.cml"] },
    "p/meta/b.cml": { facets: { b: 1 } },
    "p/shards/c.cml": { facets: { c: 2 } },
    "p/meta/leaky.cml": { include: ["link.cml"] },
    "outside.cml": {},
  });
  symlinkSync(join(root, "outside.cml"), join(root, "p/meta/link.cml"));
  expect(loadManifest(join(root, "p/meta/a.cml"))).toEqual({ facets: { b: 1, c: 2 } });
  expect(() => loadManifest(join(root, "p/meta/leaky.cml"))).toThrow("leads out of the package");
});

test("a built-in shard gives way to the manifest's own line and to the include path", () => {
  const include = ["syslog/client.shard.cml"];
  const use = [{ protocol: "fuchsia.logger.LogSink" }];
  expect(load({ "main.cml": { include } }).use).toEqual([{ ...use[0], from: "parent/diagnostics" }]);
  expect(load({ "main.cml": { include, use } }).use).toEqual(use);
  expect(load({ "main.cml": { include }, "lib/syslog/client.shard.cml": { facets: {} } })).toEqual({ facets: {} });
});

test.each([
  ["//src/sys/test_runners/rust/default.shard.cml", "rust_test_runner"],
  ["//src/sys/test_runners/gtest/zxtest.shard.cml", "zxtest_runner"],
  ["//src/sys/test_runners/elf/ambient_exec.shard.cml", "elf_test_ambient_exec_runner"],
  ["//sdk/lib/sys/testing/gtest_runner.shard.cml", "gtest_runner"],
  ["sys/testing/elf_test_runner.shard.cml", "elf_test_runner"],
])("%s is built in, and its runner runs the binary", (name, runner) => {
  const manifest = load({ "main.cml": { include: [name], program: { binary: "a" } } });
  expect([runnerOf(manifest), runsBinary(runner)]).toEqual([runner, true]);
  expect(manifest.expose).toEqual([{ protocol: "fuchsia.test.Suite", from: "self" }]);
});

test("a package's own copy of a test shard is preferred", () => {
  const shard = "src/sys/test_runners/tmp_storage.shard.cml";
  const loadWith = (files) =>
    loadManifest(join(folderWith({ "a.cml": { include: [`//${shard}`] }, ...files }), "a.cml"));
  expect(loadWith({})).toEqual({ use: [{ storage: "tmp", path: "/tmp" }] });
  expect(loadWith({ [shard]: { facets: {} } })).toEqual({ facets: {} });
});

test("the realm builder's shard declares its collection, unless the manifest does", () => {
  const include = ["sys/component/realm_builder.shard.cml"];
  const offer = [{ protocol: "P", from: "parent", to: "#realm_builder" }];
  expect(load({ "main.cml": { include, offer } }).use).toEqual([
    { protocol: "fuchsia.component.Realm", from: "framework" },
  ]);
  const collections = [{ name: "realm_builder", durability: "single_run" }];
  expect(load({ "main.cml": { include, collections } }).collections).toEqual(collections);
});

test("a manifest's environment variable wins over its shard's", () => {
  const { program } = load(
    withShard({ program: { module: "a", environ: ["A=x=1"] } }, { program: { environ: ["A=2", "B="] } }),
  );
  expect(environOf(program)).toEqual({ A: "x=1", B: "" });
});
