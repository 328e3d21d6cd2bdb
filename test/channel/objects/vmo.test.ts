import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Channel, Rights, Vmo } from "zirconia";
import { bytes, own, statusOf } from "../support.js";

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

describe.each([true, false])("a mapping, with SharedArrayBuffer: %s", (hasShared) => {
  const create = (content: Uint8Array, options = {}) => {
    if (!hasShared) vi.stubGlobal("SharedArrayBuffer", undefined);
    onTestFinished(() => void vi.unstubAllGlobals());
    return own(Vmo.from(content, options));
  };

  test("is the memory that reads, writes and other handles use", () => {
    const vmo = create(bytes(1, 2, 3));
    const view = vmo.map();
    expect([view, view.buffer instanceof ArrayBuffer, view.buffer.byteLength]).toEqual([
      bytes(1, 2, 3),
      !hasShared,
      4096,
    ]);
    view[0] = 7;
    vmo.write(bytes(8), 1);
    own(vmo.duplicate()).map(4095n, 1)[0] = 9;
    expect([vmo.read(), vmo.map(1), vmo.read(4095, 1)]).toEqual([bytes(7, 8, 3), bytes(8, 3), bytes(9)]);
    vmo.setContentSize(1);
    view[2] = 5;
    expect([view, vmo.read(0, 3)]).toEqual([bytes(7, 0, 5), bytes(7, 0, 5)]);
  });

  test("follows a resize, and what it wrote past the size does not come back", () => {
    const vmo = create(new Uint8Array(9000).fill(1), { resizable: true });
    const view = vmo.map();
    vmo.resize(2);
    expect([view[1], view[2], view[8999]]).toEqual([1, 0, 0]);
    view[5000] = 6;
    vmo.resize(1_000_000);
    vmo.write(bytes(4), 999_999);
    view[0] = 3;
    expect([vmo.read(0, 3), vmo.read(5000, 1), vmo.map().at(-1)]).toEqual([bytes(3, 1, 0), bytes(0), 4]);
  });

  test("stays with its VMO after a move or a close", () => {
    const [a, b] = own(Channel.create());
    const vmo = create(bytes(1));
    const view = vmo.map();
    a.write(bytes(), [vmo]);
    const [moved] = b.read().handles;
    view[0] = 2;
    expect([moved.read(), statusOf(() => vmo.map())]).toEqual([bytes(2), "BAD_HANDLE"]);
    moved.close();
    create(bytes(9)).map();
    expect(view).toEqual(bytes(2));
  });

  test("needs MAP, READ and WRITE, and a range within the size", () => {
    const vmo = create(bytes(1));
    for (const right of ["MAP", "READ", "WRITE"]) {
      expect(() => own(vmo.duplicate(vmo.rights & ~Rights[right])).map()).toThrow(`lacks ${right} (ACCESS_DENIED)`);
    }
    const uses = [() => vmo.map(0, 4097), () => vmo.map(4097), () => vmo.map(-1), () => vmo.map(4096)];
    expect(uses.map(statusOf)).toEqual(["OUT_OF_RANGE", "OUT_OF_RANGE", "INVALID_ARGS", "OK"]);
  });

  test("takes large writes at any offset, also from itself", () => {
    const pattern = Buffer.alloc(40_000, "odd pattern");
    const vmo = create(new Uint8Array(50_000));
    const view = vmo.map();
    vmo.write(pattern, 3);
    vmo.write(view.subarray(3, 40_003), 5);
    expect([pattern.equals(vmo.read(5, 40_000)), view[40_005]]).toEqual([true, 0]);
  });
});

describe("the bytes of a large message", () => {
  test("go into and out of an only handle with no copy", () => {
    const source = bytes(0, 1, 2, 3).subarray(1);
    const vmo = own(Vmo.adopt(source));
    expect([vmo.size, vmo.read(0, 4)]).toEqual([4096, bytes(1, 2, 3, 0)]);
    const taken = vmo.borrowBytes(2);
    expect([taken, taken.buffer === source.buffer]).toEqual([bytes(1, 2), true]);
  });

  test.each([
    ["a duplicate", (vmo: Vmo) => own(vmo.duplicate()), (other: Vmo) => other.write(bytes(9))],
    ["a view", (vmo: Vmo) => vmo.map(), (view: Uint8Array) => view.fill(9)],
  ])("are copied if %s could change them", (_, keep, change) => {
    const vmo = own(Vmo.adopt(bytes(1)));
    const kept = keep(vmo);
    const taken = vmo.borrowBytes();
    change(kept);
    expect(taken).toEqual(bytes(1));
  });

  test("are padded with zeros, and checked against the size and the rights", () => {
    expect(own(Vmo.adopt(bytes(1))).borrowBytes(2)).toEqual(bytes(1, 0));
    expect(statusOf(() => own(Vmo.adopt(bytes(1))).borrowBytes(4097))).toBe("OUT_OF_RANGE");
    expect(statusOf(() => own(Vmo.adopt(bytes(1)).replace(Rights.WRITE)).borrowBytes())).toBe("ACCESS_DENIED");
  });
});

test("a VMO can be taken apart and made again, with what lies past its content", () => {
  const vmo = Vmo.create(9000, { resizable: true });
  vmo.setContentSize(2);
  vmo.map(5000, 1)[0] = 7;
  const { bytes: all, ...shape } = vmo.takeContents();
  const again = own(Vmo.adopt(all, shape));
  expect([all.buffer.constructor, again.size, again.contentSize, again.read(5000, 1)]).toEqual([
    ArrayBuffer,
    12_288,
    2,
    bytes(7),
  ]);
  again.resize(1);
  for (const bad of [{ size: 12_289 }, { size: 4096 }, { contentSize: 12_289 }]) {
    expect(statusOf(() => Vmo.adopt(all, { ...shape, ...bad }))).toBe("INVALID_ARGS");
  }
});

test("a large read past what was written gives zeros, not old memory", () => {
  const dirty = vi.spyOn(Buffer, "allocUnsafeSlow").mockImplementation((size) => Buffer.alloc(size, 0xff));
  onTestFinished(() => dirty.mockRestore());
  const vmo = own(Vmo.create(100_000));
  vmo.write(bytes(1), 20_000);
  expect(vmo.read().reduce((sum, byte) => sum + byte)).toBe(1);
});
