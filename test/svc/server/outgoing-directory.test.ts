import { AsyncLocalStorage } from "node:async_hooks";
import { describe, expect, it, vi } from "vitest";
import {
  Binding,
  bindClient,
  bindSyncClient,
  Channel,
  ClientEnd,
  createEndpoints,
  Directory,
  Loop,
  Namespace,
  OutgoingDirectory,
  Rights,
  ServiceDirectory,
  Status,
} from "zirconia";
import { Echo, EchoService } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../../examples/echo-server/server.js";
import { failureOf } from "../../binding/connect.js";
import { Open } from "../../binding/gen/test.suite.js";
import { isPeerClosed, settle } from "../../binding/raw.js";

const tagged = (tag) => makeEcho(() => tag);

function setUp() {
  const outgoing = new OutgoingDirectory();
  const svc = new ServiceDirectory(outgoing.open("svc"));
  return {
    outgoing,
    svc,
    [Symbol.dispose]() {
      svc.close();
      outgoing.close();
    },
  };
}

/** What the Echo at `path` answers, or the status with which the call fails. */
async function ask(directory, path) {
  using echo = directory.connect(Echo, { path });
  return await echo.echoString({ value: "" }).then(
    ({ response }) => response,
    ({ status }) => status,
  );
}

describe("protocols", () => {
  it("are found by discoverable name, custom name or path, by both kinds of client", async () => {
    using t = setUp();
    t.outgoing.addProtocol(Echo, tagged("plain"));
    t.outgoing.addProtocol(Echo, tagged("named"), { name: "second" });
    t.outgoing.addProtocol(Echo, tagged("deep"), { path: "svc/a/b/echo" });
    expect([await ask(t.svc), await ask(t.svc, "second"), await ask(t.svc, "/a/b/echo")]).toEqual([
      "plain",
      "named",
      "deep",
    ]);
    expect(await ask(t.outgoing)).toBe("plain");
    using blocking = t.svc.connectSync(Echo);
    expect(blocking.echoString({ value: "" }).response).toBe("plain");
  });

  it("fail pending calls with NOT_FOUND and the name if unknown", async () => {
    using t = setUp();
    const expected = { status: Status.NOT_FOUND, message: expect.stringContaining('"svc/fuchsia.examples.Echo"') };
    const echo = t.svc.connect(Echo);
    const failures = [1, 2].map(() => failureOf(() => echo.echoString({ value: "" })));
    expect(await Promise.all(failures)).toMatchObject([expected, expected]);
    expect(await failureOf(() => t.svc.connectSync(Echo).echoString({ value: "" }))).toMatchObject(expected);
  });

  it("queue calls until a handler has bound the end", async () => {
    using t = setUp();
    const ends = [];
    t.outgoing.addProtocol(Echo, (end) => ends.push(end));
    const answer = ask(t.svc);
    await settle();
    new Binding(Echo, tagged("late")).bind(ends[0]);
    expect(await answer).toBe("late");
  });

  it("run a handler on its loop, and never on the connector's stack", () => {
    using loop = new Loop();
    using t = setUp();
    const loops = [];
    t.outgoing.addProtocol(Echo, (end) => end.close(loops.push(Loop.current)), { loop });
    t.outgoing.connectEnd(Echo).close();
    expect(loops).toEqual([]);
    loop.runUntilIdle();
    expect(loops[0]).toBe(loop);
  });

  it.each([
    ["throws", () => expect.fail("boom")],
    ["rejects", async () => expect.fail("boom")],
  ])("lose only the new connection if a handler %s", async (_, handler) => {
    using logged = vi.spyOn(console, "error").mockImplementation(() => {});
    using t = setUp();
    t.outgoing.addProtocol(Echo, handler, { name: "bad" });
    t.outgoing.addProtocol(Echo, tagged("good"));
    expect([await ask(t.svc, "bad"), await ask(t.svc)]).toEqual([Status.INTERNAL, "good"]);
    expect(logged.mock.calls).toMatchObject([[{ cause: { message: "boom" } }]]);
  });

  it("run in the async context in which they were added, not in that of a client", async () => {
    const store = new AsyncLocalStorage();
    using t = store.run("opener", setUp);
    const server = makeEcho(() => store.getStore());
    store.run("owner", () => {
      t.outgoing.addProtocol(Echo, server);
      t.outgoing.addProtocol(Echo, (end) => new Binding(Echo, server).bind(end), { name: "handled" });
    });
    const answers = store.run("client", () => [ask(t.svc), ask(t.outgoing), ask(t.svc, "handled")]);
    expect(await Promise.all(answers)).toEqual(["owner", "owner", "owner"]);
    store.disable();
  });

  it("close a connection whose loop shuts down before its handler runs", async () => {
    const loop = new Loop();
    using t = setUp();
    t.outgoing.addProtocol(Echo, () => expect.unreachable(), { loop });
    const answer = ask(t.outgoing);
    loop.shutdown();
    expect([await answer, await ask(t.svc)]).toEqual([Status.PEER_CLOSED, Status.PEER_CLOSED]);
  });

  it("keep their connections when removed, but not when the directory closes", async () => {
    using t = setUp();
    const set = t.outgoing.addProtocol(Echo, tagged("old"));
    const echo = t.outgoing.connect(Echo);
    expect([t.outgoing.removeProtocol(Echo), t.outgoing.removeProtocol(Echo)]).toEqual([true, false]);
    expect(await ask(t.svc)).toBe(Status.NOT_FOUND);
    expect([await echo.echoString({ value: "" }), set.size]).toEqual([{ response: "old" }, 1]);
    t.outgoing.close();
    expect(await echo.$.closed).toMatchObject({ reason: "PEER_CLOSED" });
    expect(await ask(t.svc)).toBe(Status.PEER_CLOSED);
    expect(() => t.outgoing.addProtocol(Echo, tagged(""))).toThrow("has been closed");
  });

  it("close with the directory even if they were added to the set directly", () => {
    using t = setUp();
    const { clientEnd, serverEnd } = createEndpoints(Echo);
    t.outgoing.addProtocol(Echo, tagged("")).add(serverEnd);
    t.outgoing.close();
    expect(isPeerClosed(clientEnd.channel)).toBe(true);
    clientEnd.close();
  });

  it("are refused if the name is taken, missing or malformed", () => {
    using t = setUp();
    t.outgoing.addProtocol(Echo, tagged(""));
    expect(() => t.outgoing.addProtocol(Echo, tagged(""))).toThrow("ALREADY_EXISTS");
    expect(() => t.outgoing.addProtocol(Open, {})).toThrow("test.suite/Open has no discoverable name");
    expect(() => t.svc.connect(Open)).toThrow("@discoverable");
    expect(() => t.outgoing.addProtocol(Echo, tagged(""), { name: "a/b" })).toThrow("one part of a path");
    expect(() => t.outgoing.addProtocol(Echo, tagged(""), { path: "svc/../x" })).toThrow('may not contain ".."');
    expect(() => t.outgoing.addDirectory("svc/fuchsia.examples.Echo/x")).toThrow("NOT_DIR");
  });

  it("that have no discoverable name get advice which works for the method that was called", async () => {
    using t = setUp();
    const unnamed = { ...Echo, discoverableName: undefined };
    expect(() => t.outgoing.addProtocol(unnamed, tagged(""))).toThrow("or give the option `name` or `path` (");
    expect(() => t.svc.connect(unnamed, { name: "echo" })).toThrow("or give the option `path` (");
    expect(() => t.outgoing.removeProtocol(unnamed)).toThrow("or call remove(path) (");

    t.outgoing.addProtocol(unnamed, tagged("found"), { name: "echo" });
    const echo = t.svc.connect(unnamed, { path: "echo" });
    expect(await echo.echoString({ value: "hi" })).toEqual({ response: "found" });
    echo.$.close();
    expect(t.outgoing.remove("svc/echo")).toBe(true);
  });

  it("serve an end that was made elsewhere, unless it lacks rights", async () => {
    using t = setUp();
    t.outgoing.addProtocol(Echo, tagged("forwarded"));
    const { clientEnd, serverEnd } = createEndpoints(Echo);
    t.svc.forward(Echo, serverEnd);
    using echo = bindClient(Echo, clientEnd);
    expect(await echo.echoString({ value: "" })).toEqual({ response: "forwarded" });

    using directory = bindSyncClient(Directory, t.outgoing.open("svc"));
    for (const path of [Echo.discoverableName, "."]) {
      const [kept, weak] = Channel.create();
      directory.open({ path, flags: 0n, options: {}, object: weak.replace(Rights.TRANSFER | Rights.WRITE) });
      expect(await bindClient(Echo, new ClientEnd(kept)).$.closed).toMatchObject({ epitaph: Status.ACCESS_DENIED });
    }
  });
});

describe("paths", () => {
  it.each([
    ["..", Status.INVALID_ARGS],
    ["../secret", Status.INVALID_ARGS],
    ["a/../../secret", Status.INVALID_ARGS],
    ["./echo", Status.INVALID_ARGS],
    ["", Status.INVALID_ARGS],
    ["//", Status.INVALID_ARGS],
    ["//echo", Status.INVALID_ARGS],
    ["echo\0", Status.INVALID_ARGS],
    ["é".repeat(128), Status.BAD_PATH],
    ["/secret", Status.NOT_FOUND],
    ["__proto__", Status.NOT_FOUND],
    ["echo/", Status.NOT_DIR],
    ["echo/below", Status.NOT_DIR],
    [".", Status.WRONG_TYPE],
  ])("%j reaches nothing", async (path, status) => {
    using t = setUp();
    t.outgoing.addProtocol(Echo, tagged("secret"), { path: "secret" });
    t.outgoing.addProtocol(Echo, tagged("echo"), { name: "echo" });
    expect([await ask(t.svc, path), await ask(t.svc, "echo")]).toEqual([status, "echo"]);
  });

  it("over the limit are refused before they are sent", () => {
    using t = setUp();
    expect(() => t.svc.connect(Echo, { path: "a/".repeat(3000) })).toThrow("field path");
  });

  it("are relative to the directory that was opened", async () => {
    using t = setUp();
    t.outgoing.addProtocol(Echo, tagged("deep"), { path: "svc/a/b/echo" });
    using a = new ServiceDirectory(t.svc.open("a"));
    expect([await ask(a, "b/echo"), await ask(a, "a/b/echo")]).toEqual(["deep", Status.NOT_FOUND]);
    t.outgoing.remove("svc/a");
    expect(await ask(a, "b/echo")).toBe(Status.NOT_FOUND);
  });
});

describe("listings", () => {
  it("give each entry with its kind, sorted, over many pages", async () => {
    using t = setUp();
    const names = Array.from({ length: 500 }, (_, i) => `é${"x".repeat(200)}${1000 + i}`);
    for (const name of names.toReversed()) t.outgoing.addProtocol(Echo, tagged(""), { name });
    t.outgoing.addDirectory("svc/dir");
    const expected = [{ name: "dir", kind: "directory" }, ...names.map((name) => ({ name, kind: "protocol" }))];
    expect(await t.svc.list()).toEqual(expected);
    expect(t.svc.listSync()).toEqual(expected);
    expect(await t.svc.list("dir")).toEqual([]);
    expect(await failureOf(() => t.svc.list("none"))).toMatchObject({ status: Status.NOT_FOUND });
    expect(await failureOf(() => t.svc.list(names[0]))).toMatchObject({ status: Status.NOT_DIR });
  });

  it.each([
    ["never ends", Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 0, 1, 4, 0x2e), Status.OUT_OF_RANGE],
    ["is cut short", Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 0, 5, 4, 0x61), Status.IO],
  ])("fail if a foreign one %s", async (_, dirents, status) => {
    const server = {
      open: ({ object }) => new Binding(Directory, server).bind(object),
      readDirents: () => ({ s: 0, dirents }),
    };
    const { clientEnd, serverEnd } = createEndpoints(Directory);
    new Binding(Directory, server).bind(serverEnd);
    using foreign = new ServiceDirectory(clientEnd);
    expect(await failureOf(() => foreign.list())).toMatchObject({ status });
  });
});

describe("services", () => {
  const instance = (tag) => ({ regularEcho: tagged(`${tag} regular`), reversedEcho: tagged(`${tag} reversed`) });

  it("have instances with members, at Fuchsia's paths", async () => {
    using t = setUp();
    t.outgoing.addService(EchoService, instance("first"));
    t.outgoing.addService(EchoService, instance("second"), { instance: "other" });
    expect(await t.svc.instances(EchoService)).toEqual(["default", "other"]);
    expect(await ask(t.svc, "fuchsia.examples.EchoService/default/reversed_echo")).toBe("first reversed");
    using echo = t.svc.service(EchoService, "other").connectSync("regularEcho");
    expect(echo.echoString({ value: "" }).response).toBe("second regular");
    expect(t.outgoing.removeService(EchoService)).toBe(true);
    expect(await t.svc.instances(EchoService)).toEqual(["other"]);
  });

  it("refuse a missing server, a repeated instance and an unknown member", () => {
    using t = setUp();
    expect(() => t.outgoing.addService(EchoService, { regularEcho: tagged("") })).toThrow(
      "needs a server for reversedEcho",
    );
    t.outgoing.addService(EchoService, instance(""));
    expect(() => t.outgoing.addService(EchoService, instance(""))).toThrow("ALREADY_EXISTS");
    expect(() => t.svc.service(EchoService).connect("toString")).toThrow("no member toString");
    expect(() => t.svc.service(EchoService, "..")).toThrow("INVALID_ARGS");
  });
});

describe("a namespace", () => {
  it("joins directories that are served elsewhere", async () => {
    using t = setUp();
    t.outgoing.addProtocol(Echo, tagged("found"));
    using namespace = new Namespace();
    namespace.addDirectory("/svc", t.outgoing.open("svc"));
    const { clientEnd, serverEnd } = createEndpoints(Directory);
    namespace.addDirectory("/out", clientEnd);
    t.outgoing.serve(serverEnd);

    expect([await ask(namespace), await ask(namespace, "/out/svc/fuchsia.examples.Echo")]).toEqual(["found", "found"]);
    expect(await ask(namespace, "/svc/../out")).toBe(Status.INVALID_ARGS);
    expect((await namespace.list("/")).map(({ name }) => name)).toEqual(["out", "svc"]);
    expect(await namespace.list("/svc")).toEqual([{ name: "fuchsia.examples.Echo", kind: "protocol" }]);
  });

  it("closes a directory that it removes or cannot add", () => {
    using namespace = new Namespace();
    const [first, second] = [createEndpoints(Directory), createEndpoints(Directory)];
    namespace.addDirectory("/svc", first.clientEnd);
    expect(() => namespace.addDirectory("/svc", second.clientEnd)).toThrow("ALREADY_EXISTS");
    namespace.remove("/svc");
    for (const { serverEnd } of [first, second]) {
      expect(isPeerClosed(serverEnd.channel)).toBe(true);
      serverEnd.close();
    }
  });
});
