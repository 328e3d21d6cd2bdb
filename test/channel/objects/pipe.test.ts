import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Fifo, Rights, Signals, Socket } from "zirconia";
import type { LocalPipeState } from "../../../src/channel/index.js";
import { bytes, own, statusOf } from "../support.js";

const { READABLE, WRITABLE, PEER_CLOSED, WRITE_DISABLED, PEER_WRITE_DISABLED } = Signals;
const CAPACITY = 264_160;

describe("a stream", () => {
  test("joins writes, and reads or peeks any part", () => {
    const [a, b] = own(Socket.create());
    expect([a.write(bytes(1, 2)), a.write(bytes()), a.write(bytes(3))]).toEqual([2, 0, 1]);
    expect([b.isDatagram, b.available, a.available]).toEqual([false, 3, 0]);
    expect([b.peek(), b.read(0), b.read(1), b.read()]).toEqual([bytes(1, 2, 3), bytes(), bytes(1), bytes(2, 3)]);
    expect(statusOf(() => b.read())).toBe("SHOULD_WAIT");
  });

  test("writes short when full, and is writable again after a read", async () => {
    const [a, b] = own(Socket.create());
    expect(a.write(new Uint8Array(CAPACITY + 5))).toBe(CAPACITY);
    expect([a.signals, b.signals]).toEqual([0, READABLE | WRITABLE]);
    expect(statusOf(() => a.write(bytes(1)))).toBe("SHOULD_WAIT");
    const room = a.wait(WRITABLE);
    b.read(2);
    expect(await room).toBe(WRITABLE);
    expect(a.write(bytes(1, 2, 3))).toBe(2);
  });
});

describe("datagrams", () => {
  test("stay apart, and a short read drops the rest", () => {
    const [a, b] = own(Socket.create({ datagram: true }));
    for (const datagram of [bytes(1, 2, 3), bytes(), bytes(4)]) a.write(datagram);
    expect([b.isDatagram, b.available]).toEqual([true, 3]);
    expect([b.peek(1), b.read(2), b.read()]).toEqual([bytes(1), bytes(1, 2), bytes(4)]);
    expect(b.signals).toBe(WRITABLE);
  });

  test("are written whole or not at all", () => {
    const [a, b] = own(Socket.create({ datagram: true }));
    expect(statusOf(() => a.write(new Uint8Array(CAPACITY + 1)))).toBe("OUT_OF_RANGE");
    a.write(new Uint8Array(CAPACITY - 1));
    expect(statusOf(() => a.write(bytes(1, 2)))).toBe("SHOULD_WAIT");
    expect(a.signals).toBe(WRITABLE);
    expect(b.read().length).toBe(CAPACITY - 1);
    expect(a.write(new Uint8Array(CAPACITY))).toBe(CAPACITY);
  });
});

describe.each([false, true])("with datagram: %s", (datagram) => {
  test("a read of no bytes takes nothing, and fails as any read does", () => {
    const [a, b] = own(Socket.create({ datagram }));
    expect(statusOf(() => b.read(0))).toBe("SHOULD_WAIT");
    a.write(bytes(1, 2, 3));
    expect([b.read(0), b.read(0), b.available, b.read()]).toEqual([bytes(), bytes(), 3, bytes(1, 2, 3)]);
    b.close();
    expect(statusOf(() => a.write(bytes()))).toBe("PEER_CLOSED");
  });

  test("the disposition can still be set once the peer has closed", () => {
    const [a, b] = own(Socket.create({ datagram }));
    b.close();
    a.setDisposition({ writeDisabled: true });
    expect(a.signals).toBe(PEER_CLOSED | WRITE_DISABLED);
    a.setDisposition({ writeDisabled: false });
    expect([a.signals, statusOf(() => a.write(bytes(1)))]).toEqual([PEER_CLOSED | WRITABLE, "PEER_CLOSED"]);
  });

  test("data outlives the peer", () => {
    const [a, b] = own(Socket.create({ datagram }));
    a.write(bytes(1));
    a.close();
    expect(b.signals).toBe(READABLE | PEER_CLOSED);
    expect(statusOf(() => b.write(bytes(1)))).toBe("PEER_CLOSED");
    expect(b.read()).toEqual(bytes(1));
    expect(statusOf(() => b.read())).toBe("PEER_CLOSED");
  });

  test.each(["writer", "reader"])("the %s can half-close, and undo that once all is read", async (who) => {
    const [a, b] = own(Socket.create({ datagram }));
    const disable = (off: boolean) =>
      who === "writer" ? a.setDisposition({ writeDisabled: off }) : b.setDisposition({ peerWriteDisabled: off });
    a.write(bytes(1));
    disable(false);
    const told = Promise.all([a.wait(WRITE_DISABLED), b.wait(PEER_WRITE_DISABLED)]);
    disable(true);
    expect(await told).toEqual([WRITE_DISABLED, READABLE | WRITABLE | PEER_WRITE_DISABLED]);
    expect(statusOf(() => a.write(bytes(2)))).toBe("BAD_STATE");
    expect(statusOf(() => disable(false))).toBe("BAD_STATE");
    expect(b.read()).toEqual(bytes(1));
    expect(statusOf(() => b.read())).toBe("BAD_STATE");
    b.write(bytes(3));
    expect(a.read()).toEqual(bytes(3));
    disable(false);
    expect([a.signals, b.signals]).toEqual([WRITABLE, WRITABLE]);
  });

  test("any mix of writes and reads agrees with a plain list", () => {
    const step = fc.oneof(fc.uint8Array({ minLength: 1, maxLength: 300, size: "max" }), fc.nat(400));
    const property = fc.property(fc.array(step, { maxLength: 60, size: "max" }), (steps) => {
      const [a, b] = own(Socket.create({ datagram }));
      let model: number[][] = [];
      for (const next of steps) {
        if (typeof next !== "number") {
          a.write(next);
          model = datagram ? [...model, [...next]] : [[...model.flat(), ...next]];
        } else if (model.length > 0) {
          expect([...b.read(next)].join()).toBe(model[0].splice(0, next).join());
          if ((datagram && next > 0) || model[0].length === 0) model.shift();
        }
      }
      const contents = (b.access(0, "test").state as LocalPipeState).contents();
      expect(contents.map((piece) => piece.join())).toEqual(model.map((piece) => piece.join()));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

test.each([
  ["WRITE", (socket: Socket) => socket.write(bytes(1))],
  ["READ", (socket: Socket) => socket.read()],
  ["READ", (socket: Socket) => socket.peek()],
  ["INSPECT", (socket: Socket) => socket.available],
  ["MANAGE_SOCKET", (socket: Socket) => socket.setDisposition({})],
  ["WAIT", (socket: Socket) => socket.toStreams()],
])("operation %# needs %s", (right, use) => {
  const [a] = own(Socket.create());
  const narrow = own(a.duplicate(a.rights & ~Rights[right]));
  expect(() => use(narrow)).toThrow(`lacks ${right} (ACCESS_DENIED)`);
});

test("bad arguments are refused", () => {
  const [a] = own(Socket.create());
  const uses = [() => a.write([1] as never), () => a.read(-1), () => a.setDisposition({ writeDisabled: 1 as never })];
  expect(uses.map(statusOf)).toEqual(Array(3).fill("INVALID_ARGS"));
});

test("a FIFO takes the elements that fit and gives them in order", () => {
  const [a, b] = own(Fifo.create(3, 2));
  expect([a.elementSize, a.write(bytes(1, 1, 2, 2)), a.write(bytes(3, 3, 4, 4))]).toEqual([2, 2, 1]);
  expect([a.signals, b.signals]).toEqual([0, Signals.READABLE | Signals.WRITABLE]);
  expect(statusOf(() => a.write(bytes(4, 4)))).toBe("SHOULD_WAIT");
  expect(b.read(1)).toEqual(bytes(1, 1));
  expect(a.signals).toBe(Signals.WRITABLE);
  expect(b.read()).toEqual(bytes(2, 2, 3, 3));
  expect(statusOf(() => b.read())).toBe("SHOULD_WAIT");
});

test("elements outlive the peer", () => {
  const [a, b] = own(Fifo.create(4096, 1));
  a.write(bytes(1));
  a.close();
  expect(b.read()).toEqual(bytes(1));
  expect([() => b.read(), () => b.write(bytes(1))].map(statusOf)).toEqual(["PEER_CLOSED", "PEER_CLOSED"]);
});

test("sizes, partial elements and rights are checked", () => {
  const [a] = own(Fifo.create(2, 2));
  const outOfRange = [
    () => Fifo.create(0, 1),
    () => Fifo.create(1, 0),
    () => Fifo.create(2, 2049),
    () => a.write(bytes()),
    () => a.write(bytes(1, 2, 3)),
    () => a.read(0),
  ];
  expect(outOfRange.map(statusOf)).toEqual(Array(6).fill("OUT_OF_RANGE"));
  expect(statusOf(() => Fifo.create(1.5, 2))).toBe("INVALID_ARGS");
  expect(statusOf(() => own(a.duplicate(Rights.READ)).write(bytes(1, 2)))).toBe("ACCESS_DENIED");
  expect(statusOf(() => own(a.duplicate(Rights.WRITE)).read())).toBe("ACCESS_DENIED");
});
