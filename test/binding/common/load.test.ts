// Load slows a connection, and never ends it. Small queue limits stand for the default 64 MiB.
import { describe, expect, it, vi } from "vitest";
import {
  Binding,
  BindingSet,
  bindClient,
  bindSyncClient,
  createEndpoints,
  EventPair,
  RequestStream,
  Status,
} from "zirconia";
import { TestLoop } from "zirconia/testing";
import { own } from "../../channel/support.js";
import { connect, deferred, failureOf } from "../connect.js";
import { Extended, Open } from "../gen/test.suite.js";
import { FLEXIBLE, isPeerClosed, message, readAll, STRICT, settle, UNKNOWN, write } from "../raw.js";

const queueLimit = 4000;
const upTo = (count) => [...Array(count).keys()];
const same = (request) => request;

/** Sends until the sender is refused, and gives how many were accepted. */
function flood(send) {
  let count = 0;
  expect(() => {
    for (; count < 1000; count++) send({ n: count });
  }).toThrow(expect.objectContaining({ status: Status.NO_RESOURCES, message: expect.stringContaining("ready()") }));
  return count;
}

async function isSettled(promise) {
  const done = vi.fn();
  promise.then(done, done);
  await settle();
  return done.mock.calls.length > 0;
}

describe.each([Open, Extended])("on $name", (protocol) => {
  const options = { protocol, queueLimit };

  it("answers a burst of calls whose requests and replies overfill the queues", async () => {
    const gate = deferred();
    const twoWayStruct = async (request, { events }) => {
      await gate.promise;
      if (request.n % 100 === 0) events.onStruct(request);
      return request;
    };
    using t = connect({ twoWayStruct }, options);
    const calls = Promise.all(upTo(500).map((n) => t.client.twoWayStruct({ n })));
    await settle();
    gate.resolve();
    expect((await calls).map(({ n }) => n)).toEqual(upTo(500));
  });

  it.each([
    ["replies", STRICT, "twoWay"],
    ["answers to unknown methods", FLEXIBLE, UNKNOWN],
  ])("takes no more requests while %s wait, whatever their txids", async (_, flags, method) => {
    for (const firstTxid of [1, 0x8000_0001]) {
      const { clientEnd, serverEnd } = createEndpoints(protocol, { queueLimit });
      using channel = clientEnd.channel;
      using _binding = new Binding(protocol, { twoWay() {} }).bind(serverEnd);
      let sent = 0;
      for (; sent < 200 && channel.hasRoomFor(16); await settle())
        write(channel, message(firstTxid + sent++, flags, method));
      expect(sent).toBeLessThan(50);
      let answered = 0;
      for (let round = 0; round < 20; round++, await settle()) answered += readAll(channel).length;
      expect(answered).toBe(sent);
    }
  });

  it("lets both sides send at once, with `ready`", async () => {
    const [requests, events] = [[], []];
    using t = connect({ oneWayStruct: ({ n }) => requests.push(n), twoWayStruct: same }, options);
    t.client.$.on("onStruct", ({ n }) => events.push(n));
    const pump = async (side, send) => {
      for (const n of upTo(1500)) await side.ready().then(() => send({ n }));
    };
    await Promise.all([pump(t.client.$, (r) => t.client.oneWayStruct(r)), pump(t.binding, t.binding.events.onStruct)]);
    await t.client.twoWayStruct({ n: 0 });
    expect([requests, events]).toEqual([upTo(1500), upTo(1500)]);
  });

  it("refuses no sender that awaited `ready`, however many did at once", async () => {
    const events = vi.fn();
    const gate = deferred();
    const twoWay = async (_, context) => {
      await gate.promise;
      await context.ready();
      context.events.onEmpty();
    };
    using t = connect({ twoWay }, options);
    t.client.$.on("onEmpty", events);
    const calls = Promise.all(upTo(200).map(() => t.client.twoWay()));
    await settle();
    gate.resolve();
    await calls;
    expect(events).toHaveBeenCalledTimes(200);
  });

  it("slows a client whose one-way calls each make many events", async () => {
    const events = vi.fn();
    using t = connect({ oneWay: (_, context) => upTo(5).map(() => context.events.onEmpty()), twoWay() {} }, options);
    t.client.$.on("onEmpty", events);
    for (const _ of upTo(100)) await t.client.$.ready().then(() => t.client.oneWay());
    await t.client.twoWay();
    expect(events).toHaveBeenCalledTimes(500);
  });

  it("answers a blocking client that reads none of a flood of events", () => {
    using t = connect({ twoWayStruct: same }, { ...options, blocking: true });
    const count = flood(t.binding.events.onStruct);
    for (const n of upTo(50)) expect(t.client.twoWayStruct({ n })).toEqual({ n });
    const got = [];
    for (const _ of upTo(count)) t.client.$.handleOneEvent({ onStruct: ({ n }) => got.push(n) });
    expect(got).toEqual(upTo(count));
  });

  it("blocks a blocking client until there is room, while the server sends too", () => {
    const oneWayStruct = (request, { events }) => events.onStruct(request);
    using t = connect({ oneWayStruct, twoWay() {} }, { ...options, blocking: true });
    let sent = flood((request) => t.client.oneWayStruct(request));
    t.client.twoWay();
    for (; sent < 300; sent++) t.client.$.ready() ?? t.client.oneWayStruct({ n: sent });
    const got = [];
    for (const _ of upTo(300)) t.client.$.handleOneEvent({ onStruct: ({ n }) => got.push(n) });
    expect(got).toEqual(upTo(300));
  });

  it("holds a server back for a slow iterator, which can still make calls", async () => {
    using t = connect({ echoBytes: same }, options);
    let sent = 0;
    const events = t.client.$.events();
    const sending = (async () => {
      while (sent < 200) await t.binding.ready().then(() => t.binding.events.onStruct({ n: sent++ }));
    })();
    let taken = 0;
    for await (const { value } of events) {
      expect([value.n, sent - taken < 20]).toEqual([taken, true]);
      await t.client.echoBytes({ bytes: new Uint8Array(3000) });
      if (++taken === 200) break;
    }
    await sending;
  });
});

it("delivers what waited for room before the close and its epitaph", async () => {
  const got = [];
  using t = connect({ oneWayStruct: ({ n }) => got.push(n) }, { queueLimit });
  const count = flood((request) => t.client.oneWayStruct(request));
  t.client.$.close();
  await settle();
  expect(got.splice(0)).toEqual(upTo(count));

  using other = connect({}, { queueLimit });
  other.client.$.on("onStruct", ({ n }) => got.push(n));
  const events = flood(other.binding.events.onStruct);
  other.binding.close(Status.IO);
  expect([(await other.client.$.closed).epitaph, got]).toEqual([Status.IO, upTo(events)]);
});

it("takes the handles of a call that waits for room, and never sends a call that gave up there", async () => {
  const { clientEnd, serverEnd } = createEndpoints(Open, { queueLimit });
  using client = bindClient(Open, clientEnd);
  const count = flood((request) => client.oneWayStruct(request));
  const [kept, handle] = own(EventPair.create());
  const call = failureOf(() => client.takeAny({ handle }, { timeout: 1 }));
  expect([handle.isValid, isPeerClosed(kept)]).toEqual([false, false]);
  expect([(await call).reason, isPeerClosed(kept)]).toEqual(["TIMED_OUT", true]);
  own(client.$.unbind());
  expect(readAll(own(serverEnd.channel))).toHaveLength(count);
});

it("makes `ready` wait while nothing reads, and reject when the peer goes", async () => {
  const { clientEnd, serverEnd } = createEndpoints(Open, { queueLimit });
  using client = bindClient(Open, clientEnd);
  await client.$.ready();
  for (const _ of upTo(8)) client.oneWay();
  const ready = client.$.ready();
  expect(await isSettled(ready)).toBe(false);
  serverEnd.close(Status.IO);
  for (const promise of [ready, client.$.ready()]) await expect(promise).rejects.toMatchObject({ epitaph: Status.IO });

  const ends = createEndpoints(Open, { queueLimit });
  using stream = new RequestStream(Open, ends.serverEnd);
  flood(stream.events.onStruct);
  const waiting = stream.ready();
  expect(await isSettled(waiting)).toBe(false);
  ends.clientEnd.close();
  await expect(waiting).rejects.toBe(await waiting.catch(() => stream.signal.reason));
  await expect(new Binding(Open, {}).ready()).rejects.toThrow("not bound");
});

it("fails a blocking `ready` that nothing can end", async () => {
  using t = connect({ oneWayStruct: () => new Promise(() => {}) }, { queueLimit, blocking: true, concurrency: 1 });
  flood((request) => t.client.oneWayStruct(request));
  expect(await failureOf(() => t.client.$.ready({ timeout: 1 }))).toMatchObject({ reason: "TIMED_OUT" });
  expect(await failureOf(() => t.client.$.ready())).toMatchObject({ reason: "DEADLOCK" });
  t.binding.close();
  expect(await failureOf(() => t.client.$.ready())).toMatchObject({ reason: "PEER_CLOSED" });
});

it("lets timers run during a loop of `ready` that never has to wait", async () => {
  using t = connect({});
  let hasRun = false;
  setImmediate(() => (hasRun = true));
  for (let count = 0; count < 5000 && !hasRun; count++) await t.client.$.ready();
  expect(hasRun).toBe(true);
});

it("loses no client of a set that awaits `ready`, and waits for none that has gone", async () => {
  using set = new BindingSet(Open, {});
  const [slow, gone] = [1, 2].map(() => createEndpoints(Open, { queueLimit }));
  for (const { serverEnd } of [slow, gone]) set.add(serverEnd);
  const sending = (async () => {
    for (const n of upTo(100)) await set.ready().then(() => set.broadcast.onStruct({ n }));
  })();
  expect(await isSettled(sending)).toBe(false);
  gone.clientEnd.close();
  const got = [];
  own(bindClient(Open, slow.clientEnd)).$.on("onStruct", ({ n }) => got.push(n));
  await sending;
  await settle();
  expect([got, set.size]).toEqual([upTo(100), 1]);
});

it("accepts as much again once the outbox has moved, and `ready` adds only one message each time", async () => {
  const { clientEnd, serverEnd } = createEndpoints(Open, { queueLimit });
  using client = bindClient(Open, clientEnd);
  const send = (request) => client.oneWayStruct(request);
  await client.$.ready().then(() => send({ n: 0 }));
  flood(send);
  const read = readAll(own(serverEnd.channel)).length;
  expect(flood(send)).toBe(read);
});

it("sends a small request as soon as the large one ahead of it gives up", async () => {
  const { clientEnd, serverEnd } = createEndpoints(Open, { queueLimit });
  using client = bindClient(Open, clientEnd);
  for (const _ of upTo(10)) client.oneWay();
  const aborter = new AbortController();
  const large = failureOf(() => client.echoBytes({ bytes: new Uint8Array(3000) }, { signal: aborter.signal }));
  client.oneWay();
  aborter.abort();
  await large;
  await settle();
  expect(readAll(own(serverEnd.channel))).toHaveLength(11);
});

it("ends a client whose server answers a request that has not been sent", async () => {
  const { clientEnd, serverEnd } = createEndpoints(Open, { queueLimit });
  using client = bindClient(Open, clientEnd);
  flood((request) => client.oneWayStruct(request));
  const call = failureOf(() => client.twoWay());
  write(own(serverEnd.channel), message(1, STRICT, "twoWay"));
  expect(await call).toMatchObject({ reason: "UNEXPECTED_MESSAGE" });
});

it("unbinds with no event lost and no room kept", async () => {
  using t = connect({}, { queueLimit });
  const count = flood(t.binding.events.onStruct);
  using serverEnd = t.binding.unbind();
  t.client.$.events();
  await settle();
  const { unreadCount } = serverEnd.channel;
  using clientEnd = t.client.$.unbind();
  expect([readAll(clientEnd.channel).length, serverEnd.channel.unreadCost]).toEqual([unreadCount, 0]);
  // The client had read one queue's worth for its iterator, and one event more.
  expect(unreadCount).toBe(count - Math.floor(queueLimit / (24 + 256)) - 1);
});

it("counts the wait for room against a blocking call's timeout", async () => {
  using loop = new TestLoop();
  const { clientEnd, serverEnd } = createEndpoints(Open, { queueLimit });
  using client = bindSyncClient(Open, clientEnd);
  flood((request) => client.oneWayStruct(request));
  loop.postDelayed(() => readAll(own(serverEnd.channel)), 60);
  loop.postDelayed(() => {}, 1000);
  const start = loop.now();
  expect(() => client.twoWay({ timeout: 100 })).toThrow("no reply came within 100 ms");
  expect(loop.now() - start).toBe(100);
});
