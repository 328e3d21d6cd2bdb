import { runInNewContext } from "node:vm";
import { describe, expect, test, vi } from "vitest";
import { Channel, EventPair, ObjectType, Rights, Signals, Socket, ZxEvent } from "zirconia";
import { withoutLeakCheck } from "../../../src/testing/leak-check.js";
import { bytes, own, statusOf } from "../support.js";

const { READABLE, WRITABLE, PEER_CLOSED } = Signals;

describe("messages", () => {
  test("ends are related, writable and empty at first", () => {
    const [a, b] = own(Channel.create());
    expect([a.relatedKoid, b.relatedKoid]).toEqual([b.koid, a.koid]);
    expect(a.koid).not.toBe(b.koid);
    expect([a.signals, b.signals]).toEqual([WRITABLE, WRITABLE]);
    expect(statusOf(() => b.read())).toBe("SHOULD_WAIT");
  });

  test("arrive whole and in order, also empty ones", () => {
    const [a, b] = own(Channel.create());
    const sent = [bytes(1, 2), bytes(), new Uint8Array(65536).fill(7), bytes(3)];
    for (const message of sent) a.write(message);
    expect([a.signals, b.signals]).toEqual([WRITABLE, READABLE | WRITABLE]);
    for (const message of sent) expect(b.read()).toEqual({ bytes: message, handles: [] });
    expect(b.signals).toBe(WRITABLE);
  });

  test("arrive whole at every length around a power of two", () => {
    const [a, b] = own(Channel.create());
    const lengths = Array.from({ length: 16 }, (_, power) => [2 ** power - 1, 2 ** power, 2 ** power + 1]).flat();
    for (const length of lengths) a.write(new Uint8Array(length));
    expect(lengths.map(() => b.read().bytes.length)).toEqual(lengths);
  });

  test("share no memory with the writer or with later messages", () => {
    const [a, b] = own(Channel.create());
    const source = Buffer.from([1, 2, 3]);
    a.write(source.subarray(1));
    source.fill(0);
    const first = b.read().bytes;
    a.write(bytes(9, 9));
    expect(first).toEqual(bytes(2, 3));
    expect(first.buffer.byteLength).toBe(2);
  });

  test("may come from another realm", () => {
    const [a, b] = own(Channel.create());
    a.write(runInNewContext("new Uint8Array([4])"));
    expect(b.read().bytes).toEqual(bytes(4));
  });

  test("stay readable after the peer has closed", () => {
    const [a, b] = own(Channel.create());
    a.write(bytes(1));
    a.close();
    expect(b.signals).toBe(READABLE | PEER_CLOSED);
    expect(b.read().bytes).toEqual(bytes(1));
    expect(b.signals).toBe(PEER_CLOSED);
    expect(statusOf(() => b.read())).toBe("PEER_CLOSED");
  });

  test("need READ to be read", () => {
    const [a, b] = own(Channel.create());
    a.write(bytes(1));
    expect(statusOf(() => own(b.replace(Rights.WRITE)).read())).toBe("ACCESS_DENIED");
  });

  test("close their handles when the end that holds them closes", () => {
    const [a, b] = own(Channel.create());
    const [forA, watchesA] = own(EventPair.create());
    const [forB, watchesB] = own(EventPair.create());
    a.write(bytes(), [forB]);
    b.write(bytes(), [forA]);
    a.close();
    expect([watchesA.signals, watchesB.signals]).toEqual([PEER_CLOSED, 0]);
    b.close();
    expect(watchesB.signals).toBe(PEER_CLOSED);
  });

  test("travel with an end that is sent", () => {
    const [a, b] = own(Channel.create());
    const [c, d] = own(Channel.create());
    c.write(bytes(1));
    a.write(bytes(), [d]);
    c.write(bytes(2));
    const [moved] = own(b.read().handles) as [Channel];
    expect([moved.read().bytes, moved.read().bytes]).toEqual([bytes(1), bytes(2)]);
  });

  test("nested deeper than the stack are all closed", () => {
    const [watcher, innermost] = own(Channel.create());
    let outermost = innermost;
    // The leak check would take a stack trace for each of them.
    for (let depth = 0; depth < 20_000; depth++) {
      const [writer, holder] = withoutLeakCheck(Channel.create);
      writer.write(bytes(), [outermost]);
      writer.close();
      outermost = holder;
    }
    expect(watcher.signals).toBe(WRITABLE);
    outermost.close();
    expect(watcher.signals).toBe(PEER_CLOSED);
  });
});

describe.each(["move", "duplicate"] as const)("a disposition to %s", (operation) => {
  const kept = operation === "duplicate";
  const send = (handle, changes = {}) => ({
    handle,
    objectType: ObjectType.NONE,
    rights: Rights.SAME_RIGHTS,
    operation,
    ...changes,
  });

  test.each([
    ["the same rights", Rights.SAME_RIGHTS, 0xd003],
    ["fewer rights", Rights.WAIT, Rights.WAIT],
    ["no rights", Rights.NONE, Rights.NONE],
  ])("gives the same object with %s", (_, rights, expected) => {
    const [a, b] = own(Channel.create());
    const event = own(ZxEvent.create());
    const { koid } = event;
    a.write(bytes(), [send(event, { rights, objectType: ObjectType.EVENT })]);
    const [received] = own(b.read().handles);
    expect(received).toBeInstanceOf(ZxEvent);
    expect(received).toMatchObject({ koid, rights: expected });
    expect(event.rights).toBe(kept ? 0xd003 : 0);
  });

  test("carries 64 handles in order, but not 65", () => {
    const [a, b] = own(Channel.create());
    const events = (length: number) => own(Array.from({ length }, () => ZxEvent.create()));
    const fitting = events(64);
    const koids = fitting.map((event) => event.koid);
    a.write(
      bytes(),
      fitting.map((event) => send(event)),
    );
    expect(own(b.read().handles).map((handle) => handle.koid)).toEqual(koids);
    const excess = events(65);
    expect(
      statusOf(() =>
        a.write(
          bytes(),
          excess.map((event) => send(event)),
        ),
      ),
    ).toBe("OUT_OF_RANGE");
    expect(excess.map((event) => event.isValid)).toEqual(Array(65).fill(kept));
  });

  const closed = (handle) => {
    handle.close();
    return handle;
  };
  test.each<[string, string, (given) => object]>([
    ["a wrong type", "WRONG_TYPE", ({ event }) => ({ item: send(event, { objectType: ObjectType.VMO }) })],
    ["added rights", "INVALID_ARGS", ({ event }) => ({ item: send(event, { rights: Rights.READ }) })],
    ["rights that are no mask", "INVALID_ARGS", ({ event }) => ({ item: send(event, { rights: 1n }) })],
    ["an unknown operation", "INVALID_ARGS", ({ event }) => ({ item: send(event, { operation: "copy" }) })],
    ["no TRANSFER", "ACCESS_DENIED", ({ event }) => ({ item: send(own(event.replace(Rights.DUPLICATE))) })],
    [
      "no TRANSFER and a wrong type",
      "ACCESS_DENIED",
      ({ event }) => ({ item: send(own(event.replace(0)), { objectType: ObjectType.VMO }) }),
    ],
    [
      "no DUPLICATE",
      "ACCESS_DENIED",
      ({ event }) => ({ item: send(own(event.replace(Rights.TRANSFER)), { operation: "duplicate" }) }),
    ],
    ["a closed handle", "BAD_HANDLE", ({ event }) => ({ item: send(closed(event)) })],
    ["what is no handle", "BAD_HANDLE", () => ({ item: 7 })],
    ["too many bytes", "OUT_OF_RANGE", () => ({ data: new Uint8Array(65537) })],
    ["a string for bytes", "INVALID_ARGS", () => ({ data: "text" })],
    ["a writer without WRITE", "ACCESS_DENIED", ({ a }) => ({ writer: own(a.replace(Rights.READ)) })],
    ["a closed writer", "BAD_HANDLE", ({ a }) => ({ writer: closed(a) })],
  ])("beside %s fails with %s, sends nothing and leaks nothing", (_, status, spoil) => {
    const [a, b] = own(Channel.create());
    const [before, beforePeer] = own(Socket.create());
    const [after, afterPeer] = own(EventPair.create());
    const event = own(ZxEvent.create());
    const { writer = a, data = bytes(1), item = event } = spoil({ a, event }) as Record<string, never>;
    expect(statusOf(() => writer.write(data, [send(before), item, send(after)]))).toBe(status);
    expect([before.isValid, after.isValid]).toEqual([kept, kept]);
    expect([beforePeer, afterPeer].map((peer) => (peer.signals & PEER_CLOSED) === 0)).toEqual([kept, kept]);
    expect(b.signals & READABLE).toBe(0);
  });

  test("fails on a closed peer", () => {
    const [a, b] = own(Channel.create());
    const event = own(ZxEvent.create());
    b.close();
    expect(statusOf(() => a.write(bytes(), [send(event)]))).toBe("PEER_CLOSED");
    expect(event.isValid).toBe(kept);
  });

  test("may name a handle twice only if it duplicates", () => {
    const [a] = own(Channel.create());
    const event = own(ZxEvent.create());
    expect(statusOf(() => a.write(bytes(), [send(event), send(event)]))).toBe(kept ? "OK" : "BAD_HANDLE");
    expect(event.isValid).toBe(kept);
  });

  test.each([0, 1])("refuses end %i of the channel as a handle to send", (index) => {
    const ends = own(Channel.create());
    expect(statusOf(() => ends[0].write(bytes(), [send(ends[index])]))).toBe("NOT_SUPPORTED");
    expect([ends[index].isValid, ends[1 - index].isValid]).toEqual([kept, true]);
  });
});

describe("the queue limit", () => {
  const fill = (channel: Channel, message: Uint8Array) => {
    let count = 0;
    while (statusOf(() => channel.write(message)) === "OK") count++;
    return count;
  };

  test("is 64 MiB by default, and what was queued is still delivered", () => {
    const [a, b] = own(Channel.create());
    const message = new Uint8Array(65536 - 256);
    expect(fill(a, message)).toBe(1024);
    expect(() => a.write(message)).toThrow(/full: its limit is 64 MiB \(NO_RESOURCES\)/);
    expect(Array.from({ length: 1024 }, () => b.read().bytes.length)).toEqual(Array(1024).fill(message.length));
    expect(statusOf(() => b.read())).toBe("SHOULD_WAIT");
  });

  test("counts empty messages, each direction apart, and frees room on a read", () => {
    const [a, b] = own(Channel.create({ queueLimit: 1024 }));
    expect([fill(a, bytes()), fill(b, bytes())]).toEqual([4, 4]);
    const event = ZxEvent.create();
    expect(statusOf(() => a.write(bytes(), [event]))).toBe("NO_RESOURCES");
    expect(event.isValid).toBe(false);
    b.read();
    expect(fill(a, bytes())).toBe(1);
  });

  test("refuses a message that is over it alone", () => {
    const [a] = own(Channel.create({ queueLimit: 300 }));
    expect([45, 44].map((length) => statusOf(() => a.write(new Uint8Array(length))))).toEqual(["NO_RESOURCES", "OK"]);
  });

  test.each([0, -1, 1.5, Number.NaN, 2 ** 30 + 1])("cannot be %d", (queueLimit) => {
    expect(statusOf(() => Channel.create({ queueLimit }))).toBe("INVALID_ARGS");
  });
});

test("a handle from a second copy of the package is named as such, and stays with its owner", async () => {
  vi.resetModules();
  const second = await import("../../../src/channel/objects/event.js");
  expect(second.ZxEvent).not.toBe(ZxEvent);
  const [a] = own(Channel.create());
  const foreign = own(second.ZxEvent.create());
  expect(() => a.write(bytes(), [foreign])).toThrow(/handles\[0\] is a handle from a second copy/);
  expect(() => a.write(bytes(), [{ handle: foreign, objectType: 0, rights: 0 }])).toThrow(/second copy/);
  expect(foreign.isValid).toBe(true);
});
