// Numbers in the names are the ids of Fuchsia's dynamic server suite.
import { describe, expect, it } from "vitest";
import { Binding, Channel, EventPair, RequestStream, Rights, ServerEnd, ZxEvent } from "zirconia";
import { Ajar, Closed, Open } from "../gen/test.suite.js";
import {
  byteVector,
  EMPTY_OK,
  epitaph,
  FLEXIBLE,
  HANDLE,
  handleVector,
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

const DECLARED_RIGHTS = Rights.SIGNAL | Rights.TRANSFER;
const same = (request) => request;
const okUnlessNegative = ({ n }) => (n < 0 ? { ok: false, error: n } : { ok: true, value: { n } });
const defaults = {
  twoWayStruct: same,
  twoWayTable: same,
  twoWayUnion: same,
  echoBytes: same,
  echoHandles: same,
  flexibleStruct: same,
  fallible: () => ({ ok: true }),
  flexibleFallible: () => ({ ok: true }),
  fallibleStruct: okUnlessNegative,
  flexibleFallibleStruct: okUnlessNegative,
};

function withBinding(wrap) {
  return (protocol, serverEnd, handle, seen) => {
    const keys = Object.keys(protocol.methods);
    const server = Object.fromEntries(keys.map((key) => [key, wrap((request) => handle(key, request))]));
    return new Binding(protocol, server)
      .on("close", ({ reason }) => seen.teardowns.push(reason))
      .on("error", () => {})
      .on("unknownMethod", (call) => seen.onUnknown(call))
      .bind(serverEnd);
  };
}

function withStream(protocol, serverEnd, handle, seen) {
  const stream = new RequestStream(protocol, serverEnd);
  const serve = async () => {
    for await (const { kind, value, responder } of stream) {
      const response = kind === "$unknown" ? seen.onUnknown(value) : handle(kind, value);
      responder?.send(response);
    }
  };
  serve().then(
    () => seen.teardowns.push(stream.signal.reason.reason),
    (error) => seen.teardowns.push(error.reason),
  );
  return stream;
}

describe.each([
  ["a Binding", withBinding(same)],
  ["a Binding with async handlers", withBinding((handler) => async (request) => handler(await request))],
  ["a RequestStream", withStream],
])("%s", (_, start) => {
  function setUp(protocol = Open, handlers = {}) {
    const [client, serverChannel] = Channel.create();
    const seen = { calls: [], unknown: [], teardowns: [], onUnknown: (call) => seen.unknown.push(call) };
    const handle = (key, request) => {
      seen.calls.push(key);
      return { ...defaults, ...handlers }[key]?.(request);
    };
    const server = start(protocol, new ServerEnd(serverChannel), handle, seen);
    return {
      client,
      server,
      seen,
      async send(text, handles) {
        write(client, text, handles);
        await settle();
      },
      expectOpen(...replies) {
        expect(readAll(client)).toEqual(replies);
        expect(isPeerClosed(client)).toBe(false);
        expect(seen.teardowns).toEqual([]);
      },
      expectClosed(reason, ...last) {
        expect(readAll(client)).toEqual(last);
        expect(isPeerClosed(client)).toBe(true);
        expect(seen.teardowns).toEqual([reason]);
      },
      [Symbol.dispose]: () => client.close(),
    };
  }

  it("1, 107: stays open and silent while nothing is sent", async () => {
    using t = setUp();
    await settle();
    t.expectOpen();
  });

  it.each([
    ["2, 34: a strict one-way call", "oneWay", STRICT],
    ["35: a strict one-way call marked flexible", "oneWay", FLEXIBLE],
    ["36: a flexible one-way call", "flexibleOneWay", FLEXIBLE],
    ["37: a flexible one-way call marked strict", "flexibleOneWay", STRICT],
  ])("%s runs its handler and gets no reply", async (_, method, flags) => {
    using t = setUp();
    await t.send(message(0, flags, method));
    expect(t.seen.calls).toEqual([method]);
    t.expectOpen();
  });

  it.each([
    ["3, 38: no payload", "twoWay", STRICT, "", STRICT, ""],
    ["6, 63: a struct", "twoWayStruct", STRICT, struct(5), STRICT, struct(5)],
    ["7: a table", "twoWayTable", STRICT, table(5), STRICT, table(5)],
    ["8: a union", "twoWayUnion", STRICT, union(1, 5), STRICT, union(1, 5)],
    ["40: an empty success", "fallible", STRICT, "", STRICT, EMPTY_OK],
    ["4, 64: a success", "fallibleStruct", STRICT, struct(5), STRICT, union(1, 5)],
    ["5: a domain error", "fallibleStruct", STRICT, struct(-5), STRICT, union(2, -5)],
    ["42: flexible, no payload", "flexibleTwoWay", FLEXIBLE, "", FLEXIBLE, EMPTY_OK],
    ["44: flexible, a struct", "flexibleStruct", FLEXIBLE, struct(5), FLEXIBLE, union(1, 5)],
    ["45: flexible, an empty success", "flexibleFallible", FLEXIBLE, "", FLEXIBLE, EMPTY_OK],
    ["47: flexible, a success", "flexibleFallibleStruct", FLEXIBLE, struct(5), FLEXIBLE, union(1, 5)],
    ["46, 48: flexible, a domain error", "flexibleFallibleStruct", FLEXIBLE, struct(-5), FLEXIBLE, union(2, -5)],
    ["39: strict, marked flexible", "twoWay", FLEXIBLE, "", STRICT, ""],
    ["41: strict with an error, marked flexible", "fallible", FLEXIBLE, "", STRICT, EMPTY_OK],
    ["43: flexible, marked strict", "flexibleTwoWay", STRICT, "", FLEXIBLE, EMPTY_OK],
    ["13: unknown at-rest flags", "twoWay", "ffff0001", "", STRICT, ""],
    ["14: unknown dynamic flags", "twoWay", "02007f01", "", STRICT, ""],
    ["26, 28: exactly 65536 bytes", "echoBytes", STRICT, byteVector(65504), STRICT, byteVector(65504)],
  ])("%s is answered", async (_, method, flags, body, replyFlags, replyBody) => {
    using t = setUp();
    await t.send(message(0x1234, flags, method, body));
    t.expectOpen(message(0x1234, replyFlags, method, replyBody));
  });

  it("32, 33: sends strict and flexible events", () => {
    using t = setUp();
    t.server.events.onEmpty();
    t.server.events.onFlexible();
    t.expectOpen(message(0, STRICT, "onEmpty"), message(0, FLEXIBLE, "onFlexible"));
  });

  it.each([
    ["9: a one-way call with a txid", Open, message(5, STRICT, "oneWay"), "UNEXPECTED_MESSAGE"],
    ["10: a two-way call without a txid", Open, message(0, STRICT, "twoWay"), "UNEXPECTED_MESSAGE"],
    ["12: a bad magic number", Open, message(5, "0200005a", "twoWay"), "INCOMPATIBLE_FORMAT"],
    ["105: wire format v1 without a body", Open, message(5, "00000001", "twoWay"), "INCOMPATIBLE_FORMAT"],
    ["106: wire format v1", Open, message(5, "00000001", "twoWayStruct", struct(1)), "INCOMPATIBLE_FORMAT"],
    ["15: an unknown strict variant", Open, message(5, STRICT, "twoWayUnion", union(9, 1)), "DECODE_FAILURE"],
    ["less than a header", Open, message(5, STRICT, "twoWay").slice(0, 30), "DECODE_FAILURE"],
    ["a body where none belongs", Open, message(5, STRICT, "twoWay", struct(0)), "DECODE_FAILURE"],
    ["an event's ordinal", Closed, message(0, STRICT, "onEmpty"), "UNEXPECTED_MESSAGE"],
    ["11, 59: closed, unknown strict one-way", Closed, message(0, STRICT, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["60: closed, unknown flexible one-way", Closed, message(0, FLEXIBLE, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["61: closed, unknown strict two-way", Closed, message(5, STRICT, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["62: closed, unknown flexible two-way", Closed, message(5, FLEXIBLE, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["49: open, unknown strict one-way", Open, message(0, STRICT, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["52: open, unknown strict two-way", Open, message(5, STRICT, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["55: ajar, unknown strict one-way", Ajar, message(0, STRICT, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["57: ajar, unknown strict two-way", Ajar, message(5, STRICT, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["58: ajar, unknown flexible two-way", Ajar, message(5, FLEXIBLE, UNKNOWN), "UNEXPECTED_MESSAGE"],
    ["25: an epitaph from the client", Open, epitaph(0), "UNEXPECTED_MESSAGE"],
    ["16: a missing handle", Open, message(5, STRICT, "takeEvent", HANDLE), "DECODE_FAILURE"],
  ])("%s closes the channel", async (_, protocol, text, reason) => {
    using t = setUp(protocol);
    await t.send(text);
    t.expectClosed(reason);
    expect(t.seen.calls).toEqual([]);
  });

  it.each([
    ["50, 51: open, one-way", Open, 0, []],
    ["56: ajar, one-way", Ajar, 0, []],
    ["53, 54: open, two-way", Open, 5, [message(5, FLEXIBLE, UNKNOWN, UNKNOWN_METHOD)]],
  ])("%s: an unknown flexible call is reported after its handle is closed", async (_, protocol, txid, replies) => {
    using t = setUp(protocol);
    const [kept, sent] = EventPair.create();
    t.seen.onUnknown = (call) => t.seen.unknown.push({ ...call, handleClosed: isPeerClosed(kept) });
    await t.send(message(txid, FLEXIBLE, UNKNOWN, HANDLE), [sent]);
    kept.close();
    expect(t.seen.unknown).toEqual([{ ordinal: UNKNOWN, isTwoWay: txid !== 0, handleClosed: true }]);
    t.expectOpen(...replies);
  });

  it("24: closes with an epitaph", async () => {
    using t = setUp();
    t.server.close(456);
    await settle();
    t.expectClosed("VOLUNTARY_SHUTDOWN", "0000000002000001ffffffffffffffffc801000000000000");
  });

  const wrongHandles = [
    ["of the wrong type", () => EventPair.create().reduce((first, second) => first.close() ?? second)],
    ["that lacks a right", () => ZxEvent.create().replace(Rights.TRANSFER)],
  ];

  it.each(wrongHandles)("17, 19: a request handle %s closes the channel", async (_, make) => {
    using t = setUp();
    await t.send(message(5, STRICT, "takeEvent", HANDLE), [make()]);
    t.expectClosed("DECODE_FAILURE");
  });

  it.each(wrongHandles)("21, 23: a reply handle %s closes the channel", async (_, make) => {
    using t = setUp(Open, { giveEvent: () => ({ handle: make() }) });
    await t.send(message(5, STRICT, "giveEvent"));
    t.expectClosed("WRITE_FAILURE");
  });

  it.each([
    ["18: a request handle keeps only the declared rights", "takeEvent", DECLARED_RIGHTS],
    ["20: a plain handle keeps its rights", "takeAny", 0xd003],
  ])("%s", async (_, method, rights) => {
    const got = [];
    using t = setUp(Open, { [method]: ({ handle }) => void got.push(handle) });
    await t.send(message(5, STRICT, method, HANDLE), [ZxEvent.create()]);
    using handle = got[0];
    expect(handle.rights).toBe(rights);
    t.expectOpen(message(5, STRICT, method));
  });

  it("22: a reply handle arrives with only the declared rights", async () => {
    const event = ZxEvent.create();
    const { koid } = event;
    using t = setUp(Open, { giveEvent: () => ({ handle: event }) });
    await t.send(message(5, STRICT, "giveEvent"));
    using handle = t.client.read().handles[0];
    expect([handle.koid, handle.rights]).toEqual([koid, DECLARED_RIGHTS]);
  });

  const events = (count) => Array.from({ length: count }, () => ZxEvent.create());

  it("27, 29: takes and returns exactly 64 handles", async () => {
    using t = setUp();
    await t.send(message(5, STRICT, "echoHandles", handleVector(64)), events(64));
    const { bytes, handles } = t.client.read();
    expect(hex(bytes)).toBe(message(5, STRICT, "echoHandles", handleVector(64)));
    expect(handles.map((handle) => handle.rights)).toEqual(Array(64).fill(0xd003));
    for (const handle of handles) handle.close();
  });

  it.each([
    ["30: one byte", "echoBytes", byteVector(0), () => ({ bytes: new Uint8Array(65505) })],
    ["31: one handle", "echoHandles", handleVector(0), () => ({ handles: events(65) })],
  ])("%s too many in a reply closes the channel", async (_, method, body, handler) => {
    using t = setUp(Open, { [method]: handler });
    await t.send(message(5, STRICT, method, body));
    t.expectClosed("WRITE_FAILURE");
  });

  it("109: an event after the client has closed reports success", async () => {
    using t = setUp();
    t.client.close();
    t.server.events.onEmpty();
    await settle();
    t.server.events.onEmpty();
    expect(t.seen.teardowns).toEqual(["PEER_CLOSED"]);
  });

  it.each([
    ["110: a two-way call", 5, "twoWay"],
    ["111: a one-way call", 0, "oneWay"],
  ])("%s just before the client closes is still handled", async (_, txid, method) => {
    using t = setUp();
    write(t.client, message(txid, STRICT, method));
    t.client.close();
    await settle();
    expect(t.seen).toMatchObject({ calls: [method], teardowns: ["PEER_CLOSED"] });
  });

  it("113: reports that the client has closed", async () => {
    using t = setUp();
    t.client.close();
    await settle();
    expect(t.seen.teardowns).toEqual(["PEER_CLOSED"]);
  });
});
