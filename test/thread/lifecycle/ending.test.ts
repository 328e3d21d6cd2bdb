import { expect, test } from "vitest";
import { bindSyncClient, Channel, createEndpoints, EventPair, Signals, Socket } from "zirconia";
import { sharedMemoryUsage, spawn } from "zirconia/thread";
import { spawnModule } from "../../../src/thread/index.js";
import { own } from "../../channel/support.js";
import { Lab } from "../gen/test.lab.js";
import { inline, LAB, messagesOf, startLab, workerUrl } from "../support.js";
import { numbered } from "../workers/scripts.js";

const run = (script: string, ...handles) => ({ script, handles });

test("a server's thread ends when its last connection closes, and its memory is freed", async () => {
  const { client, blocking, exited } = startLab();
  const [pair, theirs] = own(EventPair.create());
  await client.run(run("keep", theirs));
  client.$.close();
  expect(blocking.echo({ text: "still here" }).text).toBe("still here");
  blocking.$.close();
  expect(await exited).toEqual({ reason: "returned", code: 0 });
  expect(pair.signals).toBe(Signals.PEER_CLOSED);
  pair.close();
  expect(sharedMemoryUsage().used).toBe(0);
});

test.each([
  ["exit", { reason: "exited", code: 7 }, /thread "lab.js" exited with code 7/],
  ["exhaustHeap", { reason: "out-of-memory", code: 1 }, /thread "lab.js" ran out of memory/],
  ["exitWithCause", { reason: "exited", code: 0 }, /connection: caught first/],
  ["exitUnheard", { reason: "exited", code: 5 }, /thread "lab.js"/],
])("%s wakes the blocked parent, and is the cause of its calls' errors", async (script, exit, message) => {
  const { client, blocking, exited } = startLab({ resourceLimits: { maxOldGenerationSizeMb: 24 } });
  const [socket, theirs] = own(Socket.create());
  blocking.run(run("keep", theirs));
  const pending = expect(client.run(run("never"))).rejects.toThrow(message);
  expect(() => blocking.run(run(script))).toThrow(message);
  await pending;
  expect(await exited).toMatchObject(exit);
  expect(socket.signals).toBe(Signals.PEER_CLOSED);
});

test("an uncaught error reaches the parent and the peers with its class, stack, fields and cause", async () => {
  const { client, exited } = startLab();
  const failure = await client.run(run("throwLater")).catch((error) => error);
  expect(failure).toMatchObject({ reason: "PEER_CLOSED", message: expect.stringMatching(/crashed.*out of hand/) });
  expect(await exited).toMatchObject({ reason: "error", code: 1 });
  for (const error of [failure.cause, (await exited).error]) {
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({ message: "out of hand", code: "E_HAND", cause: { message: "root" } });
    expect(error.stack).toMatch(/faulty .*scripts\.js:\d+/);
  }
});

test.each([
  ["is missing", new URL("./missing.js", import.meta.url), /Cannot find module.*working folder/],
  ["imports what was never generated", workerUrl("ungenerated.js"), /run "zirconia gen"/],
  ["has no function to call", inline("42"), /must have a function as its default export/],
  ["rejects with something that is no error", inline("async () => { throw { odd: 1 } }"), /odd.*1/],
  ["awaits what can never come", inline("() => new Promise(() => {})"), /nothing is left to settle/],
])("a module that %s fails, and wakes the blocked parent", async (_, module, message) => {
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  const { exited } = spawn(module, { handles: [serverEnd] });
  using client = bindSyncClient(Lab, clientEnd);
  expect(() => client.echo({ text: "" })).toThrow(message);
  expect(await exited).toMatchObject({ reason: "error", error: { message: expect.stringMatching(message) } });
});

test("a thread can be killed before it has started, and twice", async () => {
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  const thread = spawn(LAB, { handles: [serverEnd] });
  thread.kill();
  expect([...messagesOf(own(clientEnd.channel))]).toEqual([]);
  expect(clientEnd.channel.peerCloseCause).toEqual({ message: 'thread "lab.js" was killed' });
  expect(await thread.kill()).toEqual({ reason: "killed", code: 1 });
});

test("kill stops an endless loop while the killer blocks", () => {
  const { client, thread } = startLab();
  const [pair, theirs] = own(EventPair.create());
  client.run(run("spin", theirs)).catch(() => {});
  pair.waitSync(Signals.USER_0);
  thread.kill();
  expect(pair.waitSync(Signals.PEER_CLOSED)).toBe(Signals.USER_0 | Signals.PEER_CLOSED);
});

test("a writer that is killed leaves whole messages, in order, and then PEER_CLOSED", () => {
  const { client, thread } = startLab();
  const [near, far] = own(Channel.create({ queueLimit: 2 ** 20 }));
  client.run(run("flood", far)).catch(() => {});
  let count = 0;
  for (const message of messagesOf(near)) {
    if (Buffer.compare(message, numbered(count)) !== 0) expect.fail(`message ${count} is wrong`);
    if (++count === 3000) thread.kill();
  }
  expect(count).toBeGreaterThanOrEqual(3000);
});

test.each(["returned", "killed"])("a child serves on after its parent has %s", async (reason) => {
  const parent = startLab();
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  parent.blocking.run(run("delegate", serverEnd.channel));
  if (reason === "killed") parent.thread.kill();
  else for (const client of [parent.client, parent.blocking]) client.$.close();
  expect((await parent.exited).reason).toBe(reason);
  const client = bindSyncClient(Lab, clientEnd);
  expect(client.echo({ text: "orphan" }).text).toBe("orphan");
  expect(() => client.run(run("exit"))).toThrow(/exited with code 7/);
});

test.each([
  ["holds it", false],
  ["has a call in flight", true],
])("a thread that returns with an open client ends once nothing waits: it %s", async (_, hasCall) => {
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  const server = own(serverEnd.channel);
  const { exited } = spawn(workerUrl("caller.ts"), { handles: [clientEnd], args: hasCall });
  if (hasCall) {
    await server.wait(Signals.READABLE);
    await expect(server.wait(Signals.PEER_CLOSED, { timeout: 30 })).rejects.toThrow(/TIMED_OUT/);
    server.write(server.read().bytes);
  }
  expect(await exited).toEqual({ reason: "returned", code: hasCall ? 3 : 0 });
});

test.each([
  ["takes", { reason: "returned", code: 1 }, "has finished"],
  ["exits", { reason: "exited", code: 0 }, "exited with code 0: never taken"],
  ["ends", { reason: "error", error: { message: "never taken" } }, "has finished: never taken"],
])("a module with no default export that %s", async (deed, exit, cause) => {
  const [near, far] = own(Channel.create());
  process.env.TAKER = deed;
  const thread = spawnModule(workerUrl("taker.ts"), { handles: [far], args: 1 }, "never taken");
  expect(await thread.ended).toMatchObject(exit);
  expect(near.peerCloseCause?.message).toBe(`thread "taker.js" ${cause}`);
});

test("a thread stays for a child whose end it awaits, and its exit listener has the last word on its code", async () => {
  const { exited } = spawn(workerUrl("parent.ts"), { args: inline("() => process.exit(6)") });
  expect(await exited).toEqual({ reason: "returned", code: 6 });
});
