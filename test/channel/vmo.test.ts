import { expect, test } from "vitest";
import { Rights, Vmo } from "zirconia";
import { bytes, own, statusOf } from "./support.js";

test.each([
  [0, 0],
  [1, 4096],
  [4096, 4096],
  [4097n, 8192],
  [2 ** 30, 2 ** 30],
])("a VMO made for %s bytes has a size of %i", (wanted, size) => {
  expect(own(Vmo.create(wanted))).toMatchObject({ size, contentSize: Number(wanted) });
});

test("duplicates share the bytes, which start as zeros and are copied in and out", () => {
  const source = bytes(1, 2);
  const vmo = own(Vmo.from(source));
  const copy = own(vmo.duplicate());
  source.fill(9);
  vmo.read().fill(9);
  vmo.write(bytes(3), 4095n);
  vmo.close();
  expect([copy.read(), copy.read(1), copy.read(1, 3), copy.read(4094, 2)]).toEqual([
    bytes(1, 2),
    bytes(2),
    bytes(2, 0, 0),
    bytes(0, 3),
  ]);
});

test("a range past the size fails and changes nothing", () => {
  const vmo = own(Vmo.create(10));
  const uses = [
    () => vmo.write(bytes(1, 2), 4095),
    () => vmo.read(4095, 2),
    () => vmo.read(2n ** 64n),
    () => vmo.setContentSize(4097),
    () => Vmo.create(2 ** 30 + 1),
  ];
  expect(uses.map(statusOf)).toEqual(Array(5).fill("OUT_OF_RANGE"));
  expect([vmo.read(4095, 1), vmo.read(4096, 0), vmo.contentSize]).toEqual([bytes(0), bytes(), 10]);
  expect([() => vmo.read(-1), () => Vmo.create(0.5), () => Vmo.from("x" as never)].map(statusOf)).toEqual(
    Array(3).fill("INVALID_ARGS"),
  );
});

test.each([2, 5000])("shrinking to %i bytes and growing again leaves zeros", (size) => {
  const vmo = own(Vmo.from(new Uint8Array(9000).fill(1), { resizable: true }));
  vmo.resize(size);
  expect(vmo).toMatchObject({ size: size < 4096 ? 4096 : 8192, contentSize: size });
  vmo.resize(9000);
  vmo.write(bytes(2), 8999);
  expect(vmo.read().join("")).toBe(`${"1".repeat(size)}${"0".repeat(8999 - size)}2`);
});

test("changing the content size zeroes what was or is now past it", () => {
  const vmo = own(Vmo.from(bytes(1, 2, 3)));
  vmo.setContentSize(1);
  expect([vmo.read(0, 3), vmo.size]).toEqual([bytes(1, 0, 0), 4096]);
  vmo.write(bytes(7), 1);
  vmo.setContentSize(2);
  expect(vmo.read()).toEqual(bytes(1, 0));
});

test("each operation needs its rights", () => {
  const vmo = own(Vmo.create(1, { resizable: true }));
  const without = (right: number) => own(vmo.duplicate(vmo.rights & ~right));
  const uses = [
    () => without(Rights.READ).read(),
    () => without(Rights.WRITE).write(bytes()),
    () => without(Rights.WRITE).setContentSize(0),
    () => without(Rights.WRITE).resize(0),
    () => without(Rights.RESIZE).resize(0),
  ];
  expect(uses.map(statusOf)).toEqual(Array(5).fill("ACCESS_DENIED"));
  expect(own(vmo.duplicate(Rights.NONE)).size).toBe(4096);
  expect(statusOf(() => own(Vmo.create(1)).resize(2))).toBe("UNAVAILABLE");
});
