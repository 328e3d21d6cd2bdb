import * as fs from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { Loop } from "zirconia";
import { Storage } from "../../../src/component/storage/index.js";
import { capabilityFolder, componentFolder } from "../../../src/component/storage/layout.js";
import { newTemporaryName } from "../../../src/component/storage/leftovers.js";
import { HostFolder } from "../../../src/vfs/index.js";
import { outcomeOf } from "../../channel/support.js";
import { runModule } from "../../support/programs.js";
import { storageNamespace, temporaryFolder, text } from "../../vfs/support.js";

function open(directory = undefined) {
  const storage = new Storage({ directory, loop: Loop.default });
  onTestFinished(() => storage.close());
  const of = (moniker, provider = ".", name = "data") => storageNamespace(storage, { moniker, provider, name });
  return { storage, of };
}

/** Makes a fresh folder the system's temporary one, until the test ends. */
function ownTmpdir() {
  const folder = temporaryFolder();
  vi.stubEnv("TMPDIR", folder);
  onTestFinished(() => vi.unstubAllEnvs());
  return folder;
}

const filesIn = (folder) =>
  fs.readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());

/** Writes "old" and then begins to write a large file over it, in a process that ends by `ending` halfway. */
const interruptedWrite = (directory, ending) =>
  runModule(`
    import { Loop } from "zirconia";
    import { Storage } from "./dist/component/storage/index.js";
    import { ComponentNamespace } from "./dist/vfs/index.js";
    const storage = new Storage({ directory: ${JSON.stringify(directory)}, loop: Loop.default });
    const namespace = new ComponentNamespace();
    namespace.add("/data", { kind: "directory", open: (request) => storage.open({ moniker: "a", provider: ".", name: "data" }, request) });
    await namespace.writeFile("/data/f", "old");
    class Fatal extends Uint8Array {
      subarray(start, end) {
        if (start > 500_000) ${ending};
        return super.subarray(start, end);
      }
    }
    await namespace.writeFile("/data/f", new Fatal(1_000_000));`);
const KILL = 'process.kill(process.pid, "SIGKILL")';

it("gives every moniker and capability a folder of its own, inside the one that was named", async () => {
  const outer = temporaryFolder();
  const { of } = open(join(outer, "kept"));
  const long = "x".repeat(1000);
  const monikers = [".", "root", "..", "../..", "a", "A", "a/b", "a:b", "a_b", "pending", `1${long}`, `2${long}`];
  const namespaces = [...monikers.map((moniker) => of(moniker)), of("a", "b"), of("a", ".", "cache")];
  for (const [index, namespace] of namespaces.entries()) await namespace.writeFile("/data/f", String(index));
  for (const [index, namespace] of namespaces.entries()) {
    expect([text(await namespace.readFile("/data/f")), await namespace.list("/data")]).toEqual([
      String(index),
      [{ name: "f", kind: "file" }],
    ]);
  }
  expect([fs.readdirSync(outer), filesIn(outer).length]).toEqual([["kept"], namespaces.length]);
});

it("keeps a named folder for the next run, less what was destroyed", async () => {
  const folder = temporaryFolder();
  const first = open(folder);
  for (const moniker of ["a", "a/b"]) await first.of(moniker).writeFile("/data/f", moniker);
  first.storage.destroy("a");
  first.storage.destroy("never-used");
  first.storage.close();
  expect(await outcomeOf(first.of("a/b").readFile("/data/f"))).toBe("BAD_STATE");
  const { of } = open(folder);
  expect([await of("a").list("/data"), text(await of("a/b").readFile("/data/f"))]).toEqual([[], "a/b"]);
  expect(filesIn(folder)).toHaveLength(1);
});

it("makes temporary storage on first use, for its owner only, and removes it on close", async () => {
  const folder = ownTmpdir();
  const listeners = process.listenerCount("exit");
  const [first, second] = [open(), open()];
  expect(fs.readdirSync(folder)).toEqual([]);
  await first.of("a").writeFile("/data/f", "");
  expect(await second.of("a").list("/data")).toEqual([]);
  expect(fs.readdirSync(folder).map((name) => fs.statSync(join(folder, name)).mode & 0o777)).toEqual([0o700, 0o700]);
  for (const { storage } of [first, second]) storage.close();
  expect([fs.readdirSync(folder), process.listenerCount("exit")]).toEqual([[], listeners]);
});

it("does not follow a link that stands for a component's folder", async () => {
  const folder = temporaryFolder();
  const { of } = open(folder);
  await of("a").writeFile("/data/f", "");
  fs.symlinkSync(componentFolder("a"), join(folder, "v1", componentFolder("b")));
  expect(await outcomeOf(of("b").readFile("/data/f"))).toBe("ACCESS_DENIED");
});

it("cannot be read through a package that it lies in", async () => {
  const folder = temporaryFolder({ "data/asset": "" });
  const { storage, of } = open(join(folder, "kept"));
  await of("a").writeFile("/data/f", "");
  const namespace = of("b");
  namespace.add("/pkg", new HostFolder(folder, { loop: Loop.default, isPrivate: (path) => storage.contains(path) }));
  const theirs = `kept/v1/${componentFolder("a")}/${capabilityFolder(".", "data")}`;
  fs.symlinkSync(`${theirs}/f`, join(folder, "link"));
  const paths = ["kept/v1", `${theirs}/f`, `${theirs}/none`, "link", "data/asset"];
  const outcomes = await Promise.all(paths.map((path) => outcomeOf(namespace.readFile(`/pkg/${path}`))));
  expect(outcomes).toEqual([...Array(4).fill("ACCESS_DENIED"), "OK"]);
});

it("says why a folder cannot be used", () => {
  const file = join(temporaryFolder({ file: "" }), "file");
  expect(() => open(file)).toThrow(`cannot keep storage in ${JSON.stringify(file)}`);
  expect(() => open("")).toThrow("not empty");
});

it("has the old content after a kill, and the next run clears up what only the dead process left", async () => {
  const folder = temporaryFolder();
  expect(await interruptedWrite(folder, KILL)).toMatchObject({ code: "SIGKILL" });
  const pending = join(folder, "v1", "pending");
  expect(fs.readdirSync(pending)).toHaveLength(1);
  const kept = ["by-the-user", newTemporaryName(), newTemporaryName().replace(`-${process.pid}-`, `-${process.ppid}-`)];
  for (const name of kept) fs.writeFileSync(join(pending, name), "");
  // An earlier process that had our process id.
  const stale = join(pending, newTemporaryName());
  fs.writeFileSync(stale, "");
  fs.utimesSync(stale, 0, Date.now() / 1000 - process.uptime() - 5);
  expect(text(await open(folder).of("a").readFile("/data/f"))).toBe("old");
  expect(fs.readdirSync(pending).sort()).toEqual(kept.sort());
});

it("removes temporary storage at exit, with that of a process that was killed", async () => {
  const folder = ownTmpdir();
  await interruptedWrite(undefined, KILL);
  expect(fs.readdirSync(folder)).toHaveLength(1);
  expect(await interruptedWrite(undefined, "process.exit(3)")).toMatchObject({ code: 3 });
  expect(fs.readdirSync(folder)).toEqual([]);
});
