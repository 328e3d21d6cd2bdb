import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, vi } from "vitest";
import {
  Binding,
  BindingSet,
  bindClient,
  createEndpoints,
  EventPair,
  Loop,
  RequestStream,
  Signals,
  Status,
  ZxEvent,
} from "zirconia";
import { connect, deferred, failureOf } from "../connect.js";
import { Clashing, Open, OptionalEcho } from "../gen/test.suite.js";
import { isPeerClosed, settle } from "../raw.js";

const echo = { twoWayStruct: (request) => request };

describe("Binding", () => {
  it("serves a class instance, with `this`", async () => {
    class Counter {
      #total = 0;
      twoWayStruct({ n }) {
        this.#total += n;
        return { n: this.#total };
      }
    }
    using t = connect(new Counter());
    await t.client.twoWayStruct({ n: 2 });
    expect(await t.client.twoWayStruct({ n: 3 })).toEqual({ n: 5 });
  });

  it("echoes an optional string, present, empty or absent", async () => {
    using t = connect({ echoString: ({ value }) => ({ response: value }) }, { protocol: OptionalEcho });
    for (const value of ["hello", "", null]) expect(await t.client.echoString({ value })).toEqual({ response: value });
  });

  it("never runs a handler on the caller's stack", async () => {
    const oneWay = vi.fn();
    using t = connect({ oneWay });
    t.client.oneWay();
    expect(oneWay).not.toHaveBeenCalled();
    await settle();
    expect(oneWay).toHaveBeenCalledOnce();
  });

  it("serves the calls that were made before it was bound, in order", async () => {
    const { clientEnd, serverEnd } = createEndpoints(Open);
    using client = bindClient(Open, clientEnd);
    const calls = [1, 2, 3].map((n) => client.twoWayStruct({ n }));
    await settle();
    let order = 0;
    new Binding(Open, { twoWayStruct: ({ n }) => ({ n: n * 10 + order++ }) }).bind(serverEnd);
    expect(await Promise.all(calls)).toEqual([{ n: 10 }, { n: 21 }, { n: 32 }]);
  });

  it("sends replies late and out of order", async () => {
    const gate = deferred();
    using t = connect({ twoWayStruct: (request) => (request.n === 1 ? gate.promise : request) });
    const hanging = t.client.twoWayStruct({ n: 1 });
    expect(await t.client.twoWayStruct({ n: 2 })).toEqual({ n: 2 });
    gate.resolve({ n: 3 });
    expect(await hanging).toEqual({ n: 3 });
  });

  it.each([undefined, 1])("aborts a handler's signal when the client goes (concurrency %s)", async (concurrency) => {
    const signals = [];
    const twoWay = (_, { signal }) => signals.push(signal) && sleep(1e6, undefined, { signal });
    using t = connect({ twoWay }, { concurrency });
    const errors = vi.fn();
    t.binding.on("error", errors);
    const calls = Promise.allSettled([t.client.twoWay(), t.client.twoWay()]);
    await settle();
    expect(signals[0].aborted).toBe(false);
    t.client.$.close();
    await calls;
    await settle();
    expect(signals.map((signal) => signal.reason.reason)).toEqual(["PEER_CLOSED", "PEER_CLOSED"]);
    expect(t.binding.isBound).toBe(false);
    expect(errors).not.toHaveBeenCalled();
  });

  it("closes the handles of a reply that comes after the connection has ended", async () => {
    const gate = deferred();
    using t = connect({ giveEvent: () => gate.promise });
    const call = failureOf(() => t.client.giveEvent());
    await settle();
    t.binding.close();
    const handle = ZxEvent.create();
    gate.resolve({ handle });
    await call;
    expect(handle.isValid).toBe(false);
  });

  it("leaves requests in the channel while it is at its concurrency limit", async () => {
    const gates = [];
    using t = connect({ oneWayStruct: () => gates[gates.push(deferred()) - 1].promise }, { concurrency: 2 });
    for (let n = 0; n < 5; n++) t.client.oneWayStruct({ n });
    await settle();
    expect(gates).toHaveLength(2);
    gates[1].resolve();
    await settle();
    expect(gates).toHaveLength(3);
    using end = t.binding.unbind();
    expect([end.channel.read().bytes[16], end.channel.read().bytes[16]]).toEqual([3, 4]);
  });

  const boom = new Error("boom");
  it.each([
    ["throws", () => expect.fail("boom")],
    ["rejects", () => Promise.reject(boom)],
    ["is missing", undefined],
  ])("closes only its own connection with INTERNAL if a handler %s", async (_, takeAny) => {
    using other = connect(echo);
    using t = connect({ takeAny });
    const reported = [];
    t.binding.on("error", (error) => reported.push(error));
    const [kept, handle] = EventPair.create();
    const error = await failureOf(() => t.client.takeAny({ handle }));
    expect(error).toMatchObject({ reason: "EPITAPH", status: Status.INTERNAL });
    expect(reported).toMatchObject([{ reason: "HANDLER_FAILURE", method: "test.suite/Open.TakeAny" }]);
    expect(reported[0].cause.message).toMatch(takeAny ? "boom" : "no method takeAny");
    expect(isPeerClosed(kept)).toBe(true);
    kept.close();
    expect(await other.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
  });

  it("logs a failure that nobody listens for, also after the connection has ended", async () => {
    using logged = vi.spyOn(console, "error").mockImplementation(() => {});
    const gate = deferred();
    using t = connect({ oneWay: () => gate.promise });
    t.client.oneWay();
    t.client.$.close();
    await settle();
    gate.reject(boom);
    await settle();
    expect(logged.mock.calls).toMatchObject([[{ cause: boom }]]);
  });

  it.each([
    ["twoWayStruct", { n: 1.5 }, "field n"],
    ["fallibleStruct", { n: 1 }, "{ ok: true, value }"],
  ])("reports a reply to %s that cannot be encoded", async (method, reply, text) => {
    using t = connect({ [method]: () => reply });
    const reported = deferred();
    t.binding.on("error", reported.resolve);
    expect(await failureOf(() => t.client[method]({ n: 1 }))).toMatchObject({ reason: "PEER_CLOSED" });
    expect(await reported.promise).toMatchObject({ reason: "ENCODE_FAILURE", message: expect.stringContaining(text) });
  });

  it("unbinds, so that another server can go on with the same client", async () => {
    using t = connect(echo);
    await t.client.twoWayStruct({ n: 1 });
    const call = t.client.twoWayStruct({ n: 2 });
    new Binding(Open, { twoWayStruct: ({ n }) => ({ n: -n }) }).bind(t.binding.unbind());
    expect(t.binding.isBound).toBe(false);
    expect(await call).toEqual({ n: -2 });
  });

  it("refuses to unbind while a call would be left without its reply", async () => {
    const gate = deferred();
    using t = connect({ twoWay: () => gate.promise });
    const call = t.client.twoWay();
    await settle();
    expect(() => t.binding.unbind()).toThrow("1 call(s) would never get a reply");
    gate.resolve();
    expect(await call).toBeUndefined();
  });

  it("lets a handler close the connection with an epitaph", async () => {
    using t = connect({ twoWay: (_, { close }) => close(Status.ACCESS_DENIED) });
    expect(await failureOf(() => t.client.twoWay())).toMatchObject({ status: Status.ACCESS_DENIED });
  });

  it("refuses the wrong end, an end that is bound already, and a second channel", () => {
    using t = connect(echo);
    const { clientEnd, serverEnd } = createEndpoints(Open);
    expect(() => new Binding(Open, echo).bind(clientEnd)).toThrow(
      "expected the server end of a protocol, got the client end",
    );
    expect(() => t.binding.bind(serverEnd)).toThrow("ALREADY_BOUND");
    expect(isPeerClosed(clientEnd.channel)).toBe(true);
    expect(() => new Binding(Open, echo).bind(serverEnd)).toThrow("a handle that was bound to a server");
    clientEnd.close();
  });

  it("closes when its loop shuts down", async () => {
    const loop = new Loop();
    using t = connect(echo, { loop });
    const call = failureOf(() => t.client.twoWayStruct({ n: 1 }));
    loop.shutdown();
    expect(await call).toMatchObject({ reason: "PEER_CLOSED" });
  });

  it("stops a server that pushes events without end, and still delivers what was queued", async () => {
    using t = connect(echo, { queueLimit: 100_000 });
    let sent = 0;
    const error = await failureOf(() => {
      for (;;) t.binding.events.onStruct({ n: sent++ });
    });
    expect(error).toMatchObject({ reason: "WRITE_FAILURE", status: Status.NO_RESOURCES });
    const got = [];
    t.client.$.on("onStruct", ({ n }) => got.push(n));
    await settle();
    expect(got).toEqual([...Array(sent - 1).keys()]);
  });

  it("serves methods that are named like JavaScript's own", async () => {
    using t = connect({ close: () => ({ n: 1 }), then$: () => ({ n: 2 }) }, { protocol: Clashing });
    t.binding.on("error", () => {});
    expect(await Promise.resolve(t.client)).toBe(t.client);
    expect([await t.client.close(), await t.client.then$()]).toEqual([{ n: 1 }, { n: 2 }]);
    expect(await failureOf(() => t.client.toString())).toMatchObject({ status: Status.INTERNAL });
  });
});

describe("BindingSet", () => {
  function addClient(set, options) {
    const { clientEnd, serverEnd } = createEndpoints(Open, options);
    set.add(serverEnd);
    return bindClient(Open, clientEnd);
  }

  it("broadcasts, forgets closed bindings and says when it is empty", async () => {
    using set = new BindingSet(Open, echo);
    const log = [];
    set.on("close", ({ reason }) => log.push(reason)).on("empty", () => log.push("empty"));
    const clients = [addClient(set), addClient(set)];
    for (const client of clients) client.$.on("onStruct", ({ n }) => log.push(n));
    set.broadcast.onStruct({ n: 7 });
    await settle();
    clients[0].$.close();
    await settle();
    expect([...set]).toHaveLength(1);
    set.close(Status.UNAVAILABLE);
    expect(await clients[1].$.closed).toMatchObject({ epitaph: Status.UNAVAILABLE });
    expect(log).toEqual([7, 7, "PEER_CLOSED", "VOLUNTARY_SHUTDOWN", "empty"]);
  });

  it("drops a client whose queue is full, and goes on with the others", async () => {
    using set = new BindingSet(Open, echo);
    const errors = [];
    set.on("error", (error) => errors.push(error.status));
    using slow = addClient(set, { queueLimit: 1000 });
    using fast = addClient(set);
    const got = vi.fn();
    fast.$.on("onEmpty", got);
    for (let i = 0; i < 10; i++) set.broadcast.onEmpty();
    await slow.$.closed;
    await settle();
    expect(errors).toEqual([Status.NO_RESOURCES]);
    expect(got).toHaveBeenCalledTimes(10);
  });

  it("refuses a broadcast that is malformed or holds a handle, and keeps its clients", () => {
    using set = new BindingSet(Open, echo);
    using _ = addClient(set);
    expect(() => set.broadcast.onStruct({})).toThrow("field n");
    expect(() => set.broadcast.onBytes({ bytes: new Uint8Array(70_000) })).toThrow("OUT_OF_RANGE");
    expect(() => set.broadcast.onHandle({ handle: ZxEvent.create() })).toThrow("one client only");
    expect(set.size).toBe(1);
  });
});

describe("RequestStream", () => {
  function setUp() {
    const { clientEnd, serverEnd } = createEndpoints(Open);
    const stream = new RequestStream(Open, serverEnd);
    const client = bindClient(Open, clientEnd);
    return { stream, requests: stream[Symbol.asyncIterator](), client, [Symbol.dispose]: () => stream.close() };
  }

  it("answers through responders in any order, each once", async () => {
    using t = setUp();
    const calls = [1, 2].map((n) => t.client.twoWayStruct({ n }));
    const [first, second] = (await Promise.all([t.requests.next(), t.requests.next()])).map((step) => step.value);
    second.responder.send(second.value);
    first.responder.send(first.value);
    expect(await Promise.all(calls)).toEqual([{ n: 1 }, { n: 2 }]);
    expect(() => first.responder.send({ n: 1 })).toThrow("answered already");
  });

  it("leaves requests in the channel until they are asked for", async () => {
    using t = setUp();
    const [kept, handle] = EventPair.create();
    t.client.sendAny({ handle });
    await settle();
    expect(kept.signals).toBe(Signals.NONE);
    t.stream.close();
    expect(isPeerClosed(kept)).toBe(true);
    kept.close();
  });

  it.each([
    ["a responder is disposed of unanswered", (_, request) => request.responder[Symbol.dispose]()],
    ["the loop is left", (t) => t.requests.return()],
  ])("fails the caller when %s", async (_, giveUp) => {
    using t = setUp();
    const call = failureOf(() => t.client.twoWay());
    giveUp(t, (await t.requests.next()).value);
    expect(await call).toMatchObject({ reason: "PEER_CLOSED" });
  });
});

it("says what to do about a missing method, and about a call that was not awaited", async () => {
  using t = connect({ TwoWay() {} });
  const reported = new Promise((resolve) => t.binding.on("error", resolve));
  await failureOf(() => t.client.twoWay());
  expect((await reported).message).toContain("no method twoWay; add it");

  using other = connect(echo);
  const call = other.client.twoWayStruct({ n: 1 });
  other.client.$.close();
  await expect(call).rejects.toThrow("await calls before closing");
});
