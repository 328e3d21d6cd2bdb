// What realms use of directories, besides their public face.
import { expect, it, vi } from "vitest";
import { Channel, Loop, OutgoingDirectory, Status } from "zirconia";
import { Echo, EchoService } from "../../examples/echo-library/gen/fuchsia.examples.js";
import { DirectoryServer, insert } from "../../src/svc/index.js";
import { isPeerClosed } from "../binding/raw.js";
import { own } from "../channel/support.js";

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
