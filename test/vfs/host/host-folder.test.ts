import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { bindClient, bindSyncClient, createEndpoints, Directory, Rights, ZxEvent } from "zirconia";
import { READ_RIGHTS, WRITE_RIGHTS } from "../../../src/svc/index.js";
import { File, Flags, SeekOrigin, VmoFlags } from "../../../src/vfs/gen/fuchsia.io.js";
import { outcomeOf, own } from "../../channel/support.js";
import { openAs, openStatus, outcome, take } from "../../svc/support.js";
import { hostNamespace, text } from "../support.js";

const READ_WRITE = READ_RIGHTS | WRITE_RIGHTS;
const NEW_FILE = Flags.PROTOCOL_FILE | Flags.FLAG_MAYBE_CREATE | READ_WRITE;
const NEW_DIRECTORY = Flags.PROTOCOL_DIRECTORY | Flags.FLAG_MAYBE_CREATE | READ_WRITE;

function setUp(files = {}) {
  const t = hostNamespace({
    "data/note": "hello",
    "data/d/inner": "inner",
    "other/secret": "secret",
    "pkg/a": "a",
    ...files,
  });
  const connect = (path) => own(bindClient(Directory, t.namespace.open(path)));
  return { ...t, connect, data: connect("/data"), onDisk: (path) => fs.readFileSync(t.at(path), "utf8") };
}

const read = async (file, count = 100n) => text((await file.read({ count })).value.data);
const write = (file, data) => file.write({ data: Buffer.from(data) });
const unlink = async (directory, name, options = {}) => outcome(await directory.unlink({ name, options }));
async function rename(from, src, to, dst) {
  return outcome(await from.rename({ src, dstParentToken: (await to.getToken()).token, dst }));
}

describe("a file", () => {
  it("is read and written at a seek offset that a clone does not share", async () => {
    const t = setUp();
    const file = openAs(File, t.data, "note", READ_WRITE);
    expect(await read(file, 2n)).toBe("he");
    expect(await write(file, "LL")).toEqual({ ok: true, value: { actualCount: 2n } });
    await file.writeAt({ data: Buffer.from("!"), offset: 6n });
    expect(text((await file.readAt({ count: 2n, offset: 1n })).value.data)).toBe("eL");
    const { clientEnd, serverEnd } = createEndpoints(File);
    file.clone({ request: serverEnd });
    expect([await read(file), await read(file), outcome(await file.close())]).toEqual(["o\0!", "", "OK"]);
    expect(await read(own(bindClient(File, clientEnd)))).toBe("heLLo\0!");
  });

  it("seeks from the start, the offset and the end, but not before the start", async () => {
    const file = openAs(File, setUp().data, "note", 0n);
    const seek = async (origin, offset) => (await file.seek({ origin, offset })).value?.offsetFromStart;
    const { START, CURRENT, END } = SeekOrigin;
    const offsets = [await seek(START, 9n), await seek(CURRENT, -2n), await seek(END, -1n), await seek(END, -6n)];
    expect([...offsets, await seek(CURRENT, 0n)]).toEqual([9n, 7n, 4n, undefined, 4n]);
  });

  it("appends, truncates and resizes", async () => {
    const t = setUp();
    const file = openAs(File, t.data, "note", READ_WRITE | Flags.FILE_APPEND);
    await write(file, "!");
    expect([t.onDisk("data/note"), await file.describe()]).toEqual(["hello!", { isAppend: true }]);
    expect(outcome(await file.setFlags({ flags: Flags.PERM_EXECUTE }))).toBe("INVALID_ARGS");
    await file.setFlags({ flags: 0n });
    await file.resize({ length: 2n });
    await write(file, "?");
    expect(t.onDisk("data/note")).toBe("he\0\0\0\0?");
    await openStatus(t.data, "note", READ_WRITE | Flags.FILE_TRUNCATE);
    expect(t.onDisk("data/note")).toBe("");
  });

  it("refuses counts and offsets that are too large", async () => {
    const file = openAs(File, setUp().data, "note", READ_WRITE);
    const huge = 2n ** 64n - 1n;
    expect([await file.read({ count: 8192n }), await file.read({ count: 8193n })].map(outcome)).toEqual([
      "OK",
      "OUT_OF_RANGE",
    ]);
    expect((await file.readAt({ count: 1n, offset: huge })).value.data).toHaveLength(0);
    const replies = [await file.writeAt({ data: Buffer.from("x"), offset: huge }), await file.resize({ length: huge })];
    expect(replies.map(outcome)).toEqual(["FILE_BIG", "FILE_BIG"]);
  });

  it("allows only what the connection has the rights for", async () => {
    const t = setUp();
    const file = openAs(File, t.data, "note", 0n);
    const data = Buffer.from("x");
    const replies = await Promise.all([
      file.read({ count: 0n }),
      file.readAt({ count: 1n, offset: 0n }),
      file.write({ data }),
      file.writeAt({ data, offset: 0n }),
      file.resize({ length: 0n }),
      file.updateAttributes({ modificationTime: 0n }),
      file.getAttributes({ query: 1n }),
      file.getBackingMemory({ flags: VmoFlags.READ }),
      file.getBackingMemory({ flags: VmoFlags.WRITE }),
    ]);
    expect(replies.map(outcome)).toEqual([...Array(6).fill("BAD_HANDLE"), ...Array(3).fill("ACCESS_DENIED")]);
    expect(t.onDisk("data/note")).toBe("hello");
  });

  it("gives the attributes that are asked for, and takes new times", async () => {
    const file = openAs(File, setUp().data, "note", READ_WRITE);
    await file.updateAttributes({ modificationTime: 5_000_000_000n });
    expect((await file.getAttributes({ query: 0x97n })).value).toEqual({
      mutableAttributes: { modificationTime: 5_000_000_000n },
      immutableAttributes: { protocols: 4n, abilities: 0x36n, contentSize: 5n, linkCount: 1n },
    });
    expect(outcome(await file.updateAttributes({ uid: 0 }))).toBe("NOT_SUPPORTED");
  });

  it("is copied into a VMO with only the rights that are asked for", async () => {
    const file = openAs(File, setUp().data, "note", READ_WRITE);
    using vmo = (await file.getBackingMemory({ flags: VmoFlags.READ })).value.vmo;
    expect([text(vmo.read()), vmo.rights & Rights.WRITE]).toEqual(["hello", 0]);
    expect(outcome(await file.getBackingMemory({ flags: VmoFlags.SHARED_BUFFER }))).toBe("NOT_SUPPORTED");
  });

  it("answers a blocking client on the server's own thread", () => {
    using file = bindSyncClient(File, setUp().namespace.openEnd("/data/note", READ_RIGHTS));
    expect(text(file.read({ count: 9n }).value.data)).toBe("hello");
  });

  it.runIf(process.platform === "linux")("lets go of its descriptor when its folder is released", async () => {
    const t = setUp();
    const target = (name) => fs.existsSync(`/proc/self/fd/${name}`) && fs.readlinkSync(`/proc/self/fd/${name}`);
    const descriptors = () => fs.readdirSync("/proc/self/fd").filter((name) => target(name) === t.at("data/note"));
    await openStatus(t.data, "note", READ_RIGHTS);
    await openStatus(t.data, "note", Flags.PROTOCOL_NODE);
    expect(descriptors()).toHaveLength(2);
    t.namespace.remove("/data");
    expect(descriptors()).toEqual([]);
  });
});

describe("opening", () => {
  it.each([
    ["none", READ_RIGHTS, "NOT_FOUND"],
    ["none/new", NEW_FILE, "NOT_FOUND"],
    ["note/", READ_RIGHTS, "NOT_DIR"],
    ["note/below", READ_RIGHTS, "NOT_DIR"],
    ["note", Flags.PROTOCOL_DIRECTORY, "NOT_DIR"],
    ["note", Flags.PROTOCOL_SERVICE, "WRONG_TYPE"],
    ["d", Flags.PROTOCOL_FILE, "NOT_FILE"],
    ["note", NEW_FILE | Flags.FLAG_MUST_CREATE, "ALREADY_EXISTS"],
    ["note", READ_RIGHTS | Flags.FILE_TRUNCATE, "INVALID_ARGS"],
    ["note", READ_WRITE | Flags.FILE_TRUNCATE | Flags.PROTOCOL_NODE, "INVALID_ARGS"],
    ["note", Flags.PERM_EXECUTE, "ACCESS_DENIED"],
    ["new/", NEW_FILE, "NOT_DIR"],
    ["new", NEW_FILE | NEW_DIRECTORY, "INVALID_ARGS"],
    ["new", Flags.PROTOCOL_SYMLINK | Flags.FLAG_MAYBE_CREATE, "WRONG_TYPE"],
    ["../other/secret", READ_RIGHTS, "INVALID_ARGS"],
    ["d/../../new", NEW_FILE, "INVALID_ARGS"],
  ])("%s with %s fails with %s and changes nothing", async (path, flags, expected) => {
    const t = setUp();
    expect(await openStatus(t.data, path, flags)).toBe(expected);
    expect([t.namesIn("data"), t.onDisk("data/note")]).toEqual([["d", "note"], "hello"]);
  });

  it("creates files and directories, and keeps those that exist", async () => {
    const t = setUp();
    openAs(Directory, t.data, "e", NEW_DIRECTORY);
    await write(openAs(File, t.data, "e/f", NEW_FILE), "new");
    expect(await read(openAs(File, t.data, "e/f", NEW_FILE))).toBe("new");
    expect(await t.namespace.list("/data")).toEqual([
      { name: "d", kind: "directory" },
      { name: "e", kind: "directory" },
      { name: "note", kind: "file" },
    ]);
  });

  it("cannot change a read-only folder", async () => {
    const t = setUp();
    const pkg = t.connect("/pkg");
    const results = [await openStatus(pkg, "a", Flags.PERM_WRITE_BYTES), await openStatus(pkg, "b", NEW_FILE)];
    results.push(
      await unlink(pkg, "a"),
      await rename(pkg, "a", t.data, "a"),
      await outcomeOf(t.namespace.writeFile("/pkg/a", "")),
    );
    expect(results).toEqual(Array(5).fill("ACCESS_DENIED"));
    expect([outcome(await pkg.getToken()), await openStatus(pkg, "a", Flags.PERM_EXECUTE)]).toEqual([
      "BAD_HANDLE",
      "OK",
    ]);
  });

  it.skipIf(process.platform === "win32")("refuses a pipe rather than block on it", async () => {
    const t = setUp();
    execFileSync("mkfifo", [t.at("data/pipe")]);
    expect(await openStatus(t.data, "pipe", READ_RIGHTS)).toBe("NOT_SUPPORTED");
  });
});

describe("symbolic links", () => {
  it.each([
    ["data/link", "../other/secret", "link"],
    ["data/link", "../other", "link/secret"],
    ["data/link", "../other", "link/new"],
    ["data/link", "../other/new", "link"],
    ["data/link", "../data2/near", "link"],
    ["data/link", "link", "link"],
    ["data/d/link", "../note", "d/link"],
  ])("%s to %s do not let %s be opened", async (link, target, path) => {
    const t = setUp({ "data2/near": "" });
    fs.symlinkSync(target, t.at(link));
    expect(await openStatus(t.data, path, NEW_FILE | Flags.FILE_TRUNCATE)).toBe("ACCESS_DENIED");
    expect([t.namesIn("other"), t.onDisk("other/secret")]).toEqual([["secret"], "secret"]);
  });

  it("are followed within their own folder", async () => {
    const t = setUp();
    fs.symlinkSync("d", t.at("data/link"));
    expect(await read(openAs(File, t.data, "link/inner", READ_RIGHTS))).toBe("inner");
  });

  it("are themselves replaced and unlinked, and their targets are not", async () => {
    const t = setUp();
    fs.symlinkSync("../other/secret", t.at("data/file"));
    fs.symlinkSync("../other", t.at("data/folder"));
    await t.namespace.writeFile("/data/file", "mine");
    expect([await unlink(t.data, "folder"), t.onDisk("data/file"), t.onDisk("other/secret")]).toEqual([
      "OK",
      "mine",
      "secret",
    ]);
  });

  it("that take the place of an open directory, or of its parent, are not followed", async () => {
    const t = setUp({ "data/d/e/f": "" });
    const [d, e] = [t.connect("/data/d"), t.connect("/data/d/e")];
    fs.renameSync(t.at("data/d"), t.at("other/d"));
    fs.symlinkSync("../other/d", t.at("data/d"));
    expect([await openStatus(d, "inner", READ_RIGHTS), await unlink(e, "f")]).toEqual(["NOT_FOUND", "NOT_FOUND"]);
  });
});

describe("unlinking", () => {
  it.each([
    ["none", {}, "NOT_FOUND"],
    ["d", {}, "NOT_EMPTY"],
    ["note", { flags: 1n }, "NOT_DIR"],
    ["d/inner", {}, "BAD_PATH"],
    ["..", {}, "BAD_PATH"],
    [".", {}, "BAD_PATH"],
  ])("%s fails", async (name, options, expected) => {
    expect(await unlink(setUp().data, name, options)).toBe(expected);
  });

  it("leaves an open file readable, and an open directory empty for good", async () => {
    const t = setUp();
    const [d, file] = [t.connect("/data/d"), openAs(File, t.data, "d/inner", READ_RIGHTS)];
    await file.query();
    expect([await unlink(d, "inner"), await unlink(t.data, "d"), await read(file)]).toEqual(["OK", "OK", "inner"]);
    await t.namespace.writeFile("/data/d/again", "");
    expect(await openStatus(d, "again", READ_RIGHTS)).toBe("NOT_FOUND");
  });
});

describe("renaming", () => {
  it("moves a file over another, and takes open directories along", async () => {
    const t = setUp({ "data/d/e/f": "f", "data/dd/g": "g" });
    const [d, e, dd] = ["d", "d/e", "dd"].map((path) => t.connect(`/data/${path}`));
    expect([await rename(t.data, "d", t.data, "moved"), await rename(t.data, "note", d, "inner")]).toEqual([
      "OK",
      "OK",
    ]);
    expect([t.namesIn("data"), t.onDisk("data/moved/inner")]).toEqual([["dd", "moved"], "hello"]);
    expect([await read(openAs(File, e, "f", READ_RIGHTS)), await read(openAs(File, dd, "g", READ_RIGHTS))]).toEqual([
      "f",
      "g",
    ]);
  });

  it.each([
    ["note", "../other/note", "INVALID_ARGS"],
    ["../other/secret", "mine", "INVALID_ARGS"],
    ["note", "..", "INVALID_ARGS"],
    ["none", "new", "NOT_FOUND"],
    ["note", "d", "NOT_FILE"],
    ["d", "note", "NOT_DIR"],
    ["note", "note", "OK"],
  ])("%s to %s gives %s and changes nothing", async (src, dst, expected) => {
    const t = setUp();
    expect(await rename(t.data, src, t.data, dst)).toBe(expected);
    expect([t.namesIn("data"), t.namesIn("other")]).toEqual([["d", "note"], ["secret"]]);
  });

  it("takes no token of another tree, of a closed connection, or of the client's making", async () => {
    const t = setUp();
    const d = t.connect("/data/d");
    const tokens = [(await d.getToken()).token, (await t.connect("/other").getToken()).token, ZxEvent.create()];
    await d.close();
    await d.$.closed;
    for (const dstParentToken of tokens) {
      expect(outcome(await t.data.rename({ src: "note", dstParentToken, dst: "x" }))).toBe("NOT_FOUND");
    }
  });

  it("does not move a file out of a directory that cannot read it", async () => {
    const t = setUp();
    const writeOnly = openAs(Directory, t.data, "d", WRITE_RIGHTS);
    expect(await rename(writeOnly, "inner", t.data, "x")).toBe("ACCESS_DENIED");
    expect(await rename(writeOnly, "inner", writeOnly, "x")).toBe("OK");
  });
});

it("tells watchers of what clients create, rename and unlink", async () => {
  const t = setUp();
  const [top, inner] = [t.namespace.watch("/data"), t.namespace.watch("/data/d")];
  expect([await take(top, 3), await take(inner, 2)]).toEqual([
    ["existing d", "existing note", "idle "],
    ["existing inner", "idle "],
  ]);
  await openStatus(t.data, "e", NEW_DIRECTORY);
  await openStatus(t.data, "f", NEW_FILE);
  await rename(t.connect("/data/d"), "inner", t.data, "note");
  await t.namespace.writeFile("/data/g", "");
  await unlink(t.data, "d");
  expect(await take(inner, Infinity)).toEqual(["removed inner", "deleted ."]);
  t.namespace.remove("/data");
  expect(await take(top, Infinity)).toEqual([
    "added e",
    "added f",
    "removed note",
    "added note",
    "added g",
    "removed d",
  ]);
});
