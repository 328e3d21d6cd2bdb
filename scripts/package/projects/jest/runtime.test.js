const { fork } = require("node:child_process");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { MessageChannel } = require("node:worker_threads");
const { bindClient, bindSyncClient, ClientEnd, createEndpoints, FidlError, ...zirconia } = require("zirconia");
const { openLink } = require("zirconia/link");
const { LeakCheck, RealmBuilder } = require("zirconia/testing");
const { spawn } = require("zirconia/thread");
const { startPool, startWorker, startWorkerSync } = require("zirconia/worker");
const { Echo } = require("../commonjs/gen/example.echo.cjs");

const at = (name) => join(__dirname, "../commonjs", name);
const server = { echoString: ({ value }) => ({ response: value }), sendString() {} };

test("a directory lists and serves a protocol, under fake timers too", async () => {
  jest.useFakeTimers();
  const outgoing = new zirconia.OutgoingDirectory();
  outgoing.addProtocol(Echo, server);
  const svc = new zirconia.ServiceDirectory(outgoing.open("svc"));
  expect(await svc.connect(Echo).echoString({ value: "Zoë" })).toStrictEqual({ response: "Zoë" });
  expect(await svc.list()).toContainEqual(expect.objectContaining({ name: "example.echo.Echo" }));
  jest.useRealTimers();
});

test("bytes may come from Node's realm, and come back in the test's", () => {
  const [near, far] = zirconia.Channel.create();
  near.write(Buffer.from([1, 2]));
  expect(far.read().bytes).toStrictEqual(Uint8Array.of(1, 2));
});

test.each(["compiled.js", "typed.cts"])("a thread runs %s", async (file) => {
  const { clientEnd, serverEnd } = createEndpoints(Echo);
  const thread = spawn(pathToFileURL(at(file)), { handles: [serverEnd] });
  const echo = bindSyncClient(Echo, clientEnd);
  expect(echo.echoString({ value: "hello" }).response).toMatch(/^hello from \./);
  echo.$.close();
  expect((await thread.exited).reason).toBe("returned");
});

test.each([
  ["a worker", () => startWorker(Echo, pathToFileURL(at("served.js")), { args: new Map([[1, 2]]) })],
  ["a blocking worker", () => startWorkerSync(Echo, at("served.js"))],
  ["a pool", () => startPool(Echo, at("served.js"), { size: 1 })],
  ["a child process", () => startWorker(Echo, () => fork(at("served.js")), { args: 1 })],
])("%s answers", async (_, start) => {
  const echo = start();
  expect(await echo.echoString({ value: "hello" })).toStrictEqual({ response: "hello from serve" });
  await echo.$.close();
});

test("a worker's error is an error of the test's realm", async () => {
  const echo = startWorker(Echo, at("served.js"));
  const error = await echo.echoString({ value: "crash" }).catch((error) => error);
  expect(error).toBeInstanceOf(FidlError);
  expect(error.cause).toBeInstanceOf(RangeError);
  await echo.$.close();
});

test("a link carries calls", async () => {
  const { port1, port2 } = new MessageChannel();
  const [near, far] = [openLink(port1), openLink(port2)];
  new zirconia.Binding(Echo, server).bind(new zirconia.ServerEnd(far.channel));
  const echo = bindClient(Echo, new ClientEnd(near.channel));
  expect(await echo.echoString({ value: "hello" })).toStrictEqual({ response: "hello" });
  echo.$.close();
  port1.close();
});

test.each([false, true])("a realm runs a component, inline: %s", async (inline) => {
  const realm = await new RealmBuilder()
    .addChild("server", pathToFileURL(at("meta/server.cml")))
    .addRoute({ protocol: Echo, from: "#server", to: "parent" })
    .build({ inline });
  const reply = await realm.exposed.connect(Echo).echoString({ value: "hello" });
  await realm[Symbol.asyncDispose]();
  expect(reply).toStrictEqual({ response: "hello from a realm" });
});

test("a leak is traced to the test's line", async () => {
  const check = new LeakCheck();
  const event = zirconia.ZxEvent.create();
  await expect(async () => check.verify()).rejects.toThrow("runtime.test.js");
  event.close();
});
