import { AsyncLocalStorage } from "node:async_hooks";
import { expect, it, vi } from "vitest";
import { Loop, Status } from "zirconia";
import { ManifestError, ResolveError } from "zirconia/component";
import { RealmBuilder, TestLoop } from "zirconia/testing";
import { Echo, EchoService } from "../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../examples/echo-server/server.js";
import { compiled } from "../support/programs.js";

const example = (path) => compiled(`examples/${path}.cml`);
const loud = ({ outgoing }) =>
  outgoing.addProtocol(
    Echo,
    makeEcho((value) => value.toUpperCase()),
  );
const exposing = (mock) => new RealmBuilder().addMock("m", mock).addRoute({ protocol: Echo, from: "#m", to: "parent" });

it.each([true, false])("runs a real client against a mock (inline: %s)", async (inline) => {
  const messages = [];
  await using realm = await new RealmBuilder()
    .addMock("server", loud)
    .addChild("client", example("echo-client/meta/echo_client_blocking"))
    .addRoute({ protocol: Echo, from: "#server", to: "#client" })
    .build({ inline, onLog: ({ moniker, message }) => messages.push(`${moniker}: ${message}`) });
  expect(await realm.run("client")).toEqual({ reason: "finished" });
  expect(messages).toEqual(["client: Got response: HELLO", "client: Got event: HI"]);
});

it("routes from a real realm to an eager mock, under another name", async () => {
  const heard = vi.fn();
  const client = async ({ svc }) => heard(await svc.connect(Echo, { path: "Other" }).echoString({ value: "x" }));
  await using realm = await new RealmBuilder()
    .addChild("echo", example("echo-realm/meta/echo_realm"))
    .addMock("client", client, { startup: "eager" })
    .addRoute({ protocol: Echo, from: "#echo", to: "#client", as: "Other" })
    .build({ onLog: () => {} });
  await new Promise((resolve) => realm.once("stop", resolve));
  expect(heard.mock.calls).toEqual([[{ response: "x" }]]);
});

it("routes services and directories between mocks", async () => {
  const replies = [];
  await using realm = await new RealmBuilder()
    .addMock("server", ({ outgoing }) => {
      outgoing.addService(EchoService, { regularEcho: makeEcho(), reversedEcho: makeEcho() });
      outgoing.addProtocol(Echo, makeEcho(), { path: "things/echo" });
    })
    .addMock("client", ({ svc, namespace }) => {
      replies.push(svc.service(EchoService).connectSync("regularEcho").echoString({ value: "a" }).response);
      replies.push(namespace.connectSync(Echo, { path: "/things/echo" }).echoString({ value: "b" }).response);
    })
    .addRoute({ service: EchoService, from: "#server", to: "#client" })
    .addRoute({ directory: "things", from: "#server", to: "#client" })
    .build();
  await realm.run("client");
  expect(replies).toEqual(["a", "b"]);
});

it("works under a test loop and fake timers", async () => {
  using _ = new TestLoop();
  vi.useFakeTimers();
  try {
    await using realm = await exposing(loud).build();
    using echo = realm.exposed.connect(Echo);
    expect(await echo.echoString({ value: "a" })).toEqual({ response: "A" });
  } finally {
    vi.useRealTimers();
  }
});

it("does not take the test's own code for the mock that woke it", async () => {
  await using realm = await exposing(loud).build();
  using echo = realm.exposed.connect(Echo);
  echo.sendString({ value: "a" });
  await new Promise((resolve) => echo.$.once("onString", resolve));
  expect(Loop.current).toBe(Loop.default);
});

it("cancels the timers of a mock that has stopped", async () => {
  const tick = vi.fn();
  await using realm = await exposing(() => void setInterval(tick, 1)).build();
  await realm.start("m");
  await vi.waitUntil(() => tick.mock.calls.length > 0);
  await realm.stop("m");
  tick.mockClear();
  await new Promise((resolve) => setTimeout(resolve, 20));
  expect(tick).not.toHaveBeenCalled();
});

it("gives a mock's failed assertion to the test", async () => {
  await using realm = await new RealmBuilder().addMock("m", () => expect(1).toBe(2)).build({ onLog: () => {} });
  expect((await realm.run("m")).error.name).toBe("AssertionError");
});

it("gives children configuration and storage", async () => {
  const seen = [];
  const keeper = async ({ config, namespace }) => {
    await namespace.writeFile("/data/x", config.text);
    seen.push(Buffer.from(await namespace.readFile("/data/x")).toString(), config.count);
  };
  await using realm = await new RealmBuilder()
    .addMock("m", keeper, { config: { text: "kept", count: 1 } })
    .addRoute({ storage: "data", from: "parent", to: "#m" })
    .build({ config: { m: { count: 2 } } });
  expect(await realm.run("m")).toEqual({ reason: "finished" });
  expect(seen).toEqual(["kept", 2]);
});

it("lets no AsyncLocalStorage pass between the test, a client and a server", async () => {
  const storage = new AsyncLocalStorage();
  const seen = {};
  const look = (where) => void Object.assign(seen, { [where]: storage.getStore() ?? "none" });
  const server = ({ outgoing, signal }) => {
    look("server");
    signal.addEventListener("abort", () => look("abort"));
    outgoing.addProtocol(
      Echo,
      makeEcho((value) => look("handler") ?? value),
    );
  };
  const client = ({ svc, log }) => {
    look("client");
    storage.enterWith("client's");
    log("calling");
    svc.connectSync(Echo).echoString({ value: "" });
  };
  await storage.run("test's", async () => {
    await using realm = await new RealmBuilder()
      .addMock("server", server)
      .addMock("client", client)
      .addRoute({ protocol: Echo, from: "#server", to: "#client" })
      .build({ onLog: () => look("log") });
    await realm.run("client");
    look("test");
  });
  storage.disable();
  expect(seen).toEqual({ client: "none", log: "none", server: "none", handler: "none", abort: "none", test: "test's" });
});

it("refuses what is wrong", async () => {
  const builder = () => new RealmBuilder().addMock("a", loud);
  await expect(builder().addRoute({ protocol: Echo, from: "#a", to: "#b" }).build()).rejects.toThrow(ManifestError);
  await expect(builder().addMock("a", loud).build()).rejects.toThrow(ManifestError);
  await expect(builder().addChild("b", "no/such.cml").build()).rejects.toThrow(ResolveError);
  for (const route of [{}, { protocol: Echo, service: "s" }, { protocol: {} }, { protocol: Echo, form: "#a" }]) {
    expect(() => builder().addRoute({ from: "#a", to: "parent", ...route })).toThrow(
      expect.objectContaining({ status: Status.INVALID_ARGS }),
    );
  }
});
