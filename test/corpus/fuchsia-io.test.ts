// Our directories and files, as seen by clients that are generated from Fuchsia's whole fuchsia.io.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import {
  bindClient,
  Channel,
  ClientEnd,
  createEndpoints,
  OutgoingDirectory,
  ServerEnd,
  Signals,
  Status,
  ZxEvent,
} from "zirconia";
import { Echo } from "../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../examples/echo-server/server.js";
import { own } from "../channel/support.js";
import { scratchFolder } from "../scratch.js";
import { CLI, runNode } from "../support/programs.js";
import { openAs, outcome } from "../svc/support.js";
import { hostNamespace, text } from "../vfs/support.js";
import { corpusPath } from "./corpus.js";

const scratch = scratchFolder("fuchsia-io");
afterAll(() => rmSync(scratch, { recursive: true }));

const levels = [];
for (const level of ["27", "28", "HEAD"]) {
  const out = join(scratch, level);
  const sources = ["fuchsia.io", "fuchsia.unknown"].map((name) => corpusPath("sdk-today", name));
  await runNode([CLI, "gen", ...sources, "--available", `fuchsia:${level}`, "--out", out]);
  levels.push([level, await import(join(out, "fuchsia.io.ts"))]);
}

describe.each(levels)("a client of fuchsia.io at %s", (level, io) => {
  const { Flags } = io;
  const READ_WRITE = io.PERM_READABLE | io.PERM_WRITABLE;

  /** An outgoing directory with a protocol, and a host folder mounted at data. */
  function setUp() {
    const host = hostNamespace({ "data/note": "hello" });
    const outgoing = own(new OutgoingDirectory());
    outgoing.addProtocol(Echo, makeEcho());
    outgoing.addDirectory("data", host.namespace.open("/data"));
    const root = own(bindClient(io.Directory, outgoing.open()));
    return { ...host, root, open: (protocol, path, flags, options) => openAs(protocol, root, path, flags, options) };
  }
  const dirent = (type, name) => Buffer.from([...Array(8).fill(0xff), name.length, type, ...Buffer.from(name)]);
  const firstEvent = async (client) => (await client.$.events().next()).value.value;

  it("lists a directory, in pages, and again after a rewind", async () => {
    const svc = setUp().open(io.Directory, "svc", Flags.PROTOCOL_DIRECTORY | io.PERM_READABLE);
    const page = async (maxBytes) => {
      const { s, dirents } = await svc.readDirents({ maxBytes });
      return [s, Buffer.from(dirents)];
    };
    const entries = [dirent(io.DirentType.DIRECTORY, "."), dirent(io.DirentType.SERVICE, "fuchsia.examples.Echo")];
    expect(await page(20n)).toEqual([Status.OK, entries[0]]);
    expect(await page(20n)).toEqual([Status.BUFFER_TOO_SMALL, Buffer.alloc(0)]);
    expect(await page(io.MAX_BUF)).toEqual([Status.OK, entries[1]]);
    expect(await page(io.MAX_BUF)).toEqual([Status.OK, Buffer.alloc(0)]);
    expect(await svc.rewind()).toEqual({ s: Status.OK });
    expect(await page(2n ** 63n)).toEqual([Status.OK, Buffer.concat(entries)]);
  });

  it("opens a protocol", async () => {
    const echo = setUp().open(Echo, "svc/fuchsia.examples.Echo", Flags.PROTOCOL_SERVICE);
    expect(await echo.echoString({ value: "hello" })).toEqual({ response: "hello" });
  });

  it.each([
    ["svc", 0n, "directory", "DIRECTORY", "Directory"],
    ["svc", Flags.PROTOCOL_NODE, "node", "DIRECTORY", "Node"],
    ["svc/fuchsia.examples.Echo", Flags.PROTOCOL_NODE, "node", "CONNECTOR", "Node"],
    ["data/note", 0n, "file", "FILE", "File"],
    ["data/note", Flags.PROTOCOL_NODE, "node", "FILE", "Node"],
  ])(
    "gets a representation, a clone, the protocol's name and a close of %s",
    async (path, flags, kind, protocols, name) => {
      const options = { attributes: io.NodeAttributesQuery.PROTOCOLS };
      const node = setUp().open(io.Node, path, flags | Flags.FLAG_SEND_REPRESENTATION, options);
      const attributes = { immutableAttributes: { protocols: io.NodeProtocolKinds[protocols] } };
      expect(await firstEvent(node)).toMatchObject({ kind, value: { attributes } });
      const { clientEnd, serverEnd } = createEndpoints(io.Node);
      node.clone({ request: serverEnd });
      expect(await node.close()).toMatchObject({ ok: true });
      expect(await node.$.closed).toMatchObject({ reason: "PEER_CLOSED" });
      expect(text((await bindClient(io.Node, clientEnd).query()).protocol)).toBe(io[name].discoverableName);
    },
  );

  it("creates, writes, reads, renames and unlinks a file while it watches", async () => {
    const t = setUp();
    const data = t.open(io.Directory, "data", READ_WRITE);
    const [events, watcher] = own(Channel.create());
    await data.watch({ mask: 0x1f, options: 0, watcher: new ServerEnd(watcher) });
    const file = openAs(io.File, data, "a", READ_WRITE | Flags.PROTOCOL_FILE | Flags.FLAG_MUST_CREATE);
    await file.write({ data: Buffer.from("abcd") });
    await file.writeAt({ data: Buffer.from("B"), offset: 1n });
    await file.resize({ length: 3n });
    await file.seek({ origin: io.SeekOrigin.END, offset: -2n });
    expect(text((await file.read({ count: 9n })).value.data)).toBe("Bc");
    const query = io.NodeAttributesQuery.CONTENT_SIZE | io.NodeAttributesQuery.ABILITIES;
    const abilities =
      io.Operations.READ_BYTES |
      io.Operations.WRITE_BYTES |
      io.Operations.GET_ATTRIBUTES |
      io.Operations.UPDATE_ATTRIBUTES;
    expect((await file.getAttributes({ query })).value.immutableAttributes).toEqual({ contentSize: 3n, abilities });
    expect((await (file.getAttr ?? file.deprecatedGetAttr).call(file)).attributes).toMatchObject({
      mode: 0o100600,
      contentSize: 3n,
    });
    await data.rename({ src: "a", dstParentToken: (await data.getToken()).token, dst: "b" });
    await data.unlink({ name: "note", options: {} });
    expect([t.namesIn("data"), readFileSync(t.at("data/b"), "utf8")]).toEqual([["b"], "aBc"]);

    const received = [];
    while (events.signals & Signals.READABLE) received.push(...events.read().bytes);
    const { EXISTING, IDLE, ADDED, REMOVED } = io.WatchEvent;
    const expected = [
      [EXISTING, "."],
      [EXISTING, "note"],
      [IDLE, ""],
      [ADDED, "a"],
      [REMOVED, "a"],
      [ADDED, "b"],
      [REMOVED, "note"],
    ];
    expect(received).toEqual(expected.flatMap(([event, name]) => [event, name.length, ...Buffer.from(name)]));
  });

  it("cannot write through a connection that can only read", async () => {
    const data = setUp().open(io.Directory, "data", io.PERM_READABLE);
    await expect(openAs(io.File, data, "note", READ_WRITE).query()).rejects.toMatchObject({
      epitaph: Status.ACCESS_DENIED,
    });
    const file = openAs(io.File, data, "note", io.PERM_READABLE | Flags.PERM_INHERIT_WRITE);
    expect(outcome(await file.write({ data: Buffer.from("x") }))).toBe("BAD_HANDLE");
  });

  // Gone since levels 29 and 32.
  if (level !== "HEAD") {
    it("opens and clones the older way", async () => {
      const { root } = setUp();
      const { RIGHT_READABLE, RIGHT_WRITABLE, CREATE, DESCRIBE, CLONE_SAME_RIGHTS } = io.OpenFlags;
      const connect = (protocol, send) => {
        const [near, far] = Channel.create();
        send(new ServerEnd(far));
        return own(bindClient(protocol, new ClientEnd(near)));
      };
      const open = (protocol, path, flags) =>
        connect(protocol, (object) => root.deprecatedOpen({ flags, mode: 0, path, object }));
      expect(await open(Echo, "svc/fuchsia.examples.Echo", 0).echoString({ value: "hi" })).toEqual({ response: "hi" });
      const file = open(io.File, "data/new", RIGHT_READABLE | RIGHT_WRITABLE | CREATE | DESCRIBE);
      await file.write({ data: Buffer.from("new") });
      expect(await firstEvent(file)).toEqual({
        s: Status.OK,
        info: { kind: "file", value: { event: null, stream: null } },
      });
      for (const flags of [CLONE_SAME_RIGHTS, RIGHT_READABLE]) {
        const clone = connect(io.File, (object) => file.deprecatedClone({ flags, object }));
        expect(text((await clone.read({ count: 9n })).value.data)).toBe("new");
      }
    });
  }

  const COMMON = [
    "advisoryLock",
    "getExtendedAttribute",
    "queryFilesystem",
    "removeExtendedAttribute",
    "setExtendedAttribute",
  ];
  const LINKS = ["createSymlink", "link"];
  const EDITS = [
    "getToken",
    "rename",
    "unlink",
    "sync",
    "updateAttributes",
    level === "27" ? "setAttr" : "deprecatedSetAttr",
  ];
  const FLAGS = ["setFlags", "deprecatedSetFlags"];

  it.each([
    ["Directory", "svc", [...COMMON, ...LINKS, ...FLAGS, ...EDITS]],
    ["Directory", "data", [...COMMON, ...LINKS, ...FLAGS]],
    ["File", "data/note", [...COMMON, "linkInto", ...(level === "HEAD" ? ["allocate", "enableVerity"] : [])]],
  ])("gets an answer from every two-way method of the %s %s", async (protocol, path, unsupported) => {
    const client = setUp().open(io[protocol], path, READ_WRITE);
    const unpaired = () => new ServerEnd(own(Channel.create())[0]);
    const name = Uint8Array.of(0x61);
    const attributes = {
      mode: 1,
      id: 1n,
      contentSize: 1n,
      storageSize: 1n,
      linkCount: 1n,
      creationTime: 1n,
      modificationTime: 1n,
    };
    const requests = {
      advisoryLock: () => ({ request: { type: 1, wait: true } }),
      allocate: () => ({ offset: 0n, length: 1n, mode: 0 }),
      createSymlink: () => ({ name: "a", target: name, connection: unpaired() }),
      deprecatedSetAttr: () => ({ flags: 2, attributes }),
      deprecatedSetFlags: () => ({ flags: 0 }),
      enableVerity: () => ({ options: { salt: name } }),
      getAttributes: () => ({ query: 0x1fffffn }),
      getBackingMemory: () => ({ flags: 1 }),
      getExtendedAttribute: () => ({ name }),
      link: () => ({ src: "a", dstParentToken: ZxEvent.create(), dst: "b" }),
      linkInto: () => ({ dstParentToken: ZxEvent.create(), dst: "b" }),
      read: () => ({ count: 1n }),
      readAt: () => ({ count: 1n, offset: 0n }),
      readDirents: () => ({ maxBytes: 100n }),
      removeExtendedAttribute: () => ({ name }),
      rename: () => ({ src: "a", dstParentToken: ZxEvent.create(), dst: "b" }),
      resize: () => ({ length: 1n }),
      seek: () => ({ origin: 0, offset: 0n }),
      setAttr: () => ({ flags: 2, attributes }),
      setExtendedAttribute: () => ({ name, value: { kind: "bytes", value: name }, mode: 1 }),
      setFlags: () => ({ flags: 0n }),
      unlink: () => ({ name: "a", options: { flags: 1n } }),
      updateAttributes: () => ({ modificationTime: 1n }),
      watch: () => ({ mask: 1, options: 0, watcher: unpaired() }),
      write: () => ({ data: name }),
      writeAt: () => ({ data: name, offset: 0n }),
    };
    const refused = [];
    for (const [key, { kind }] of Object.entries(io[protocol].methods)) {
      if (kind !== "twoWay" || key === "close") continue;
      const reply = await client[key](requests[key]?.());
      (reply.token ?? reply.value?.vmo)?.close();
      if (outcome(reply) === "NOT_SUPPORTED") refused.push(key);
    }
    expect(refused.sort()).toEqual(unsupported.toSorted());
  });
});
