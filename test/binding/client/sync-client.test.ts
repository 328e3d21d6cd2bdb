import { expect, it } from "vitest";
import { bindSyncClient, createEndpoints, EventPair, Loop, RequestStream, Signals, Status } from "zirconia";
import { connect, deferred, failureOf } from "../connect.js";
import { Open } from "../gen/test.suite.js";
import { isPeerClosed, settle } from "../raw.js";

const blocking = true;
const echo = { twoWayStruct: (request) => request };
const deadlock = (cause) => ({ reason: "DEADLOCK", message: expect.stringMatching(cause) });

it("keeps the events that come while a call waits", () => {
  const twoWayStruct = (request, { events }) => events.onStruct(request) ?? request;
  using t = connect({ twoWayStruct }, { blocking });
  for (const n of [1, 2]) expect(t.client.twoWayStruct({ n })).toEqual({ n });
  const got = [];
  for (const _ of [1, 2]) t.client.$.handleOneEvent({ onStruct: ({ n }) => got.push(n) });
  expect(got).toEqual([1, 2]);
});

it("drops an event that has no handler, with its handles", () => {
  using t = connect(echo, { blocking });
  const [kept, handle] = EventPair.create();
  t.binding.events.onHandle({ handle });
  t.client.$.handleOneEvent({});
  expect(isPeerClosed(kept)).toBe(true);
  kept.close();
});

it("sleeps until a loop timer brings an event, but no longer than its timeout", async () => {
  using t = connect(echo, { blocking });
  const timedOut = await failureOf(() => t.client.$.handleOneEvent({}, { timeout: 2 }));
  expect(timedOut).toMatchObject({ reason: "TIMED_OUT", status: Status.TIMED_OUT });
  Loop.default.postDelayed(() => t.binding.events.onStruct({ n: 1 }), 5);
  const got = [];
  t.client.$.handleOneEvent({ onStruct: (event) => got.push(event) });
  expect(got).toEqual([{ n: 1 }]);
});

it("times out on a call, and drops the late reply", async () => {
  using loop = new Loop();
  const { clientEnd, serverEnd } = createEndpoints(Open);
  using server = serverEnd.channel;
  using client = bindSyncClient(Open, clientEnd);
  const answer = () => server.write(server.read().bytes);
  loop.postDelayed(() => {}, 1e6);
  expect(await failureOf(() => client.twoWayStruct({ n: 1 }, { timeout: 2 }))).toMatchObject({ reason: "TIMED_OUT" });
  expect(() => client.$.unbind()).toThrow("still to come");
  answer();
  loop.wait(server, Signals.READABLE, answer);
  expect(client.twoWayStruct({ n: 2 })).toEqual({ n: 2 });
  using end = client.$.unbind();
  expect(end.channel.signals & Signals.READABLE).toBe(0);
});

it("calls from a handler to a server on another loop", () => {
  using loop = new Loop();
  using inner = connect({ twoWayStruct: ({ n }) => ({ n: n + 1 }) }, { blocking, loop });
  using outer = connect({ twoWayStruct: (request) => inner.client.twoWayStruct(request) }, { blocking });
  expect(outer.client.twoWayStruct({ n: 1 })).toEqual({ n: 2 });
});

it("throws at once if the server shares the busy loop, whatever timers are pending", async () => {
  using other = new Loop();
  other.postDelayed(() => {}, 1e6);
  using inner = connect(echo, { blocking });
  const caught = deferred();
  using outer = connect({ twoWay: () => caught.resolve(failureOf(() => inner.client.twoWayStruct({ n: 1 }))) });
  await outer.client.twoWay();
  expect(await caught.promise).toMatchObject(deadlock(/Open\.TwoWayStruct.*loop that is busy.*loop of its own/));
  expect(inner.client.twoWayStruct({ n: 2 })).toEqual({ n: 2 });
});

it("throws at once if the handler returned a promise, and survives the late reply", async () => {
  using _ = Loop.default.postDelayed(() => {}, 1e6);
  using t = connect({ ...echo, twoWay: async () => {} }, { blocking });
  expect(await failureOf(() => t.client.twoWay())).toMatchObject(
    deadlock(/Open\.TwoWay.*returned a promise.*another thread/),
  );
  await settle();
  t.binding.events.onEmpty();
  t.client.$.handleOneEvent({});
  expect(t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
});

it("throws at once if the server is at its concurrency limit", async () => {
  using t = connect({ ...echo, oneWay: async () => {} }, { blocking, concurrency: 1 });
  expect([t.client.twoWayStruct({ n: 1 }), t.client.twoWayStruct({ n: 2 })]).toEqual([{ n: 1 }, { n: 2 }]);
  t.client.oneWay();
  expect(await failureOf(() => t.client.twoWayStruct({ n: 1 }))).toMatchObject(deadlock(/concurrency limit/));
});

it("throws at once if nothing is bound, or a request stream is", async () => {
  const { clientEnd, serverEnd } = createEndpoints(Open);
  using client = bindSyncClient(Open, clientEnd);
  expect(await failureOf(() => client.twoWay())).toMatchObject(deadlock(/nothing serves the other end/));
  using _ = new RequestStream(Open, serverEnd);
  expect(await failureOf(() => client.twoWay())).toMatchObject(deadlock(/request stream/));
});

it("throws at once if no event can come", async () => {
  using t = connect(echo, { blocking });
  expect(await failureOf(() => t.client.$.handleOneEvent({}))).toMatchObject(deadlock(/no event can come/));
});

it("fails a call during which the client is closed", async () => {
  using loop = new Loop();
  const { clientEnd, serverEnd } = createEndpoints(Open);
  const client = bindSyncClient(Open, clientEnd);
  loop.post(() => client.$.close());
  expect(await failureOf(() => client.twoWay())).toMatchObject({ reason: "VOLUNTARY_SHUTDOWN" });
  serverEnd.close();
});

it("fails a request that cannot be encoded, and no other", async () => {
  using t = connect(echo, { blocking });
  expect(await failureOf(() => t.client.twoWayStruct({ n: 2 ** 31 }))).toMatchObject({
    reason: "ENCODE_FAILURE",
    path: "n",
  });
  expect(t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
});

it("refuses a misspelt event handler, and keeps the event", () => {
  using t = connect(echo, { blocking });
  t.binding.events.onStruct({ n: 1 });
  const got = [];
  expect(() => t.client.$.handleOneEvent({ OnStruct() {} })).toThrow(/no event "OnStruct"; it has .*onStruct/);
  t.client.$.handleOneEvent({ onStruct: ({ n }) => got.push(n) });
  expect(got).toEqual([1]);
});
