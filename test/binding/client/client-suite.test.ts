// Numbers in the names are the ids of Fuchsia's dynamic client suite.
import { describe, expect, it } from "vitest";
import { bindClient, bindSyncClient, Channel, ClientEnd, EventPair, Loop, Signals, Status } from "zirconia";
import { Ajar, Closed, Open } from "../gen/test.suite.js";
import {
  EMPTY_OK,
  epitaph,
  FLEXIBLE,
  HANDLE,
  hex,
  isPeerClosed,
  message,
  readAll,
  STRICT,
  settle,
  struct,
  table,
  UNKNOWN,
  UNKNOWN_METHOD,
  union,
  write,
} from "../raw.js";

const N = { n: 5 };
const N_UNION = { kind: "n", value: 5 };

async function nextAsyncEvent(client) {
  const events = client.$.events();
  const { value } = await events.next();
  await events.return();
  return value;
}

async function nextBlockingEvent(client) {
  const events = [];
  const kinds = [...Object.keys(Open.methods), "$unknown"];
  const handlers = kinds.map((kind) => [kind, (value) => events.push({ kind, value })]);
  client.$.handleOneEvent(Object.fromEntries(handlers));
  return events[0];
}

describe.each([
  ["an asynchronous client", bindClient, nextAsyncEvent],
  ["a blocking client", bindSyncClient, nextBlockingEvent],
])("%s", (_, bind, nextEvent) => {
  function setUp(protocol = Open) {
    const [channel, server] = Channel.create();
    const client = bind(protocol, new ClientEnd(channel));
    const t = {
      client,
      server,
      /** Makes a call, which the raw server answers with the messages that `answer` gives for its txid. */
      async call(method, request, answer) {
        Loop.default.wait(server, Signals.READABLE, (cancelled) => {
          if (cancelled) return;
          const { bytes } = server.read();
          t.request = hex(bytes);
          t.txid = Buffer.from(bytes).readUInt32LE(0);
          for (const text of [answer(t.txid)].flat()) text === "close" ? server.close() : write(server, text);
        });
        return client[method](request);
      },
      [Symbol.dispose]() {
        client.$.close();
        server.close();
      },
    };
    return t;
  }

  it("1: sends nothing unasked", async () => {
    using t = setUp();
    await settle();
    expect(t.server.signals).toBe(Signals.WRITABLE);
  });

  it.each([
    ["48, 4: no payload", "oneWay", undefined, STRICT, ""],
    ["49: a struct", "oneWayStruct", N, STRICT, struct(5)],
    ["50: a table", "oneWayTable", N, STRICT, table(5)],
    ["51: a union", "oneWayUnion", N_UNION, STRICT, union(1, 5)],
    ["5: flexible", "flexibleOneWay", undefined, FLEXIBLE, ""],
  ])("%s: makes a one-way call", (_, method, request, flags, body) => {
    using t = setUp();
    expect(t.client[method](request)).toBeUndefined();
    expect(readAll(t.server)).toEqual([message(0, flags, method, body)]);
  });

  const ok = (value) => ({ ok: true, value });
  const failed = { ok: false, error: -7 };
  it.each([
    ["2, 6: no payload", "twoWay", undefined, "", "", undefined],
    ["42, 52, 38: a struct", "twoWayStruct", N, struct(5), struct(6), { n: 6 }],
    ["43, 53: a table", "twoWayTable", N, table(5), table(6), { n: 6 }],
    ["44, 54: a union", "twoWayUnion", N_UNION, union(1, 5), union(1, 6), { kind: "n", value: 6 }],
    ["8: an empty success", "fallible", undefined, "", EMPTY_OK, ok(undefined)],
    ["45, 39: a success", "fallibleStruct", N, struct(5), union(1, 6), ok({ n: 6 })],
    ["46, 9: a domain error", "fallible", undefined, "", union(2, -7), failed],
    ["12: flexible", "flexibleTwoWay", undefined, "", EMPTY_OK, undefined],
    ["17: flexible, a struct", "flexibleStruct", N, struct(5), union(1, 6), { n: 6 }],
    ["19: flexible, an empty success", "flexibleFallible", undefined, "", EMPTY_OK, ok(undefined)],
    ["20: flexible, a domain error", "flexibleFallible", undefined, "", union(2, -7), failed],
    ["24: flexible, a success", "flexibleFallibleStruct", N, struct(5), union(1, 6), ok({ n: 6 })],
  ])("%s: makes a two-way call", async (_, method, request, body, replyBody, response) => {
    using t = setUp();
    const flags = method.startsWith("flexible") ? FLEXIBLE : STRICT;
    expect(await t.call(method, request, (txid) => message(txid, flags, method, replyBody))).toEqual(response);
    expect(t.request).toBe(message(t.txid, flags, method, body));
    expect(t.txid).not.toBe(0);
    expect(t.txid >= 0x80000000).toBe(bind === bindSyncClient);
    expect(isPeerClosed(t.server)).toBe(false);
  });

  it("7: accepts a strict method's reply that is marked flexible", async () => {
    using t = setUp();
    expect(await t.call("twoWayStruct", N, (txid) => message(txid, FLEXIBLE, "twoWayStruct", struct(5)))).toEqual(N);
  });

  it.each([
    ["14", "flexibleTwoWay", FLEXIBLE],
    ["18", "flexibleStruct", FLEXIBLE],
    ["21", "flexibleFallible", FLEXIBLE],
    ["25", "flexibleFallibleStruct", FLEXIBLE],
    ["15", "flexibleTwoWay", STRICT],
    ["22", "flexibleFallible", STRICT],
  ])("%s: %s fails alone if the server does not know it", async (_, method, flags) => {
    using t = setUp();
    const call = t.call(method, N, (txid) => message(txid, flags, method, UNKNOWN_METHOD));
    await expect(call).rejects.toMatchObject({ reason: "UNKNOWN_METHOD", status: Status.NOT_SUPPORTED });
    expect(await t.call("twoWay", undefined, (txid) => message(txid, STRICT, "twoWay"))).toBeUndefined();
  });

  it.each([
    ["10: a framework error for a strict method", "fallible", STRICT, "fallible", UNKNOWN_METHOD],
    ["11: the same, marked flexible", "fallible", FLEXIBLE, "fallible", UNKNOWN_METHOD],
    ["13: a domain error for a method without one", "flexibleTwoWay", FLEXIBLE, "flexibleTwoWay", union(2, 1)],
    ["16: another framework error", "flexibleTwoWay", FLEXIBLE, "flexibleTwoWay", union(3, -30)],
    ["23: the same, with an error type", "flexibleFallible", FLEXIBLE, "flexibleFallible", union(3, -30)],
    ["40: wire format v1 without a body", "twoWay", "00000001", "twoWay", ""],
    ["41: wire format v1", "twoWayStruct", "00000001", "twoWayStruct", struct(5)],
    ["63: a bad magic number", "twoWay", "0200005a", "twoWay", ""],
    ["65: another known ordinal", "twoWay", STRICT, "fallible", ""],
    ["67: an unknown ordinal", "twoWay", STRICT, UNKNOWN, ""],
  ])("%s in a reply ends the connection", async (_, method, flags, ordinal, body) => {
    using t = setUp();
    const call = t.call(method, N, (txid) => message(txid, flags, ordinal, body));
    await expect(call).rejects.toMatchObject({ reason: "DECODE_FAILURE" });
    expect(isPeerClosed(t.server)).toBe(true);
  });

  // Upstream skips this for blocking clients, to which the kernel gives only their own reply.
  if (bind === bindClient) {
    it("64: a reply that nobody waits for fails the pending call", async () => {
      using t = setUp();
      const call = t.call("twoWay", undefined, (txid) => message(txid + 1, STRICT, "twoWay"));
      await expect(call).rejects.toMatchObject({ reason: "UNEXPECTED_MESSAGE" });
      expect(isPeerClosed(t.server)).toBe(true);
    });
  }

  it.each([
    ["55, 26: no payload", Open, message(0, STRICT, "onEmpty"), "onEmpty", undefined],
    ["56: a struct", Open, message(0, STRICT, "onStruct", struct(5)), "onStruct", N],
    ["57: a table", Open, message(0, STRICT, "onTable", table(5)), "onTable", N],
    ["58: a union", Open, message(0, STRICT, "onUnion", union(1, 5)), "onUnion", N_UNION],
    ["27: strict, marked flexible", Open, message(0, FLEXIBLE, "onEmpty"), "onEmpty", undefined],
    ["28: flexible", Open, message(0, FLEXIBLE, "onFlexible"), "onFlexible", undefined],
    ["29: flexible, marked strict", Open, message(0, STRICT, "onFlexible"), "onFlexible", undefined],
    ["31: unknown, open", Open, message(0, FLEXIBLE, UNKNOWN), "$unknown", { ordinal: UNKNOWN }],
    ["33: unknown, ajar", Ajar, message(0, FLEXIBLE, UNKNOWN), "$unknown", { ordinal: UNKNOWN }],
  ])("%s: delivers an event once", async (_, protocol, text, kind, value) => {
    using t = setUp(protocol);
    write(t.server, text);
    write(t.server, message(0, STRICT, "onStruct", struct(99)));
    expect(await nextEvent(t.client)).toEqual({ kind, value });
    expect(await nextEvent(t.client)).toEqual({ kind: "onStruct", value: { n: 99 } });
    expect(isPeerClosed(t.server)).toBe(false);
  });

  it("closes the handles of an unknown event", async () => {
    using t = setUp();
    const [kept, sent] = EventPair.create();
    write(t.server, message(0, FLEXIBLE, UNKNOWN, HANDLE), [sent]);
    await nextEvent(t.client);
    expect(isPeerClosed(kept)).toBe(true);
    kept.close();
  });

  it.each([
    ["60: an event with a bad magic number", Open, message(0, "0200005a", "onEmpty"), "DECODE_FAILURE"],
    ["a malformed epitaph", Open, `${epitaph(-1)}0000000000000000`, "DECODE_FAILURE"],
    ["61: an event with a txid", Open, message(5, STRICT, "onEmpty"), "UNEXPECTED_MESSAGE"],
    ["36: an unknown strict call", Open, message(5, STRICT, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["37: an unknown flexible call", Open, message(5, FLEXIBLE, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["30: open, an unknown strict event", Open, message(0, STRICT, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["32: ajar, an unknown strict event", Ajar, message(0, STRICT, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["34, 62: closed, an unknown strict event", Closed, message(0, STRICT, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["35: closed, an unknown flexible event", Closed, message(0, FLEXIBLE, UNKNOWN), "UNEXPECTED_MESSAGE"],
  ])("%s ends the connection", async (_, protocol, text, reason) => {
    using t = setUp(protocol);
    write(t.server, text);
    await expect(nextEvent(t.client)).rejects.toMatchObject({ reason });
    expect(isPeerClosed(t.server)).toBe(true);
  });

  it("3, 59: after the server has closed, a two-way call fails and a one-way call reports success", async () => {
    using t = setUp();
    t.server.close();
    expect(t.client.oneWay()).toBeUndefined();
    for (let i = 0; i < 2; i++) {
      await expect(async () => t.client.twoWay()).rejects.toMatchObject({ reason: "PEER_CLOSED", status: -24 });
    }
    expect(t.client.oneWay()).toBeUndefined();
  });

  it("gets the reply and the events that were queued before the server closed", async () => {
    using t = setUp();
    const answer = (txid) => [message(0, STRICT, "onEmpty"), message(txid, STRICT, "twoWayStruct", struct(5)), "close"];
    expect(await t.call("twoWayStruct", N, answer)).toEqual(N);
    expect(await nextEvent(t.client)).toMatchObject({ kind: "onEmpty" });
  });

  it.each([
    [456, 456],
    [Status.OK, Status.PEER_CLOSED],
  ])("fails this call and later ones with the epitaph %d, and keeps the events before it", async (sent, status) => {
    using t = setUp();
    const failure = { reason: "EPITAPH", epitaph: sent, status, method: "test.suite/Open.TwoWay" };
    const call = t.call("twoWay", undefined, () => [message(0, STRICT, "onEmpty"), epitaph(sent), "close"]);
    await expect(call).rejects.toMatchObject(failure);
    await expect(async () => t.client.twoWay()).rejects.toMatchObject(failure);
    expect(await nextEvent(t.client)).toMatchObject({ kind: "onEmpty" });
  });
});
