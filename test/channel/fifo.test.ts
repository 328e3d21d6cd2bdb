import { expect, test } from "vitest";
import { Fifo, Rights, Signals } from "zirconia";
import { bytes, own, statusOf } from "./support.js";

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
