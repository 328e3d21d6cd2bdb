import { describe, expect, it, vi } from "vitest";
import {
  Binding,
  bindClient,
  Channel,
  ClientEnd,
  createEndpoints,
  Directory,
  Loop,
  OutgoingDirectory,
  Status,
} from "zirconia";
import { Echo, EchoService } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../../examples/echo-server/server.js";
import { DeprecatedNode, Flags, Node } from "../../../src/svc/gen/fuchsia.io.js";
import {
  DIRECTORY_FLAGS,
  DirectoryServer,
  insert,
  READ_RIGHTS,
  restrictRequest,
  WRITE_RIGHTS,
} from "../../../src/svc/index.js";
import { isPeerClosed, settle } from "../../binding/raw.js";
import { own } from "../../channel/support.js";
import { openAs, openStatus, outcome } from "../support.js";

it("hands a request for a missing path to onMissing, which can try it again", () => {
  const server = new DirectoryServer(Loop.default);
  const root = new Map();
  const [near, channel] = own(Channel.create());
  const request = { path: "a/b", flags: 0n, channel };
  server.onMissing = vi.fn();
  server.open(root, request);
  expect(server.onMissing).toHaveBeenCalledExactlyOnceWith(root, request);
  expect(isPeerClosed(near)).toBe(false);

  const open = vi.fn();
  insert(root, "a", { kind: "directory", open });
  server.open(root, request);
  expect(open).toHaveBeenCalledExactlyOnceWith({ ...request, path: "b" });
});

it("refuses a malformed path without asking onMissing", () => {
  const server = new DirectoryServer(Loop.default);
  const [near, channel] = own(Channel.create());
  server.onMissing = vi.fn();
  server.open(new Map(), { path: "../a", flags: 0n, channel });
  expect(new DataView(near.read().bytes.buffer).getInt32(16, true)).toBe(Status.INVALID_ARGS);
  expect(server.onMissing).not.toHaveBeenCalled();
});

it("tells onSyncClient of each blocking client, and of no other", () => {
  using outgoing = new OutgoingDirectory();
  const heard = [];
  outgoing.onSyncClient = (client) => heard.push(client);
  own(outgoing.connect(Echo));
  const clients = own([outgoing.connectSync(Echo), outgoing.service(EchoService).connectSync("regularEcho")]);
  expect(heard.map((client) => clients.indexOf(client))).toEqual([0, 1]);
});

it("says when its last connection and watcher have gone", async () => {
  const server = new DirectoryServer(Loop.default);
  server.onUnused = vi.fn();
  const { clientEnd, serverEnd } = createEndpoints(Directory);
  server.open(new Map(), { path: ".", flags: DIRECTORY_FLAGS, channel: serverEnd.channel });
  const directory = bindClient(Directory, clientEnd);
  const [near, watcher] = Channel.create();
  await directory.watch({ mask: 0, options: 0, watcher });
  directory.$.close();
  await settle();
  expect(server.onUnused).not.toHaveBeenCalled();
  near.close();
  await settle();
  expect(server.onUnused).toHaveBeenCalledOnce();
});

function setUp() {
  const outgoing = own(new OutgoingDirectory());
  outgoing.addProtocol(Echo, makeEcho(), { path: "svc/echo" });
  return { outgoing, root: own(bindClient(Directory, outgoing.open())) };
}

describe("rights", () => {
  const { PERM_TRAVERSE: TRAVERSE, PERM_CONNECT: CONNECT, PROTOCOL_SERVICE: SERVICE } = Flags;

  it.each([
    [0n, ".", 0n, "OK"],
    [0n, "svc", 0n, "ACCESS_DENIED"],
    [TRAVERSE, "svc", 0n, "OK"],
    [TRAVERSE, "svc", Flags.PERM_ENUMERATE, "ACCESS_DENIED"],
    [TRAVERSE, "svc/echo", SERVICE | Flags.PROTOCOL_NODE, "ACCESS_DENIED"],
    [TRAVERSE | CONNECT, "svc/echo", SERVICE | Flags.PROTOCOL_NODE, "OK"],
    [READ_RIGHTS, ".", WRITE_RIGHTS, "ACCESS_DENIED"],
    [READ_RIGHTS, "new", Flags.PROTOCOL_FILE | Flags.FLAG_MAYBE_CREATE, "ACCESS_DENIED"],
    [WRITE_RIGHTS, "new", Flags.PROTOCOL_FILE | Flags.FLAG_MAYBE_CREATE, "NOT_SUPPORTED"],
    [WRITE_RIGHTS, "svc", Flags.PROTOCOL_DIRECTORY | Flags.FLAG_MUST_CREATE, "ALREADY_EXISTS"],
    [WRITE_RIGHTS, "svc", Flags.FLAG_MAYBE_CREATE, "INVALID_ARGS"],
    [READ_RIGHTS, "svc", Flags.FILE_APPEND, "INVALID_ARGS"],
    [READ_RIGHTS, "svc", Flags.PROTOCOL_FILE, "NOT_FILE"],
  ])("a connection with %s that opens %s with %s gets %s", async (rights, path, flags, expected) => {
    expect(await openStatus(openAs(Directory, setUp().root, ".", rights), path, flags)).toBe(expected);
  });

  it("are inherited only from a connection that has them, and kept by a clone", async () => {
    const { root } = setUp();
    const rightsOf = async (client) => (await client.getFlags()).value.flags & 0xffffn;
    const readOnly = openAs(Directory, root, ".", READ_RIGHTS);
    expect(await rightsOf(openAs(Directory, root, "svc", DIRECTORY_FLAGS))).toBe(0x1ffn);
    expect(await rightsOf(openAs(Directory, readOnly, "svc", DIRECTORY_FLAGS))).toBe(READ_RIGHTS);
    const { clientEnd, serverEnd } = createEndpoints(Directory);
    readOnly.clone({ request: serverEnd });
    expect(await rightsOf(own(bindClient(Directory, clientEnd)))).toBe(READ_RIGHTS);
  });

  it("are needed to list, watch and get attributes", async () => {
    const bare = openAs(Directory, setUp().root, ".", 0n);
    const [near, watcher] = own(Channel.create());
    const replies = await Promise.all([
      bare.readDirents({ maxBytes: 100n }),
      bare.rewind(),
      bare.watch({ mask: 1, options: 0, watcher }),
      bare.getAttributes({ query: 1n }),
      bare.deprecatedGetAttr(),
    ]);
    expect(replies.map(outcome)).toEqual(Array(5).fill("ACCESS_DENIED"));
    expect(isPeerClosed(near)).toBe(true);
    expect(await openStatus(bare, ".", 0n, { attributes: 1n })).toBe("ACCESS_DENIED");
  });

  it.each([
    [undefined, WRITE_RIGHTS, WRITE_RIGHTS],
    [
      ["connect", "enumerate", "traverse", "read_bytes", "get_attributes"],
      DIRECTORY_FLAGS,
      Flags.PROTOCOL_DIRECTORY | READ_RIGHTS,
    ],
    [["connect", "traverse", "admin"], DIRECTORY_FLAGS, Flags.PROTOCOL_DIRECTORY | CONNECT | TRAVERSE],
    [["connect", "traverse"], READ_RIGHTS, undefined],
  ])("of a route with %j turn %s into %s", (words, flags, expected) => {
    const [near, channel] = own(Channel.create());
    expect(restrictRequest({ path: ".", flags, channel }, words)?.flags).toBe(expected);
    expect(isPeerClosed(near)).toBe(expected === undefined);
  });
});

it("describes a protocol's entry without connecting to it", async () => {
  const flags = Flags.PROTOCOL_NODE | Flags.FLAG_SEND_REPRESENTATION;
  const node = openAs(Node, setUp().root, "svc/echo", flags, { attributes: 1n });
  const attributes = { mutableAttributes: {}, immutableAttributes: { protocols: 1n } };
  expect((await node.$.events().next()).value.value).toEqual({ kind: "node", value: { attributes } });
  expect(Buffer.from((await node.query()).protocol).toString()).toBe("fuchsia.io.Node");
});

it("passes the opener's flags and options to a mounted server, less what cannot be inherited", async () => {
  const { outgoing, root } = setUp();
  const { clientEnd, serverEnd } = createEndpoints(Directory);
  outgoing.addDirectory("mount", clientEnd);
  const seen = new Promise((open) => new Binding(Directory, { open }).bind(serverEnd));
  openAs(Node, openAs(Directory, root, ".", READ_RIGHTS), "mount/x/", DIRECTORY_FLAGS, { attributes: 5n });
  const { object, ...request } = await seen;
  object.close();
  expect(request).toEqual({ path: "x/", flags: Flags.PROTOCOL_DIRECTORY | READ_RIGHTS, options: { attributes: 5n } });
});

describe("the deprecated methods", () => {
  const [READABLE, WRITABLE, DESCRIBE, SAME_RIGHTS] = [1, 2, 0x800000, 0x4000000];
  const Old = { ...Directory, methods: { ...Directory.methods, ...DeprecatedNode.methods } };

  it.each([
    ["svc", { s: Status.OK, info: { kind: "directory", value: {} } }],
    ["svc/echo", { s: Status.OK, info: { kind: "service", value: {} } }],
    ["none", { s: Status.NOT_FOUND, info: null }],
  ])("describe %s in OnOpen", async (path, expected) => {
    const [near, object] = Channel.create();
    setUp().root.deprecatedOpen({ flags: READABLE | DESCRIBE, mode: 0, path, object });
    using node = bindClient(Old, new ClientEnd(near));
    expect(await new Promise((resolve) => node.$.once("onOpen", resolve))).toEqual(expected);
    if (path === "svc") expect(await node.deprecatedGetFlags()).toEqual({ s: Status.OK, flags: READABLE });
    if (path !== "svc/echo") return;
    using echo = bindClient(Echo, node.$.unbind());
    expect(await echo.echoString({ value: "hi" })).toEqual({ response: "hi" });
  });

  it.each([
    [SAME_RIGHTS, READABLE],
    [0, 0],
    [WRITABLE, Status.ACCESS_DENIED],
    [SAME_RIGHTS | READABLE, Status.INVALID_ARGS],
  ])("clone a read-only connection with %i into %i", async (flags, expected) => {
    const [near, object] = Channel.create();
    openAs(Old, setUp().root, "svc", READ_RIGHTS).deprecatedClone({ flags, object });
    const reply = await own(bindClient(Old, new ClientEnd(near)))
      .deprecatedGetFlags()
      .catch((error) => error);
    expect(reply.flags ?? reply.status).toBe(expected);
  });
});
