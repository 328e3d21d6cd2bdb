import { expect, test, vi } from "vitest";
import {
  Binding,
  bindClient,
  bindSyncClient,
  Channel,
  ClientEnd,
  createEndpoints,
  EventPair,
  Loop,
  ServiceDirectory,
  Signals,
} from "zirconia";
import { sharedMemoryUsage, spawn } from "zirconia/thread";
import { own } from "../channel/support.js";
import { Lab } from "./gen/test.lab.js";
import { connect, inline, shareLab, startLab } from "./support.js";

const lab = shareLab();

test("a blocking call works straight after spawn, against an async handler, and leaves the events in order", () => {
  const { blocking } = startLab();
  blocking.announce({ text: "one two three" });
  const notes: string[] = [];
  while (notes.length < 3) blocking.$.handleOneEvent({ onNote: ({ text }) => notes.push(text) });
  expect(notes).toEqual(["one", "two", "three"]);
});

test("calls of every size come back whole, one at a time and all at once", async () => {
  const texts = Array.from({ length: 400 }, (_, index) => `${index}`.padEnd(index % 7 ? index * 7 : index * 160, "x"));
  expect(texts.map((text) => lab.blocking.echo({ text }).text)).toEqual(texts);
  const replies = await Promise.all(texts.map((text) => lab.client.echo({ text })));
  expect(replies.map(({ text }) => text)).toEqual(texts);
});

test("10,000 connections each take under 2 KiB, and each gets its own reply", async () => {
  const before = sharedMemoryUsage().used;
  const clients = own(Array.from({ length: 10_000 }, () => bindClient(Lab, connect(lab))));
  const replies = await Promise.all(clients.map((client, index) => client.echo({ text: `${index}` })));
  expect(replies.every(({ text }, index) => text === `${index}`)).toBe(true);
  expect(sharedMemoryUsage().used - before).toBeLessThan(clients.length * 2048);
});

test("a directory is served from another thread", async () => {
  const [near, far] = Channel.create();
  await lab.client.run({ script: "serveDirectory", handles: [far] });
  using root = new ServiceDirectory(new ClientEnd(near));
  using client = root.connectSync(Lab, { path: `svc/${Lab.discoverableName}` });
  expect(client.echo({ text: "hello" }).text).toBe("hello from a directory");
});

test("a full directory says so, also once its channel runs over shared memory", async () => {
  const [near, far] = Channel.create({ queueLimit: 500 });
  const holder = spawn(inline("() => setInterval(() => {}, 1000)"), { handles: [far] });
  using root = new ServiceDirectory(new ClientEnd(near));
  own(root.connectEnd(Lab));
  expect(() => root.connectEnd(Lab)).toThrow("the directory's queue of unread requests is full");
  await holder.kill();
  expect(own(root.connectEnd(Lab)).channel.signals).toBe(Signals.PEER_CLOSED);
});

test("two workers talk while the thread that made their channel is blocked", () => {
  const [pair, theirs] = own(EventPair.create());
  startLab()
    .client.run({ script: "callWhenSignalled", handles: [connect(lab).channel, theirs] })
    .catch(() => {});
  pair.signalPeer(0, Signals.USER_0);
  // Not waitSync, which would let this thread do work for them.
  for (const nap = new Int32Array(new SharedArrayBuffer(4)); pair.signals === Signals.NONE; )
    Atomics.wait(nap, 0, 0, 20);
  expect(pair.signals & Signals.USER_1).toBeTruthy();
});

test("timers run while calls follow each other without a pause", async () => {
  let ticks = 0;
  const timer = setInterval(() => ticks++, 1);
  while (ticks < 20) expect((await lab.client.echo({ text: "busy" })).text).toBe("busy");
  clearInterval(timer);
});

test("calls work while timers are faked", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "setImmediate", "performance", "queueMicrotask"] });
  try {
    for (let count = 0; count < 3; count++) await lab.client.announce({ text: "late" });
    expect(lab.blocking.echo({ text: "faked" }).text).toBe("faked");
  } finally {
    vi.useRealTimers();
  }
});

test("a loop that is run by hand hears from other threads", () => {
  using loop = new Loop();
  using client = bindClient(Lab, connect(lab), { loop });
  const notes: string[] = [];
  client.$.on("onNote", ({ text }) => notes.push(text));
  client.announce({ text: "by hand" }).catch(() => {});
  while (notes.length < 2) loop.runUntilIdle();
  expect(notes).toEqual(["by", "hand"]);
});

test("a blocking call can time out, and the late reply does no harm", () => {
  using client = bindSyncClient(Lab, connect(lab));
  expect(() => client.announce({ text: "slow" }, { timeout: 1 })).toThrow(/TIMED_OUT/);
  client.announce({ text: "slow" });
  expect(client.echo({ text: "next" }).text).toBe("next");
});

function serveHere(echo: (request: { text: string }) => unknown) {
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  own(new Binding(Lab, { echo }).bind(serverEnd));
  return clientEnd;
}

test("a blocked thread serves a call back from its callee, however long that takes", () => {
  const other = serveHere((request) => {
    lab.client.announce({ text: "elsewhere" }).catch(() => {});
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    return request;
  });
  expect(lab.blocking.relay({ other }).text).toBe("relayed");
});

test("a call back into a handler that returns a promise is a deadlock, which passes", () => {
  const other = serveHere(async (request) => request);
  expect(() => lab.blocking.relay({ other })).toThrow(/2 threads are blocked.*returned a promise/);
  return expect(lab.client.echo({ text: "after" })).resolves.toEqual({ text: "after" });
});

test("a call back into the caller's busy loop is a deadlock", async () => {
  const other = serveHere((request) => request);
  const outcome = new Promise((resolve) =>
    Loop.default.post(() => resolve(attempt(() => lab.blocking.relay({ other })))),
  );
  expect(await outcome).toMatchObject({ reason: "DEADLOCK", message: expect.stringMatching(/loop that is busy/) });
  await lab.client.echo({ text: "after" });
});

test("so is a ring of three, here closed by an end that nothing serves", async () => {
  const third = startLab();
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  const request = { script: "relayThrough", handles: [connect(third).channel, clientEnd.channel] };
  expect(() => lab.blocking.run(request)).toThrow(/3 threads are blocked.*nothing serves/);
  own(new Binding(Lab, { echo: (request) => request }).bind(serverEnd));
  await lab.client.echo({ text: "after" });
});

test("a channel that has come home fails a hopeless call as a local one does", () => {
  const [near, far] = own(Channel.create());
  own(lab.blocking.bounce({ handles: [far] }).handles);
  expect(() => near.call(new Uint8Array(4))).toThrow(/nothing serves the other end, which is on this thread/);
});

test("a blocking call that no thread has the means to answer fails", () => {
  using client = bindSyncClient(Lab, connect(lab));
  expect(() => client.run({ script: "never", handles: [] })).toThrow(/deadlock.*every other thread is idle/);
});

function attempt(action: () => unknown) {
  try {
    return action();
  } catch (error) {
    return error;
  }
}
