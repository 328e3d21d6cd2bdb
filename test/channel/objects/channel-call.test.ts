import { describe, expect, test, vi } from "vitest";
import { Channel, EventPair, Loop, Rights, Signals, ZxEvent } from "zirconia";
import { markRemote } from "../../../src/channel/index.js";
import { fill, testFlow } from "../flow.js";
import { bytes, own, serve, statusOf } from "../support.js";

const request = bytes(0, 0, 0, 0, 42);
const txidOf = (message: Uint8Array) => new DataView(message.buffer).getUint32(0, true);

function connect(handler) {
  const loop = own(new Loop());
  const [client, server] = own(Channel.create());
  serve(loop, server, (message) => handler(message, server, loop));
  return { client, server, loop };
}

test("a call gets the reply with its txid, with handles both ways", () => {
  const { client } = connect((message, server) => server.write(message.bytes, message.handles));
  const event = ZxEvent.create();
  const { koid } = event;
  const first = client.call(request, [event]);
  expect(own(first.handles)[0].koid).toBe(koid);
  expect(first.bytes[4]).toBe(42);
  expect(txidOf(first.bytes)).toBeGreaterThanOrEqual(0x80000000);
  expect(txidOf(client.call(request).bytes)).not.toBe(txidOf(first.bytes));
  expect(txidOf(request)).toBe(0);
});

test("other messages, and a second reply, stay unread and in order", () => {
  const { client } = connect((message, server) => {
    for (const reply of [bytes(1), request, message.bytes, message.bytes]) server.write(reply);
  });
  const reply = client.call(request);
  expect([client.read(), client.read(), client.read()].map((read) => read.bytes)).toEqual([
    bytes(1),
    request,
    reply.bytes,
  ]);
});

test("a call times out, and the late reply becomes an ordinary message", () => {
  let answer = () => {};
  const { client } = connect((message, server, loop) => {
    answer = () => server.write(message.bytes);
    loop.postDelayed(answer, 3_600_000);
  });
  expect(statusOf(() => client.call(request, [], { timeout: 5 }))).toBe("TIMED_OUT");
  answer();
  expect(client.read().bytes[4]).toBe(42);
});

test("a call sleeps until a loop timer brings the reply", () => {
  const { client } = connect((message, server, loop) => loop.postDelayed(() => server.write(message.bytes), 5));
  expect(client.call(request).bytes[4]).toBe(42);
});

test("a call fails if the peer closes before or during it, but not after the reply", () => {
  const { client } = connect((_, server) => server.close());
  expect(statusOf(() => client.call(request))).toBe("PEER_CLOSED");
  expect(statusOf(() => client.call(request, [ZxEvent.create()]))).toBe("PEER_CLOSED");
  const polite = connect((message, server) => {
    server.write(message.bytes);
    server.close();
  });
  expect(polite.client.call(request).bytes[4]).toBe(42);
});

test("a call is cancelled if its own handle closes", () => {
  const { client } = connect(() => client.close());
  expect(statusOf(() => client.call(request))).toBe("CANCELED");
});

test.each([
  ["no room for a txid", "INVALID_ARGS", bytes(1, 2, 3), Rights.SAME_RIGHTS, undefined],
  ["a negative timeout", "INVALID_ARGS", request, Rights.SAME_RIGHTS, -1],
  ["no READ", "ACCESS_DENIED", request, Rights.WRITE, undefined],
  ["no WRITE", "ACCESS_DENIED", request, Rights.READ, undefined],
])("a call with %s fails with %s and takes its handles", (_, status, data, rights, timeout) => {
  const [client, server] = own(Channel.create());
  const event = ZxEvent.create();
  expect(statusOf(() => own(client.replace(rights)).call(data, [event], { timeout }))).toBe(status);
  expect(event.isValid).toBe(false);
  expect(server.signals & Signals.READABLE).toBe(0);
});

test("nested calls on one channel each get their own reply", () => {
  const held: Uint8Array[] = [];
  const caller = own(new Loop());
  let inner: number | undefined;
  const { client } = connect((message, server) => {
    if (held.push(message.bytes) === 2) for (const reply of held) server.write(reply);
  });
  caller.post(() => {
    inner = client.call(bytes(0, 0, 0, 0, 43)).bytes[4];
  });
  expect([client.call(request).bytes[4], inner]).toEqual([42, 43]);
});

test("a call that nothing can answer throws at once and says why", () => {
  const [unserved] = own(Channel.create());
  expect(() => unserved.call(request)).toThrow(/deadlock: nothing serves the other end/);
  const { client } = connect(() => {});
  expect(() => client.call(request, [], { timeout: 3_600_000 })).toThrow(/deadlock: .* sent no reply/);
});

test("a call never re-enters the loop that it is made from", () => {
  const { client, loop } = connect((message, server) => server.write(message.bytes));
  let status = "";
  loop.post(() => {
    status = statusOf(() => client.call(request));
  });
  loop.runUntilIdle();
  expect(status).toBe("BAD_STATE");
});

test("a call refuses a bare number for its options, which would otherwise wait for ever", () => {
  const [client] = own(Channel.create());
  expect(statusOf(() => client.call(request, [ZxEvent.create()], 5 as never))).toBe("INVALID_ARGS");
});

describe("a call on a full queue", () => {
  const full = () => {
    const [client, server] = own(Channel.create({ queueLimit: 3000 }));
    fill(client);
    return { client, server, loop: own(new Loop()) };
  };

  test("waits for room, behind what was written before", () => {
    const { client, server, loop } = full();
    const lengths: number[] = [];
    serve(loop, server, (message) => lengths.push(message.bytes.length) > 10 && server.write(message.bytes));
    expect([client.call(request).bytes[4], lengths]).toEqual([42, [...Array(10).fill(44), 5]]);
  });

  test.each([
    ["TIMED_OUT", 1, () => {}],
    ["BAD_STATE", undefined, () => {}],
    ["PEER_CLOSED", undefined, (_, server) => server.close()],
    ["CANCELED", undefined, (client) => client.close()],
  ])("can end with %s, and then closes its handles", (status, timeout, meanwhile) => {
    const { client, server, loop } = full();
    const [watcher, sent] = own(EventPair.create());
    loop.post(() => meanwhile(client, server));
    expect(statusOf(() => client.call(request, [sent], { timeout }))).toBe(status);
    expect(watcher.signals).toBe(Signals.PEER_CLOSED);
  });
});

testFlow((channel) => channel);

describe("a peer that a link holds", () => {
  function linked() {
    const [near, far] = own(Channel.create());
    const checkIncoming = ({ handles }) => {
      if (handles.some((handle) => handle instanceof ZxEvent)) throw new Error("an event cannot cross");
    };
    const holder = { blockingReason: "it is far away", checkIncoming, signalled: vi.fn() };
    markRemote(far, holder);
    return { near, far, holder };
  }

  test("cannot be blocked on, and its messages do not count as unread", () => {
    const { near, far, holder } = linked();
    expect(() => near.call(request)).toThrow("it is far away");
    expect(() => near.waitSync(Signals.READABLE, { timeout: 3_600_000 })).toThrow("it is far away");
    near.write(bytes());
    near.signalPeer(Signals.USER_0, Signals.USER_1);
    expect([near.unreadCount, near.unreadCost, holder.signalled.mock.calls]).toEqual([
      0,
      256,
      [[Signals.USER_0, Signals.USER_1]],
    ]);
    markRemote(far, undefined);
    expect([near.hasRemotePeer, near.unreadCount]).toEqual([false, 1]);
  });

  test("checks and marks the ends that are sent to it, at any depth", () => {
    const { near } = linked();
    const [[outer, inOuter], [inner, inInner], [bad, inBad]] = [0, 1, 2].map(() => own(Channel.create()));
    outer.write(bytes());
    outer.write(bytes(), [inInner]);
    near.write(bytes(), [inOuter]);
    expect([outer.hasRemotePeer, inner.hasRemotePeer]).toEqual([true, true]);
    expect(() => inner.write(bytes(), [ZxEvent.create()])).toThrow("an event cannot cross");
    bad.write(bytes(), [ZxEvent.create()]);
    expect(() => near.write(bytes(), [inBad])).toThrow("an event cannot cross");
    expect(bad.signals).toBe(Signals.PEER_CLOSED);
  });
});

test("a call that its server cannot answer fails even while another loop stays busy", () => {
  const [client, server] = own(Channel.create());
  const observer = { handle: server, changed() {}, cancelled() {}, deadlockReason: () => "the server is stuck" };
  server.object.observe(observer);
  const loop = own(new Loop());
  let turns = 0;
  const spin = () => ++turns < 10_000 && loop.post(spin);
  spin();
  expect(() => client.call(request)).toThrow("the server is stuck");
  expect(turns).toBeLessThan(1000);
});
