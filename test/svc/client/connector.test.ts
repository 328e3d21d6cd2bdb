import { describe, expect, it, vi } from "vitest";
import {
  Binding,
  bindClient,
  Channel,
  createEndpoints,
  Directory,
  Loop,
  Namespace,
  OutgoingDirectory,
  Rights,
  ServerEnd,
  ServiceDirectory,
  Status,
} from "zirconia";
import { Echo, EchoService } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../../examples/echo-server/server.js";
import { failureOf } from "../../binding/connect.js";
import { isPeerClosed, settle } from "../../binding/raw.js";
import { outcomeOf, own } from "../../channel/support.js";
import { take } from "../support.js";

const epitaphOf = async (echo) => (await failureOf(() => own(echo).echoString({ value: "" }))).epitaph;

/** A directory that nobody reads. */
function stalled() {
  const { clientEnd, serverEnd } = createEndpoints(Directory);
  own(serverEnd);
  return clientEnd;
}

function endsWithout(right) {
  const { clientEnd, serverEnd } = createEndpoints(Echo);
  return [bindClient(Echo, clientEnd), new ServerEnd(serverEnd.channel.replace(serverEnd.channel.rights & ~right))];
}

it.each(["TRANSFER", "READ"])("tells both sides of a forwarded end that lacks %s", async (right) => {
  using svc = new ServiceDirectory(stalled());
  const [echo, serverEnd] = endsWithout(Rights[right]);
  expect(() => svc.forward(Echo, serverEnd)).toThrow(`lacks ${right}`);
  expect(await epitaphOf(echo)).toBe(Status.ACCESS_DENIED);
});

it("tells the client of an end that cannot go on to a mounted directory", async () => {
  using namespace = new Namespace();
  namespace.addDirectory("/svc", stalled());
  const [echo, serverEnd] = endsWithout(Rights.TRANSFER);
  namespace.forward(Echo, serverEnd);
  expect(await epitaphOf(echo)).toBe(Status.ACCESS_DENIED);
});

it("refuses wrong arguments before it opens anything", () => {
  using outgoing = new OutgoingDirectory();
  const loop = new Loop();
  loop.shutdown();
  expect(() => outgoing.connect(Echo, "name")).toThrow("expected an object of options, got name");
  expect(() => outgoing.connectSync(Echo, "name")).toThrow("expected an object of options");
  expect(() => outgoing.addProtocol(Echo, {}, "name")).toThrow("expected an object of options");
  expect(() => outgoing.connect({}, { path: "svc" })).toThrow("expected a protocol");
  expect(() => outgoing.service(Echo)).toThrow("expected a service");
  expect(() => outgoing.addService(Echo, {})).toThrow("expected a service");
  expect(() => outgoing.addService(EchoService)).toThrow("needs a server for regularEcho");
  expect(() => outgoing.service(EchoService).connect("regularEcho", { loop })).toThrow("has shut down");
});

const ask = (directory, path = undefined) => own(directory.connect(Echo, { path })).echoString({ value: "hi" });

it.each(["..", "../up", "a//b", "a/./b", "", "a\0"])("does not send the path %j to another server", async (path) => {
  const { clientEnd, serverEnd } = createEndpoints(Directory);
  using svc = new ServiceDirectory(clientEnd);
  expect(await failureOf(() => ask(svc, path))).toMatchObject({ status: Status.INVALID_ARGS });
  expect(() => own(serverEnd).channel.read()).toThrow("SHOULD_WAIT");
});

describe("a burst of opens", () => {
  function smallQueueTo(outgoing) {
    const { clientEnd, serverEnd } = createEndpoints(Directory, { queueLimit: 1000 });
    outgoing.serve(serverEnd);
    return clientEnd;
  }

  it("waits for room, keeps its order, and outlasts the close of the directory", async () => {
    using outgoing = new OutgoingDirectory();
    const order = [];
    const paths = Array.from({ length: 50 }, (_, index) => `echo${index}`);
    for (const path of paths) {
      const accept = (end) => order.push(path) && new Binding(Echo, makeEcho()).bind(end);
      outgoing.addProtocol(Echo, accept, { path });
    }
    const svc = new ServiceDirectory(smallQueueTo(outgoing));
    const answers = paths.map((path) => ask(svc, path));
    svc.close();
    expect(() => svc.connect(Echo)).toThrow("has been closed");
    expect(await Promise.all(answers)).toEqual(paths.map(() => ({ response: "hi" })));
    expect(order).toEqual(paths);
  });

  it("reaches a mounted directory, also for a blocking client", () => {
    using outgoing = new OutgoingDirectory();
    outgoing.addProtocol(Echo, makeEcho());
    using namespace = new Namespace();
    namespace.addDirectory("/out", smallQueueTo(outgoing));
    const clients = own(
      Array.from({ length: 50 }, () => namespace.connectSync(Echo, { path: "/out/svc/fuchsia.examples.Echo" })),
    );
    expect(clients.at(-1).echoString({ value: "last" })).toEqual({ response: "last" });
  });

  it("is left unread by a server whose mounted directory has stalled", async () => {
    const mounted = createEndpoints(Directory, { queueLimit: 1000 });
    using outgoing = new OutgoingDirectory();
    outgoing.addDirectory("mount", mounted.clientEnd);
    outgoing.addProtocol(Echo, makeEcho(), { path: "echo" });
    using root = new ServiceDirectory(outgoing.open());
    for (let count = 0; count < 1100; count++) root.connectEnd(Echo, { path: "mount/x" }).close();
    const answered = vi.fn();
    const answer = ask(root, "echo").then(answered);
    await ask(outgoing, "echo");
    await settle();
    expect(answered).not.toHaveBeenCalled();
    mounted.serverEnd.close();
    await answer;
  });

  it.each([
    ["ends its calls if the server closes", "PEER_CLOSED"],
    ["is still sent if the loop shuts down", "OK"],
  ])("%s while it waits", async (_, expected) => {
    using loop = new Loop();
    using outgoing = new OutgoingDirectory();
    outgoing.addProtocol(Echo, makeEcho(), { path: "echo" });
    const { clientEnd, serverEnd } = createEndpoints(Directory, { queueLimit: 1 });
    using namespace = new Namespace({ loop });
    namespace.addDirectory("/svc", clientEnd);
    const outcomes = [1, 2, 3].map(() => outcomeOf(ask(namespace, "/svc/echo")));
    if (expected === "OK") {
      loop.shutdown();
      outgoing.serve(serverEnd);
    } else {
      serverEnd.close();
      loop.runUntilIdle();
    }
    expect(await Promise.all(outcomes)).toEqual([expected, expected, expected]);
  });
});

describe("the cause of a client's error", () => {
  it("is what a connection handler threw", async () => {
    using _ = vi.spyOn(console, "error").mockImplementation(() => {});
    using outgoing = new OutgoingDirectory();
    outgoing.addProtocol(Echo, () => {
      throw new RangeError("too many users");
    });
    const error = await failureOf(() => ask(outgoing));
    expect(error).toMatchObject({ epitaph: Status.INTERNAL, cause: { name: "RangeError", message: "too many users" } });
    expect(error.message).toContain("too many users");
  });

  it("is why the open failed, also for what is opened through the failed directory, sooner or later", async () => {
    using outgoing = new OutgoingDirectory();
    using root = new ServiceDirectory(outgoing.open());
    using missing = new ServiceDirectory(root.open("none"));
    const expected = { status: Status.PEER_CLOSED, cause: { status: Status.NOT_FOUND } };
    const early = await failureOf(() => ask(missing));
    expect([early, await failureOf(() => ask(missing))]).toMatchObject([expected, expected]);
    expect(early.message).toContain('no entry "none"');
  });
});

describe("watching", () => {
  const servers = { regularEcho: makeEcho(), reversedEcho: makeEcho() };

  it("reports the instances of a service as they come and go, until the directory closes", async () => {
    using outgoing = new OutgoingDirectory();
    outgoing.addService(EchoService, servers);
    using svc = new ServiceDirectory(outgoing.open("svc"));
    const instances = svc.watchInstances(EchoService);
    expect(await take(instances, 1)).toEqual(["added default"]);
    outgoing.addService(EchoService, servers, { instance: "é" });
    outgoing.removeService(EchoService);
    expect(await take(instances, 2)).toEqual(["added é", "removed default"]);
    outgoing.close();
    expect(await take(instances, Infinity)).toEqual(["removed é"]);
  });

  it("reports many entries, then idle, and at last the directory's removal", async () => {
    using outgoing = new OutgoingDirectory();
    const names = Array.from({ length: 100 }, (_, index) => `${"x".repeat(250)}${100 + index}`);
    for (const name of names) outgoing.addDirectory(`d/${name}`);
    const events = outgoing.watch("d");
    expect(await take(events, 101)).toEqual([...names.map((name) => `existing ${name}`), "idle "]);
    outgoing.addDirectory(`d/${names[0]}/below`);
    outgoing.remove("d");
    expect(await take(events, Infinity)).toEqual([...names.map((name) => `removed ${name}`), "deleted ."]);
  });

  it.each(["return", "abort", "shutdown"])("lets go of its handles on %s", async (how) => {
    using outgoing = new OutgoingDirectory();
    using loop = new Loop({ autoRun: true });
    const aborter = new AbortController();
    const events = outgoing.watch("svc", { signal: aborter.signal, loop });
    await take(events, 1);
    const next = events.next();
    if (how === "return") await events.return();
    if (how === "abort") aborter.abort();
    if (how === "shutdown") loop.shutdown();
    expect(await next).toMatchObject({ done: true });
  });

  it("throws if there is no such directory", async () => {
    using outgoing = new OutgoingDirectory();
    expect(await failureOf(() => take(outgoing.watchInstances(EchoService), 1))).toMatchObject({
      status: Status.NOT_FOUND,
    });
  });

  it.each([
    ["refuses", (watcher) => watcher.close() ?? { s: Status.NOT_SUPPORTED }, Status.NOT_SUPPORTED],
    [
      "sends an event that is cut short",
      (watcher) => own(watcher).write(Uint8Array.of(1, 5, 97)) ?? { s: 0 },
      Status.IO,
    ],
    ["sends an unknown event", (watcher) => own(watcher).write(Uint8Array.of(9, 0)) ?? { s: 0 }, Status.IO],
  ])("throws if another server %s", async (_, answer, status) => {
    const server = {
      open: ({ object }) => new Binding(Directory, server).bind(object),
      watch: ({ watcher }) => answer(watcher),
    };
    const { clientEnd, serverEnd } = createEndpoints(Directory);
    new Binding(Directory, server).bind(serverEnd);
    using foreign = new ServiceDirectory(clientEnd);
    expect(await failureOf(() => take(foreign.watch(), 1))).toMatchObject({ status });
  });

  it("loses no event to a full queue", async () => {
    using outgoing = new OutgoingDirectory();
    using directory = bindClient(Directory, outgoing.open("svc"));
    const [near, watcher] = own(Channel.create({ queueLimit: 600 }));
    await directory.watch({ mask: 0b11, options: 0, watcher });
    for (const name of "abcdefgh") outgoing.addDirectory(`svc/${name}`);
    outgoing.remove("svc");
    let text = "";
    while (!text.endsWith(".")) {
      await near.wait(1);
      text += String.fromCharCode(near.read().bytes[2]);
    }
    await settle();
    expect([text, isPeerClosed(near)]).toEqual(["abcdefgh.", true]);
  });
});
