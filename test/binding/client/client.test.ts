import { getEventListeners } from "node:events";
import { describe, expect, it, vi } from "vitest";
import {
  Binding,
  bindClient,
  bindSyncClient,
  createEndpoints,
  EventPair,
  FidlError,
  Loop,
  Status,
  ZxError,
  ZxEvent,
} from "zirconia";
import { connect, deferred, failureOf } from "../connect.js";
import { Open } from "../gen/test.suite.js";
import { isPeerClosed, settle } from "../raw.js";

const echo = { twoWayStruct: (request) => request };
const never = () => new Promise(() => {});

describe("calls", () => {
  it("fails a request that cannot be encoded or written, and no other", async () => {
    using t = connect(echo);
    const before = t.client.twoWayStruct({ n: 1 });
    const error = await failureOf(() => t.client.twoWayStruct({ n: "1" }));
    expect(error).toBeInstanceOf(ZxError);
    expect(error).toMatchObject({ reason: "ENCODE_FAILURE", method: "test.suite/Open.TwoWayStruct", path: "n" });
    const tooLarge = await failureOf(() => t.client.echoBytes({ bytes: new Uint8Array(65505) }));
    expect(tooLarge).toMatchObject({ reason: "WRITE_FAILURE", status: Status.OUT_OF_RANGE });
    expect(() => t.client.oneWayStruct({})).toThrow(FidlError);
    expect([await before, await t.client.twoWayStruct({ n: 2 })]).toEqual([{ n: 1 }, { n: 2 }]);
  });

  it.each(["binding", "client"])("rejects every pending call when the %s closes", async (side) => {
    using t = connect({ twoWay: never });
    const calls = Array.from({ length: 1000 }, () => failureOf(() => t.client.twoWay()));
    await settle();
    (side === "binding" ? t.binding : t.client.$).close();
    const reasons = new Set((await Promise.all(calls)).map((error) => error.reason));
    expect([...reasons]).toEqual([side === "binding" ? "PEER_CLOSED" : "VOLUNTARY_SHUTDOWN"]);
    expect(t.client.$.isOpen).toBe(false);
  });

  it("matches thousands of replies that come in reverse", async () => {
    const waiting = [];
    using t = connect({ twoWayStruct: (request) => new Promise((resolve) => waiting.push(() => resolve(request))) });
    for (const count of [3000, 10]) {
      const requests = Array.from({ length: count }, (_, n) => ({ n }));
      const calls = requests.map((request) => t.client.twoWayStruct(request));
      await settle();
      while (waiting.length > 0) waiting.pop()();
      expect(await Promise.all(calls)).toEqual(requests);
    }
  });

  it("keeps a call in flight through garbage collection", async () => {
    const gate = deferred();
    const call = connect({
      twoWayStruct: (_, { close }) => gate.promise.finally(() => setImmediate(close)),
    }).client.twoWayStruct({ n: 1 });
    await settle();
    globalThis.gc();
    gate.resolve({ n: 2 });
    expect(await call).toEqual({ n: 2 });
    await settle();
  });

  it.each([
    ["has been closed", (t) => t.client.$.close(), undefined],
    ["has lost its server", (t) => t.binding.close(), undefined],
    ["is aborted already", () => {}, { signal: AbortSignal.abort() }],
    ["has a bad timeout", () => {}, { timeout: -1 }],
  ])("closes the handles of a call that %s", async (_, prepare, options) => {
    using t = connect(echo);
    prepare(t);
    const [kept, handle] = EventPair.create();
    await failureOf(() => t.client.takeAny({ handle }, options));
    expect(isPeerClosed(kept)).toBe(true);
    kept.close();
  });

  it.each([
    ["while it is pending", false],
    ["because the client is closed", true],
  ])("shows the caller in the stack of a call that fails %s", async (_, closeFirst) => {
    using t = connect({ twoWay: (_, { close }) => close() });
    if (closeFirst) t.client.$.close();
    async function theCaller() {
      await t.client.twoWay();
    }
    expect((await failureOf(theCaller)).stack).toMatch(/at (async )?theCaller/);
  });

  it("aborts a call, and drops its late reply with its handles", async () => {
    const gate = deferred();
    using t = connect({ ...echo, giveEvent: () => gate.promise });
    const controller = new AbortController();
    const call = failureOf(() => t.client.giveEvent({ signal: controller.signal }));
    controller.abort("enough");
    expect(await call).toMatchObject({ name: "AbortError", reason: "ABORTED", cause: "enough" });
    expect(() => t.client.$.unbind()).toThrow("still to come");
    gate.resolve({ handle: ZxEvent.create() });
    expect(await t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
    await settle();
    expect(t.client.$.isOpen).toBe(true);
  });

  it("shares one listener among the calls and waits that share a signal", async () => {
    using t = connect({ ...echo, twoWay: never });
    using event = ZxEvent.create();
    const aborter = new AbortController();
    const { signal } = aborter;
    const pending = Array.from({ length: 20 }, () => [t.client.twoWay({ signal }), event.wait(1, { signal })]).flat();
    await t.client.twoWayStruct({ n: 1 }, { signal });
    expect(getEventListeners(signal, "abort")).toHaveLength(1);
    aborter.abort();
    const outcomes = await Promise.allSettled(pending);
    expect(outcomes.map(({ reason }) => reason.status)).toEqual(pending.map(() => Status.CANCELED));
    expect(getEventListeners(signal, "abort")).toHaveLength(0);
  });

  it("leaves no listener on a signal after the reply", async () => {
    using t = connect(echo);
    const { signal } = new AbortController();
    await t.client.twoWayStruct({ n: 1 }, { signal, timeout: 1e6 });
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });

  it("times out, also while timers and Math.random are faked", async () => {
    using t = connect({ ...echo, twoWay: never });
    using _ = vi.spyOn(Math, "random").mockReturnValue(0.5);
    vi.useFakeTimers({ toFake: ["setTimeout", "setImmediate", "performance", "queueMicrotask", "Date"] });
    try {
      expect(await failureOf(() => t.client.twoWay({ timeout: 5 }))).toMatchObject({ status: Status.TIMED_OUT });
      const requests = Array.from({ length: 20_000 }, (_, n) => ({ n }));
      expect(await Promise.all(requests.map((request) => t.client.twoWayStruct(request)))).toEqual(requests);
    } finally {
      vi.useRealTimers();
    }
  });

  it("unbinds, and the end goes on working", async () => {
    using t = connect(echo);
    await t.client.twoWayStruct({ n: 1 });
    const blocking = bindSyncClient(Open, t.client.$.unbind());
    expect(await failureOf(() => t.client.twoWay())).toMatchObject({ message: expect.stringContaining("unbound") });
    expect(blocking.twoWayStruct({ n: 2 })).toEqual({ n: 2 });
    using again = bindClient(Open, blocking.$.unbind());
    expect(await again.twoWayStruct({ n: 3 })).toEqual({ n: 3 });
  });

  it("says so when a method is taken off its client", () => {
    using t = connect(echo);
    const { twoWay } = t.client;
    expect(() => twoWay()).toThrow("client.twoWay(...)");
  });
});

describe("events", () => {
  it("keeps those that come before their listener, in order", async () => {
    using t = connect(echo);
    t.binding.events.onStruct({ n: 1 });
    t.binding.events.onTable({ n: 2 });
    t.binding.events.onUnion({ kind: "n", value: 9 });
    await settle();
    t.binding.events.onStruct({ n: 3 });
    const got = [];
    t.client.$.on("onStruct", ({ n }) => got.push(n)).on("onTable", ({ n }) => got.push(n));
    await settle();
    t.binding.close();
    await t.client.$.closed;
    t.client.$.on("onUnion", ({ value }) => got.push(value));
    await settle();
    expect(got).toEqual([1, 2, 3, 9]);
  });

  it("gives `once` one event at a time, and stops at `off`", async () => {
    using t = connect(echo);
    const removed = vi.fn();
    t.client.$.on("onStruct", removed).off("onStruct", removed);
    for (const n of [1, 2]) t.binding.events.onStruct({ n });
    for (const n of [1, 2]) expect(await new Promise((resolve) => t.client.$.once("onStruct", resolve))).toEqual({ n });
    expect(removed).not.toHaveBeenCalled();
  });

  it("iterates until the server closes, and throws its epitaph", async () => {
    for (const epitaph of [undefined, Status.OK, Status.IO]) {
      using t = connect(echo);
      for (const n of [1, 2]) t.binding.events.onStruct({ n });
      t.binding.close(epitaph);
      const got = [];
      const read = async () => {
        for await (const { value } of t.client.$.events()) got.push(value.n);
      };
      await read().catch((error) => got.push(error.status));
      expect(got).toEqual(epitaph ? [1, 2, epitaph] : [1, 2]);
    }
  });

  it("refuses a second iterator and a misspelt event", () => {
    using t = connect(echo);
    t.client.$.events();
    expect(() => t.client.$.events()).toThrow("another loop is reading");
    expect(() => t.client.$.on("OnStruct", () => {})).toThrow(/no event "OnStruct".*onStruct/);
  });

  async function flood(t) {
    const bytes = new Uint8Array(65_000);
    for (let round = 0; round < 3; round++) {
      for (let i = 0; i < 400; i++) t.binding.events.onBytes({ bytes: bytes.fill(round, 0, 1) });
      await settle();
    }
  }

  it("drops the oldest of those that nobody wants, past 64 MiB", async () => {
    using t = connect(echo);
    await flood(t);
    expect(await t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
    const rounds = [];
    t.client.$.on("onBytes", ({ bytes }) => rounds.push(bytes[0]));
    await settle();
    expect(rounds).toHaveLength(Math.floor(2 ** 26 / (65_032 + 256)));
    expect(rounds.filter((round) => round === 2)).toHaveLength(400);
  });

  it("stops reading when the iterator falls a whole queue behind, and skips nothing", async () => {
    using t = connect(echo, { queueLimit: 10_000 });
    const events = t.client.$.events();
    const sizes = [4000, 4001, 4002, 1, 2];
    for (const size of sizes) await settle().then(() => t.binding.events.onBytes({ bytes: new Uint8Array(size) }));
    await settle();
    expect(t.binding.connection.channel.unreadCount).toBe(2);
    expect(await t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
    for (const size of sizes) expect((await events.next()).value.value.bytes.length).toBe(size);
  });

  it("closes the handles of events that nobody took", async () => {
    using t = connect(echo);
    const [kept, handle] = EventPair.create();
    t.binding.events.onHandle({ handle });
    await settle();
    t.client.$.close();
    expect(isPeerClosed(kept)).toBe(true);
    kept.close();
  });

  it("reports a listener that throws, and stays open", async () => {
    const onError = vi.fn();
    using loop = new Loop({ autoRun: true, onError });
    const { clientEnd, serverEnd } = createEndpoints(Open);
    const binding = new Binding(Open, echo).bind(serverEnd);
    const client = bindClient(Open, clientEnd, { loop });
    client.$.on("onEmpty", () => expect.fail("from the listener"));
    binding.events.onEmpty();
    expect(await client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
    expect(onError.mock.calls).toMatchObject([[{ message: "from the listener" }]]);
  });
});
