import { getEventListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, vi } from "vitest";
import {
  Binding,
  BindingSet,
  bindClient,
  bindSyncClient,
  ClientEnd,
  createEndpoints,
  EventPair,
  Loop,
  RequestStream,
  Rights,
  Status,
  Vmo,
  ZxEvent,
} from "zirconia";
import { methodTable } from "../../../src/binding/index.js";
import { own } from "../../channel/support.js";
import { connect, deferred, failureOf, isCollected } from "../connect.js";
import { Extended, Open } from "../gen/test.suite.js";
import { byteVector, hex, isPeerClosed, le, message, readAll, STRICT, settle, struct, write } from "../raw.js";

const protocol = Extended;
const same = (request) => request;
const echo = { echoBytes: same, twoWayStruct: same, echoParcel: same };
const never = () => new Promise(() => {});
const LARGE = "02004001";
const CANCEL = 0xffffffff00000001n;
const CANCELLED = 0xffffffff00000002n;
const FAILED = 0xffffffff00000003n;
const cancel = (txid, reason = 1) => message(0, STRICT, CANCEL, `${le(txid, 4)}0${reason}000000`);

function pattern(length) {
  const bytes = new Uint8Array(length);
  for (let index = 0; index < length; index += 251) bytes[index] = (index % 255) + 1;
  return bytes;
}
const isSame = (actual, expected) => Buffer.compare(actual, expected) === 0;

/** A binding whose client is a raw channel. */
function serveRaw(server, options = {}, served = protocol) {
  const { clientEnd, serverEnd } = createEndpoints(served, options);
  const binding = own(new Binding(served, server, options).bind(serverEnd));
  const closed = new Promise((resolve) => binding.on("close", resolve));
  return { channel: own(clientEnd.channel), binding, closed };
}

/** A client whose server is a raw channel. */
function callRaw(options = {}) {
  const { clientEnd, serverEnd } = createEndpoints(protocol, options);
  return { client: own(bindClient(protocol, clientEnd)), channel: own(serverEnd.channel) };
}

describe("large messages", () => {
  it.each([false, true])("carries requests and replies on both sides of 64 KiB (blocking: %s)", async (blocking) => {
    using t = connect(echo, { protocol, blocking });
    for (const length of [0, 65_504, 65_505, 65_537, 5_000_001]) {
      const bytes = pattern(length);
      expect(isSame((await t.client.echoBytes({ bytes })).bytes, bytes)).toBe(true);
    }
  });

  it("keeps large and small messages in order, also past the queue's limit", async () => {
    const seen = [];
    const oneWayBytes = async ({ bytes }, { events, ready }) => ready().then(() => events.onBytes({ bytes }));
    using t = connect({ ...echo, oneWayBytes }, { protocol, queueLimit: 200_000 });
    t.client.$.on("onBytes", ({ bytes }) => seen.push(bytes.length));
    const lengths = [1, 300_000, 2, 70_000, 3, 900_000, 4];
    await Promise.all(
      lengths.map((length) => t.client.$.ready().then(() => t.client.oneWayBytes({ bytes: new Uint8Array(length) }))),
    );
    await settle();
    expect(seen).toEqual(lengths);
  });

  it("sends the bytes as they were at the call", async () => {
    using t = connect(echo, { protocol, queueLimit: 1000 });
    const bytes = new Uint8Array(100_000);
    const calls = [1, 2, 3].map((n) => t.client.echoBytes({ bytes: bytes.fill(n) }));
    expect((await Promise.all(calls)).map((reply) => reply.bytes.at(-1))).toEqual([1, 2, 3]);
  });

  it("lays a message out as RFC-0196 does, and a message that fits as Fuchsia does", () => {
    const { client, channel } = callRaw();
    client.oneWayBytes({ bytes: new Uint8Array(65_504).fill(7) });
    expect(readAll(channel)).toEqual([message(0, STRICT, "oneWayBytes", byteVector(65_504))]);
    client.oneWayBytes({ bytes: new Uint8Array(65_505).fill(7) });
    const { bytes, handles } = channel.read();
    own(handles);
    expect(hex(bytes)).toBe(message(0, LARGE, "oneWayBytes", le(0, 8) + le(65_528, 8)));
    expect(handles).toEqual([expect.any(Vmo)]);
    expect(handles[0].rights & (Rights.READ | Rights.WRITE)).toBe(Rights.READ);
    expect(hex(handles[0].read(0, 65_528))).toBe(byteVector(65_505));
  });

  it("carries 63 handles beside a large body, and refuses 64", async () => {
    using t = connect(echo, { protocol });
    const parcel = (count) => ({ bytes: pattern(70_000), handles: Array.from({ length: count }, ZxEvent.create) });
    const sent = parcel(63);
    const koids = sent.handles.map(({ koid }) => koid);
    expect(own((await t.client.echoParcel(sent)).handles).map(({ koid }) => koid)).toEqual(koids);
    await expect(t.client.echoParcel(parcel(64))).rejects.toThrow("at most 63");
  });

  it("refuses a body over 512 MiB, and goes on", async () => {
    using t = connect(echo, { protocol });
    const error = await failureOf(() => t.client.echoBytes({ bytes: new Uint8Array(2 ** 29) }));
    expect(error).toMatchObject({ reason: "ENCODE_FAILURE", status: Status.OUT_OF_RANGE });
    expect(error.message).not.toContain("@extended");
    expect(await t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
  });

  const body = Buffer.from(byteVector(70_000), "hex");
  const limited = (vmo, rights = Rights.READ) => vmo.replace(rights | Rights.TRANSFER);
  const good = () => [limited(Vmo.from(body))];
  const info = (size, start = 0) => le(start, 8) + le(size, 8);
  it.each([
    ["32 bytes", `${info(body.length)}0000000000000000`, good],
    ["32 bytes", le(0, 8), good],
    ["must be zero", info(body.length, 1), good],
    ["must be zero", info(body.length, 2 ** 32), good],
    ["multiple of 8", info(body.length - 4), good],
    ["belongs in the channel", info(65_520), good],
    ["limit is 512 MiB", info(2 ** 32 + body.length), good],
    ["a VMO of only", info(1 << 20), good],
    ["cannot decode", info(body.length + 8), good],
    ["cannot decode", info(body.length), () => [ZxEvent.create(), ...good()]],
    ["must be a VMO", info(body.length), () => []],
    ["must be a VMO", info(body.length), () => [...good(), ZxEvent.create()]],
    ["not WRITE", info(body.length), () => [Vmo.from(body)]],
    ["right READ", info(body.length), () => [limited(Vmo.from(body), 0)]],
  ])("ends the connection for a bad large message: %s", async (text, rest, handles) => {
    const oneWayBytes = vi.fn();
    const { channel, closed } = serveRaw({ oneWayBytes });
    write(channel, message(0, LARGE, "oneWayBytes", info(body.length)), good());
    write(channel, message(0, LARGE, "oneWayBytes", rest), handles());
    expect(await closed).toMatchObject({ reason: "DECODE_FAILURE", message: expect.stringContaining(text) });
    expect(oneWayBytes).toHaveBeenCalledOnce();
  });

  it("broadcasts a large event", async () => {
    using set = new BindingSet(protocol, {});
    const clients = [1, 2].map(() => {
      const { clientEnd, serverEnd } = createEndpoints(protocol);
      set.add(serverEnd);
      return own(bindSyncClient(protocol, clientEnd));
    });
    const bytes = pattern(200_000);
    set.broadcast.onBytes({ bytes });
    const got = [];
    for (const client of clients) client.$.handleOneEvent({ onBytes: (event) => got.push(isSame(event.bytes, bytes)) });
    expect(got).toEqual([true, true]);
  });

  it.each([70_000, 5_000_000])("names the attribute when %i bytes are too many for another protocol", async (size) => {
    const bytes = new Uint8Array(size);
    const cure = "mark the protocol @extended";
    using set = new BindingSet(Open, {});
    expect(() => set.broadcast.onBytes({ bytes })).toThrow(cure);
    for (const blocking of [false, true]) {
      using t = connect({ echoBytes: () => ({ bytes }) }, { blocking });
      t.binding.on("error", () => {});
      expect(() => t.binding.events.onBytes({ bytes })).toThrow(cure);
      expect((await failureOf(() => t.client.echoBytes({ bytes }))).message).toContain(cure);
      const error = await failureOf(() => t.client.echoBytes({ bytes: new Uint8Array() }));
      expect([error.reason, error.message]).toEqual(["PEER_CLOSED", expect.stringContaining(cure)]);
    }
  });
});

describe("failed calls", () => {
  const thrown = Object.assign(new RangeError("too far", { cause: new TypeError("root") }), { code: "E_FAR" });
  const fail = () => {
    throw thrown;
  };

  it.each([
    ["throws", fail, false],
    ["rejects", async () => fail(), false],
    ["throws at a blocking client", fail, true],
  ])("fails only the call whose handler %s, with the error as its cause", async (_, takeAny, blocking) => {
    using logged = vi.spyOn(console, "error");
    using t = connect({ ...echo, takeAny }, { protocol, blocking });
    const [kept, handle] = own(EventPair.create());
    const error = await failureOf(() => t.client.takeAny({ handle }));
    expect(error).toMatchObject({ reason: "HANDLER_FAILURE", status: Status.INTERNAL, epitaph: undefined });
    expect(error.message).toContain("Extended.TakeAny: the handler failed: too far");
    expect(error.cause).toBeInstanceOf(RangeError);
    expect(error.cause).toMatchObject({ code: "E_FAR", stack: thrown.stack, cause: { name: "TypeError" } });
    expect(isPeerClosed(kept)).toBe(true);
    expect(await t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
    expect(logged).not.toHaveBeenCalled();
  });

  it.each([
    undefined,
    "text \ud800",
    Symbol("s"),
    new Error("x".repeat(200_000)),
    Object.defineProperty(new Error(), "message", { get: fail }),
  ])("survives whatever is thrown (%#)", async (value) => {
    using t = connect({ ...echo, twoWay: () => Promise.reject(value) }, { protocol });
    expect(await failureOf(() => t.client.twoWay())).toMatchObject({ reason: "HANDLER_FAILURE" });
    expect(await t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
  });

  it.each([
    ["twoWayStruct", () => ({ n: "1" }), { reason: "ENCODE_FAILURE", path: "n" }],
    ["fallibleStruct", () => ({ n: 1 }), { reason: "ENCODE_FAILURE" }],
    ["giveEvent", () => ({ handle: own(EventPair.create())[0] }), { reason: expect.stringMatching(/ENCODE|WRITE/) }],
  ])("fails only the call to %s whose reply cannot be sent", async (method, handler, expected) => {
    using t = connect({ [method]: handler, twoWay() {} }, { protocol });
    const reported = vi.fn();
    t.binding.on("error", reported);
    const request = method === "giveEvent" ? undefined : { n: 1 };
    expect(await failureOf(() => t.client[method](request))).toMatchObject({ ...expected, cause: expect.any(Error) });
    expect(reported.mock.calls).toMatchObject([[expected]]);
    await t.client.twoWay();
    own(t.binding.unbind());
  });

  it("logs the failure of a one-way handler, which no caller hears of", async () => {
    using logged = vi.spyOn(console, "error").mockImplementation(() => {});
    using t = connect({ ...echo, oneWay: fail }, { protocol });
    t.client.oneWay();
    await t.client.twoWayStruct({ n: 1 });
    expect(logged.mock.calls).toMatchObject([[{ cause: thrown }]]);
  });

  it("sends the failure as a control message with the call's txid", async () => {
    const { channel } = serveRaw({ twoWay: fail });
    write(channel, message(9, STRICT, "twoWay"));
    await settle();
    expect(readAll(channel)[0].slice(0, 48)).toBe(message(9, STRICT, FAILED, le(1, 4) + le(Status.INTERNAL, 4)));
  });

  it("ends a client that gets a malformed control message", async () => {
    for (const reply of [message(1, STRICT, FAILED), message(1, STRICT, CANCELLED, struct(0))]) {
      const { client, channel } = callRaw();
      const call = failureOf(() => client.twoWay());
      write(channel, reply);
      expect([(await call).reason, client.$.isOpen]).toEqual(["DECODE_FAILURE", false]);
    }
  });
});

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
