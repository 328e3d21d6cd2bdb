import { getEventListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, vi } from "vitest";
import { Binding, bindClient, ClientEnd, createEndpoints, Loop, RequestStream, Status, ZxEvent } from "zirconia";
import { methodTable } from "../../../src/binding/index.js";
import { own } from "../../channel/support.js";
import { connect, deferred, failureOf, isCollected } from "../connect.js";
import { Open } from "../gen/test.suite.js";
import { le, message, readAll, STRICT, settle, write } from "../raw.js";
import { CANCELLED, callRaw, isSame, pattern, protocol, serveRaw } from "./support.js";

const never = () => new Promise(() => {});
const CANCEL = 0xffffffff00000001n;
const cancel = (txid, reason = 1) => message(0, STRICT, CANCEL, `${le(txid, 4)}0${reason}000000`);

describe("cancellation", () => {
  /** Makes a call, and aborts it once its handler has started. */
  async function startAndAbort(call) {
    const aborter = new AbortController();
    const failure = failureOf(() => call({ signal: aborter.signal }));
    await settle();
    aborter.abort();
    await failure;
    await settle();
  }

  /** A server whose `twoWayStruct` keeps its signals and never answers. */
  function holder() {
    const signals = new Map();
    return { signals, twoWay() {}, twoWayStruct: ({ n }, { signal }) => signals.set(n, signal) && never() };
  }

  it("aborts the signal of the call that aborts, times out or goes, and no other", async () => {
    const server = holder();
    // The client's loop runs by hand, so the timeout cannot fire before the handler has started.
    using loop = new Loop();
    const client = bindClient(protocol, new ClientEnd(serveRaw(server).channel), { loop });
    const aborter = new AbortController();
    const calls = [{ signal: aborter.signal }, { timeout: 0 }, {}].map((options, n) =>
      failureOf(() => client.twoWayStruct({ n }, options)),
    );
    const reasons = () => [...server.signals.values()].map((signal) => signal.reason?.reason);
    await settle();
    loop.runUntilIdle();
    await calls[1];
    await settle();
    expect(reasons()).toEqual([undefined, "TIMED_OUT", undefined]);
    aborter.abort();
    await settle();
    expect(reasons()).toEqual(["ABORTED", "TIMED_OUT", undefined]);
    expect(server.signals.get(0).reason.name).toBe("AbortError");
    client.$.close();
    await settle();
    expect(reasons()).toEqual(["ABORTED", "TIMED_OUT", "PEER_CLOSED"]);
  });

  it("gives a real AbortSignal, and a signal for the connection that outlives the call", async () => {
    const [errors, contexts] = [vi.fn(), []];
    const twoWay = (_, { signal }) => sleep(1e6, undefined, { signal: AbortSignal.any([signal]) });
    using t = connect({ twoWay, twoWayStruct: (request, context) => contexts.push(context) && request }, { protocol });
    t.binding.on("error", errors);
    await startAndAbort((options) => t.client.twoWay(options));
    await t.client.twoWayStruct({ n: 1 });
    const [{ signal, connectionSignal }] = contexts;
    expect(signal).toBeInstanceOf(AbortSignal);
    expect(getEventListeners(signal, "abort")).toEqual([]);
    t.client.$.close();
    await settle();
    expect([signal.aborted, connectionSignal.aborted, errors.mock.calls]).toEqual([false, true, []]);
  });

  it.each([undefined, 2000])("never runs a call that is cancelled before its turn (limit %s)", async (queueLimit) => {
    const [ran, gate] = [[], deferred()];
    const twoWayStruct = (request) => ran.push(request.n) && gate.promise.then(() => request);
    using t = connect({ twoWayStruct }, { protocol, concurrency: 1, queueLimit });
    const aborters = Array.from({ length: 40 }, () => new AbortController());
    const calls = Promise.allSettled(aborters.map(({ signal }, n) => t.client.twoWayStruct({ n }, { signal })));
    aborters[0].abort();
    await settle();
    for (const [n, aborter] of aborters.entries()) if (n % 10 !== 1) aborter.abort();
    gate.resolve();
    expect((await calls).flatMap(({ value }) => value?.n ?? [])).toEqual([1, 11, 21, 31]);
    expect(ran).toEqual([1, 11, 21, 31]);
  });

  it("cancels the running call from behind a full queue, which stays bounded", async () => {
    const server = holder();
    using t = connect({ ...server, oneWay() {} }, { protocol, concurrency: 1, queueLimit: 2000 });
    const aborter = new AbortController();
    const call = failureOf(() => t.client.twoWayStruct({ n: 0 }, { signal: aborter.signal }));
    let sent = 0;
    const error = await failureOf(async () => {
      for (; sent < 100; sent++) await settle().then(() => t.client.oneWay());
    });
    expect([error.status, sent < 20]).toEqual([Status.NO_RESOURCES, true]);
    aborter.abort();
    await call;
    await settle();
    expect(server.signals.get(0).aborted).toBe(true);
  });

  it("runs the one-way calls of a client that has gone, but not its two-way calls", async () => {
    const server = { oneWay: vi.fn(), twoWay: vi.fn() };
    using t = connect(server, { protocol });
    const call = failureOf(() => t.client.twoWay());
    t.client.oneWay();
    t.client.$.close();
    await call;
    await settle();
    expect([server.oneWay.mock.calls.length, server.twoWay.mock.calls.length, t.binding.isBound]).toEqual([
      1,
      0,
      false,
    ]);
  });

  it("lets a handler that never yields see the abort", async () => {
    const aborter = new AbortController();
    const seen = [];
    const twoWay = (_, { signal }) => {
      seen.push(signal.aborted);
      aborter.abort();
      signal.throwIfAborted();
      seen.push("went on");
    };
    using t = connect({ twoWay }, { protocol });
    await failureOf(() => t.client.twoWay({ signal: aborter.signal }));
    expect(seen).toEqual([false]);
  });

  it("keeps nothing for a cancelled call whose handler never ends", async () => {
    const signals = [];
    using t = connect({ twoWay: (_, { signal }) => signals.push(new WeakRef(signal)) && never() }, { protocol });
    await startAndAbort((options) => t.client.twoWay(options));
    expect(await isCollected(signals[0])).toBe(true);
    own(t.binding.unbind());
    own(t.client.$.unbind());
  });

  it("drops the late reply of a cancelled call, though its txid is in use again", async () => {
    const gates = [deferred(), deferred()];
    const queue = [...gates];
    using t = connect({ giveEvent: () => queue.shift().promise }, { protocol });
    await startAndAbort((options) => t.client.giveEvent(options));
    const second = t.client.giveEvent();
    await settle();
    const handles = gates.map(() => ZxEvent.create());
    const { koid } = handles[1];
    for (const [index, gate] of gates.entries()) gate.resolve({ handle: handles[index] });
    expect([own((await second).handle).koid, handles[0].isValid]).toEqual([koid, false]);
  });

  it("cancels a blocking call that gives up", async () => {
    const server = holder();
    using t = connect(server, { protocol, blocking: true });
    expect(await failureOf(() => t.client.twoWayStruct({ n: 0 }))).toMatchObject({ reason: "DEADLOCK" });
    t.client.twoWay();
    expect(server.signals.get(0).aborted).toBe(true);
    own(t.client.$.unbind());
  });

  it("tells a pool when the handler of an aborted call has ended", async () => {
    const [gate, onFinished, pending] = [deferred(), vi.fn(), []];
    using t = connect({ twoWay: () => gate.promise }, { protocol });
    const { connection } = t.client.$;
    connection.onPendingChange = (isPending) => pending.push(isPending);
    const method = methodTable(protocol).methods.find(({ key }) => key === "twoWay");
    await startAndAbort((options) => connection.call(method, undefined, options, onFinished));
    expect([pending, onFinished.mock.calls.length]).toEqual([[true, false], 0]);
    gate.resolve();
    await settle();
    expect(onFinished).toHaveBeenCalledOnce();
  });

  it("tells a pool at once of a call that was aborted before its turn", async () => {
    const onFinished = vi.fn();
    using t = connect({ oneWay: never }, { protocol, concurrency: 1 });
    t.client.oneWay();
    const method = methodTable(protocol).methods.find(({ key }) => key === "twoWay");
    await startAndAbort((options) => t.client.$.connection.call(method, undefined, options, onFinished));
    expect(onFinished).toHaveBeenCalledOnce();
  });

  it("gives an aborted signal to a handler that first asks after the abort", async () => {
    const contexts = [];
    using t = connect({ twoWay: (_, context) => contexts.push(context) && never() }, { protocol });
    await startAndAbort((options) => t.client.twoWay(options));
    expect(contexts[0].signal.reason).toMatchObject({ reason: "ABORTED" });
  });

  it("speaks the control messages, and ignores a cancellation that comes too late", async () => {
    const { client, channel: far } = callRaw();
    await failureOf(() => client.twoWay({ timeout: 0 }));
    expect(readAll(far)).toEqual([message(1, STRICT, "twoWay"), cancel(1, 2)]);
    const { channel, binding } = serveRaw({ twoWay: never });
    for (const text of [message(5, STRICT, "twoWay"), cancel(6), cancel(5), cancel(5)]) write(channel, text);
    await settle();
    expect([readAll(channel), binding.isBound]).toEqual([[message(5, STRICT, CANCELLED)], true]);
  });

  it.each([
    ["DECODE_FAILURE", protocol, [cancel(1, 3)]],
    ["UNEXPECTED_MESSAGE", protocol, [`01${cancel(1).slice(2)}`]],
    ["UNEXPECTED_MESSAGE", protocol, [message(1, STRICT, "twoWay"), message(1, STRICT, "twoWay")]],
    ["DECODE_FAILURE", protocol, ["00"]],
    ["UNEXPECTED_MESSAGE", Open, [cancel(1)]],
  ])("ends with %s when the client breaks the rules (%#)", async (reason, served, messages) => {
    const { channel, closed } = serveRaw({ twoWay: never }, {}, served);
    for (const text of messages) write(channel, text);
    expect(await closed).toMatchObject({ reason });
  });

  it("unbinds with the requests that it had read ahead", async () => {
    using t = connect({ oneWay: never }, { protocol, concurrency: 1 });
    t.client.oneWay();
    const order = [];
    const calls = [1, 2, 3].map((n) => t.client.twoWayStruct({ n }));
    await settle();
    own(
      new Binding(protocol, { twoWayStruct: (request) => order.push(request.n) && request }).bind(t.binding.unbind()),
    );
    await Promise.all(calls);
    expect([order, t.client.$.connection.channel.unreadCost]).toEqual([[1, 2, 3], 0]);
  });
});

it("serves all of it from a request stream", async () => {
  const { clientEnd, serverEnd } = createEndpoints(protocol);
  using stream = new RequestStream(protocol, serverEnd);
  using client = bindClient(protocol, clientEnd);
  const requests = stream[Symbol.asyncIterator]();
  const next = async () => (await requests.next()).value;
  const [early, late] = [new AbortController(), new AbortController()];
  const bytes = pattern(100_000);
  const outcomes = Promise.allSettled([
    client.oneWayStruct({ n: 0 }) ?? client.twoWay({ signal: early.signal }),
    client.twoWayStruct({ n: 1 }, { signal: late.signal }),
    client.twoWayStruct({ n: 2 }),
    client.twoWayStruct({ n: 3 }),
    client.echoBytes({ bytes }),
  ]);
  await next();
  early.abort();
  const { value, responder } = await next();
  const aborted = new Promise((resolve) => responder.signal.addEventListener("abort", resolve));
  late.abort();
  await aborted;
  responder.send(value);
  (await next()).responder.fail(new RangeError("no"));
  (await next()).responder[Symbol.dispose]();
  const large = await next();
  large.responder.send(large.value);
  const results = await outcomes;
  expect(results.slice(0, 4).map(({ reason }) => reason.cause.message)).toEqual([
    early.signal.reason.message,
    late.signal.reason.message,
    "no",
    expect.stringContaining("without a reply"),
  ]);
  expect([value, isSame(results[4].value.bytes, bytes)]).toEqual([{ n: 1 }, true]);
});
