import * as fs from "node:fs";
import { expect, it, vi } from "vitest";
import { Binding, createEndpoints, Directory, Status } from "zirconia";
import { WRITE_RIGHTS } from "../../../src/svc/index.js";
import { File, Flags } from "../../../src/vfs/gen/fuchsia.io.js";
import { settle } from "../../binding/raw.js";
import { hostNamespace, text } from "../support.js";

it.each([0, 1, 8192, 8193, 600_001])("writes and reads a file of %i bytes", async (size) => {
  const t = hostNamespace({ "data/file": "the old content" });
  const bytes = new Uint8Array(size + 3).map((_, index) => index % 251).subarray(3);
  await t.namespace.writeFile("/data/file", bytes);
  const read = await t.namespace.readFile("/data/file");
  expect(read.constructor).toBe(Uint8Array);
  expect([Buffer.compare(read, bytes), Buffer.compare(fs.readFileSync(t.at("data/file")), bytes)]).toEqual([0, 0]);
  expect([t.namesIn("data"), t.namesIn("pending")]).toEqual([["file"], []]);
});

it("writes text as UTF-8, under the longest name, making directories on the way", async () => {
  const t = hostNamespace();
  const path = `data/a/b/${"n".repeat(255)}`;
  await Promise.all([t.namespace.writeFile(`/${path}`, "é"), t.namespace.writeFile("/data/a/b/second", "")]);
  expect(fs.readFileSync(t.at(path), "utf8")).toBe("é");
});

it("keeps the host's permissions of a file that it replaces", async () => {
  const t = hostNamespace({ "data/key": "" });
  fs.chmodSync(t.at("data/key"), 0o600);
  await t.namespace.writeFile("/data/key", "new");
  expect(fs.statSync(t.at("data/key")).mode & 0o777).toBe(0o600);
});

it("runs the calls for one path in order, even after a failure", async () => {
  const { namespace } = hostNamespace();
  const [missing, , , last] = await Promise.allSettled([
    namespace.readFile("/data/f"),
    namespace.writeFile("/data/f", new Uint8Array(500_000)),
    namespace.writeFile("data/f", "last"),
    namespace.readFile("/data/f"),
  ]);
  expect([missing.status, text(last.value)]).toEqual(["rejected", "last"]);
});

it("opens only so many files at once, and gets through them all", async () => {
  const names = Array.from({ length: 150 }, (_, index) => `pkg/${index}`);
  const { namespace } = hostNamespace(Object.fromEntries(names.map((name) => [name, name])));
  const opened = vi.spyOn(namespace, "openEnd");
  const reads = Promise.all(names.map((name) => namespace.readFile(name)));
  expect(opened).toHaveBeenCalledTimes(64);
  expect((await reads).map(text)).toEqual(names);
});

it.each([
  ["readFile", "/data/none", Status.NOT_FOUND, 'cannot read "/data/none": there is no entry "none"'],
  ["readFile", "/data/d", Status.NOT_FILE, "is a directory"],
  ["readFile", "/data/../other/f", Status.INVALID_ARGS, 'may not contain ".."'],
  ["readFile", undefined, Status.INVALID_ARGS, "must be a string"],
  ["writeFile", "/none/a/f", Status.NOT_FOUND, 'cannot write "/none/a/f"'],
  ["writeFile", "/pkg/f", Status.ACCESS_DENIED, "lacks the right modify_directory"],
  ["writeFile", "/data/d", Status.NOT_FILE, 'cannot write "/data/d"'],
  ["writeFile", "/data/new/", Status.NOT_FILE, "that of a directory"],
  ["writeFile", "/data/d/f/below", Status.NOT_DIR, "is a file"],
  ["writeFile", "/f", Status.NOT_SUPPORTED, "none can be created"],
])("%s(%j) says why it fails, and leaves nothing", async (method, path, status, message) => {
  const t = hostNamespace({ "data/d/f": "" });
  await expect(t.namespace[method](path, "x")).rejects.toMatchObject({
    status,
    message: expect.stringContaining(message),
  });
  expect([t.namesIn("data"), t.namesIn("pending")]).toEqual([["d"], []]);
});

it("refuses content that is not bytes or text, and a file that is too large to hold", async () => {
  const t = hostNamespace({ "data/huge": "" });
  fs.truncateSync(t.at("data/huge"), 2 ** 31);
  await expect(t.namespace.writeFile("/data/f", [1])).rejects.toThrow("must be a Uint8Array or a string");
  await expect(t.namespace.readFile("/data/huge")).rejects.toMatchObject({ status: Status.FILE_BIG });
});

it("shows nothing of a file that is being filled, and drops it when its writer goes", async () => {
  const t = hostNamespace();
  const flags = Flags.PROTOCOL_FILE | Flags.FLAG_MUST_CREATE | WRITE_RIGHTS;
  const end = t.namespace.openEnd(`/data/.zirconia-pending-${"0".repeat(24)}`, flags);
  expect([t.namesIn("data"), t.namesIn("pending")]).toEqual([[], ["0"]]);
  end.close();
  await settle();
  expect(t.namesIn("pending")).toEqual([]);
});

it("goes on after a short write, and unlinks its file on another server whose disk fills", async () => {
  const log = [];
  const file = {
    writeAt: ({ offset }) =>
      log.push(offset) < 3 ? { ok: true, value: { actualCount: 2n } } : { ok: false, error: Status.NO_SPACE },
  };
  const directory = {
    open: ({ path, object }) =>
      (path === "." ? new Binding(Directory, directory) : new Binding(File, file)).bind(object),
    query: () => ({ protocol: new Uint8Array() }),
    unlink: ({ name }) => log.push(name) && { ok: true },
  };
  const { clientEnd, serverEnd } = createEndpoints(Directory);
  new Binding(Directory, directory).bind(serverEnd);
  const { namespace } = hostNamespace();
  namespace.addDirectory("/far", clientEnd);
  await expect(namespace.writeFile("/far/f", "123456")).rejects.toMatchObject({ status: Status.NO_SPACE });
  expect(log).toEqual([0n, 2n, 4n, expect.stringMatching(/^\.zirconia-pending-/)]);
});
