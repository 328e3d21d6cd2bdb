import { expect, test, vi } from "vitest";
import { bindClient, Channel, ClientEnd, EventPair, Loop, ServiceDirectory, Signals } from "zirconia";
import { sharedMemoryUsage, spawn } from "zirconia/thread";
import { own } from "../../channel/support.js";
import { Lab } from "../gen/test.lab.js";
import { connect, inline, shareLab, startLab } from "../support.js";

const lab = shareLab();

test("calls of every size come back whole, one at a time and all at once", async () => {
  const texts = Array.from({ length: 400 }, (_, index) => `${index}`.padEnd(index % 7 ? index * 7 : index * 160, "x"));
  expect(texts.map((text) => lab.blocking.echo({ text }).text)).toEqual(texts);
  const replies = await Promise.all(texts.map((text) => lab.client.echo({ text })));
  expect(replies.map(({ text }) => text)).toEqual(texts);
});

test("3,000 connections each take under 2 KiB, and each gets its own reply", async () => {
  const before = sharedMemoryUsage().used;
  const clients = own(Array.from({ length: 3000 }, () => bindClient(Lab, connect(lab))));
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

test("connections that wait for a full directory close when its thread is killed", async () => {
  const [near, far] = Channel.create({ queueLimit: 500 });
  const holder = spawn(inline("() => setInterval(() => {}, 1000)"), { handles: [far] });
  using root = new ServiceDirectory(new ClientEnd(near));
  const ends = own([root.connectEnd(Lab), root.connectEnd(Lab)]);
  expect(ends.map(({ channel }) => channel.signals)).toEqual([Signals.WRITABLE, Signals.WRITABLE]);
  await holder.kill();
  for (const { channel } of ends) expect(await channel.wait(Signals.PEER_CLOSED)).toBe(Signals.PEER_CLOSED);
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
