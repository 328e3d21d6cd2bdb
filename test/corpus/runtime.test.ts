// The runtime against modules that are generated from Fuchsia's own libraries.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import {
  Binding,
  bindClient,
  Channel,
  ClientEnd,
  createEndpoints,
  OutgoingDirectory,
  ServerEnd,
  Status,
  ZxEvent,
} from "zirconia";
import { makeEcho } from "../../examples/echo-server/server.js";
import { PROJECT_ROOT } from "../../scripts/project.js";
import { readAll, settle, write } from "../binding/raw.js";
import { scratchFolder } from "../scratch.js";
import { corpusPath } from "./corpus.js";

const scratch = scratchFolder("runtime");
afterAll(() => rmSync(scratch, { recursive: true }));

async function generate(level, ...libraries) {
  const out = join(scratch, level);
  const cli = ["--conditions=zirconia-source", "--import=tsx", "src/cli/main.ts"];
  const sources = libraries.map((name) => corpusPath("sdk-today", name));
  execFileSync(process.execPath, [...cli, "gen", ...sources, "--available", `fuchsia:${level}`, "--out", out], {
    cwd: PROJECT_ROOT,
  });
  return await import(join(out, `${libraries[0]}.ts`));
}

const { Echo, EchoLauncher } = await generate("HEAD", "fuchsia.examples");

describe("fuchsia.examples", () => {
  it("answers EchoString with the exact bytes", async () => {
    const hello = "070000000200000116a6d9524e27b8750500000000000000ffffffffffffffff68656c6c6f000000";
    using outgoing = new OutgoingDirectory();
    outgoing.addProtocol(Echo, makeEcho());
    using end = outgoing.connectEnd(Echo, { path: "svc/fuchsia.examples.Echo" });
    write(end.channel, hello);
    await settle();
    expect(readAll(end.channel)).toEqual([hello]);
  });

  it("passes a server end through EchoLauncher", async () => {
    using outgoing = new OutgoingDirectory();
    outgoing.addProtocol(EchoLauncher, {
      getEchoPipelined: ({ echoPrefix, request }) =>
        new Binding(
          Echo,
          makeEcho((value) => echoPrefix + value),
        ).bind(request),
    });
    using launcher = outgoing.connect(EchoLauncher);
    const { clientEnd, serverEnd } = createEndpoints(Echo);
    launcher.getEchoPipelined({ echoPrefix: "> ", request: serverEnd });
    using echo = bindClient(Echo, clientEnd);
    expect(await echo.echoString({ value: "hello" })).toEqual({ response: "> hello" });
  });
});

const levels = [];
for (const level of ["HEAD", "28"]) levels.push([level, await generate(level, "fuchsia.io", "fuchsia.unknown")]);

describe.each(levels)("a client of fuchsia.io at %s", (level, io) => {
  function setUp() {
    const outgoing = new OutgoingDirectory();
    outgoing.addProtocol(Echo, makeEcho());
    const directory = bindClient(io.Directory, outgoing.open());
    const open = (protocol, path, flags) => {
      const [client, object] = Channel.create();
      directory.open({ path, flags, options: { attributes: 1n }, object });
      return bindClient(protocol, new ClientEnd(client));
    };
    return { directory, open, [Symbol.dispose]: () => outgoing.close() };
  }
  const dirent = (type, name) => Buffer.from([...Array(8).fill(0xff), name.length, type, ...Buffer.from(name)]);

  it("lists a directory, in pages, and again after a rewind", async () => {
    using t = setUp();
    const svc = t.open(io.Directory, "svc", io.Flags.PROTOCOL_DIRECTORY | io.PERM_READABLE);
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
    using t = setUp();
    const echo = t.open(Echo, "svc/fuchsia.examples.Echo", io.Flags.PROTOCOL_SERVICE);
    expect(await echo.echoString({ value: "hello" })).toEqual({ response: "hello" });
  });

  // Gone since level 32.
  if (level !== "HEAD") {
    it("opens a protocol the older way", async () => {
      using t = setUp();
      const [client, server] = Channel.create();
      t.directory.deprecatedOpen({
        flags: 0,
        mode: 0,
        path: "svc/fuchsia.examples.Echo",
        object: new ServerEnd(server),
      });
      expect(await bindClient(Echo, new ClientEnd(client)).echoString({ value: "hello" })).toEqual({
        response: "hello",
      });
    });
  }

  it("gets a representation, a clone, the protocol's name and a close", async () => {
    using t = setUp();
    const svc = t.open(io.Directory, "svc", io.Flags.FLAG_SEND_REPRESENTATION);
    const { value: event } = await svc.$.events().next();
    expect(event).toEqual({ kind: "onRepresentation", value: { kind: "directory", value: {} } });
    const { clientEnd, serverEnd } = createEndpoints(io.Directory);
    svc.clone({ request: serverEnd });
    expect(await svc.close()).toMatchObject({ ok: true });
    expect(await svc.$.closed).toMatchObject({ reason: "PEER_CLOSED" });
    const { protocol } = await bindClient(io.Directory, clientEnd).query();
    expect(Buffer.from(protocol).toString()).toBe(io.Directory.discoverableName);
  });

  it("gets NOT_SUPPORTED from every other two-way method", async () => {
    using t = setUp();
    const unpaired = () => {
      const { clientEnd, serverEnd } = createEndpoints(Echo);
      clientEnd.close();
      return serverEnd;
    };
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
      advisoryLock: { request: { type: 1, wait: true } },
      createSymlink: { name: "a", target: name, connection: unpaired() },
      deprecatedSetAttr: { flags: 1, attributes },
      deprecatedSetFlags: { flags: 1 },
      getAttributes: { query: 1n },
      getExtendedAttribute: { name },
      link: { src: "a", dstParentToken: ZxEvent.create(), dst: "b" },
      removeExtendedAttribute: { name },
      rename: { src: "a", dstParentToken: ZxEvent.create(), dst: "b" },
      setExtendedAttribute: { name, value: { kind: "bytes", value: name }, mode: 1 },
      setFlags: { flags: 1n },
      unlink: { name: "a", options: { flags: 1n } },
      updateAttributes: { mode: 1 },
      watch: { mask: 1, options: 0, watcher: unpaired() },
    };
    const served = ["readDirents", "rewind", "close", "query"];
    const others = Object.entries(io.Directory.methods).filter(
      ([key, { kind }]) => kind === "twoWay" && !served.includes(key),
    );
    expect(others).toHaveLength(20);
    for (const [key] of others) {
      const reply = await t.directory[key](requests[key]);
      expect([key, reply.s ?? reply.error]).toEqual([key, Status.NOT_SUPPORTED]);
    }
  });
});
