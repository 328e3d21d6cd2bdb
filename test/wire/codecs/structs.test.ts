import { describe, expect, test } from "vitest";
import { decode, encode, Status, ZxError } from "zirconia";
import { shapeOf } from "../../../src/wire/index.js";
import { Basket, Blob, Bounds, Chain, Empties, Empty, Item, Optionals, Primitives } from "../gen/test.wire.js";
import { bytes, decodeError, encodeError, expectWireForm, failure, header, PRESENT, u64, ZERO } from "../helpers.js";

const zeros = { flag: false, i8: 0, i16: 0, i32: 0, i64: 0n, u8: 0, u16: 0, u32: 0, u64: 0n, f32: 0, f64: 0 };

describe("primitives", () => {
  test.each([
    ["i8", -128, 127],
    ["i16", -32768, 32767],
    ["i32", -(2 ** 31), 2 ** 31 - 1],
    ["u8", 0, 255],
    ["u16", 0, 65535],
    ["u32", 0, 2 ** 32 - 1],
    ["i64", -(2n ** 63n), 2n ** 63n - 1n],
    ["u64", 0n, 2n ** 64n - 1n],
  ])("%s takes %s to %s and nothing else", (key, lowest, highest) => {
    for (const limit of [lowest, highest]) {
      const value = { ...zeros, [key]: limit };
      expect(decode(Primitives, encode(Primitives, value).bytes)).toEqual(value);
    }
    const wrong = typeof lowest === "bigint" ? [lowest - 1n, highest + 1n, 1] : [lowest - 1, highest + 1, 1n];
    for (const bad of [...wrong, 0.5, Number.NaN, Number.POSITIVE_INFINITY, "1", true, null, Symbol(), [1]]) {
      expect(encodeError(Primitives, { ...zeros, [key]: bad })).toMatchObject(
        failure(key, new RegExp(`from ${lowest} to ${highest}`)),
      );
    }
  });

  test.each([
    ["flag", 1, /a boolean, got 1/],
    ["f64", "1", /a number, got "1"/],
    ["f32", 1e39, /range of float32/],
    ["u8", undefined, /it is missing/],
  ])("%s refuses %s", (key, bad, detail) => {
    expect(encodeError(Primitives, { ...zeros, [key]: bad })).toMatchObject(failure(key, detail));
  });

  test("float32 rounds, and keeps its infinities", () => {
    for (const f32 of [0.1, 3.4028235e38, Number.NEGATIVE_INFINITY]) {
      expect(decode(Primitives, encode(Primitives, { ...zeros, f32 }).bytes).f32).toBe(Math.fround(f32));
    }
  });
});

describe("errors", () => {
  test("an encode error has the status, type, path and cause", () => {
    const items = ["a", "b", "c", "12345"].map((name) => ({ inStock: true, name }));
    const error = encodeError(Basket, { items });
    expect(error).toBeInstanceOf(ZxError);
    expect(error).toMatchObject({ status: Status.INVALID_ARGS, path: "items[3].name" });
    expect(error.message).toContain("test.wire/Basket: items[3].name: too long: 5 bytes, and the bound is 4");
  });

  test("the root has an empty path", () => {
    expect(encodeError(Item, null)).toMatchObject(failure("", /an object for test.wire\/Item, got null/));
  });

  test("a bool is checked in a nested struct", () => {
    const data = bytes(header(2), u64(1), header(0), u64(2), header(0));
    expect(decodeError(Basket, data)).toMatchObject(failure("items[1].inStock", /0 or 1, not 2/, 40));
  });

  test("bad padding is blamed on the struct, at its first bad byte", () => {
    const data = bytes(header(1), "0100000700090000", header(0));
    expect(decodeError(Basket, data)).toMatchObject(failure("items[0]", /padding/, 19));
  });

  test("a value is quoted short and without control characters", () => {
    const { message } = encodeError(Item, { inStock: `\x1b[2J\x9b${"x".repeat(1000)}`, name: "" });
    expect(message).not.toMatch(/\p{Cc}/u);
    expect(message.length).toBeLessThan(200);
  });
});

describe("structs", () => {
  test("an empty struct is one zero byte, wherever it sits", () => {
    expectWireForm(Empty, {}, ZERO);
    expectWireForm(Empties, { first: {}, pair: [{}, {}], boxed: {} }, ZERO, PRESENT, ZERO);
    expect(decodeError(Empty, bytes(u64(1))).offset).toBe(0);
    for (const [offset, path] of [
      [0, "first"],
      [2, "pair[1]"],
      [16, "boxed"],
    ] as const) {
      const data = bytes(ZERO, PRESENT, ZERO);
      data[offset] = 1;
      expect(decodeError(Empties, data)).toMatchObject({ path, offset });
    }
  });

  test.each([u64(1), "ffffffff00000000", "00000000ffffffff", "feffffffffffffff"])("%s is no box marker", (marker) => {
    expect(decodeError(Chain, bytes(marker, ZERO))).toMatchObject(failure("next", /not a presence marker/, 0));
  });

  test.each([0, 1, 7])("a body of %i bytes is shorter than a padded primary object", (length) => {
    expect(decodeError(Empty, new Uint8Array(length))).toMatchObject(failure("", /too short/, length));
  });

  test("a value that holds itself stops at the depth limit", () => {
    const chain = { next: null };
    chain.next = chain;
    expect(encodeError(Chain, chain).detail).toMatch(/deeper than 32/);
  });
});

describe("optional members", () => {
  const absent = { text: null, numbers: null, item: null, choice: null, texts: [null] };

  test("absent is null, and zeros on the wire", () => {
    expectWireForm(Optionals, absent, ZERO.repeat(7), header(1), ZERO, ZERO);
  });

  test("undefined is taken for null", () => {
    expect(decode(Optionals, encode(Optionals, { texts: [undefined] }).bytes)).toEqual(absent);
  });

  test("empty is not absent", () => {
    const value = { ...absent, text: "", numbers: [], texts: [] };
    expectWireForm(Optionals, value, header(0), header(0), ZERO.repeat(3), header(0));
  });

  test("a required member cannot be null", () => {
    expect(encodeError(Optionals, { ...absent, texts: null })).toMatchObject(failure("texts", /an array, got null/));
  });
});

describe("bounds", () => {
  const value = {
    names: ["abcd", "e"],
    pair: ["", "fghi"],
    grid: [Uint8Array.of(1, 2)],
    digest: Uint8Array.of(1, 2, 3),
    record: { name: "jklm" },
  };

  test.each([
    ["names", { names: ["", "", ""] }],
    ["names[1]", { names: ["", "abcde"] }],
    ["names[0]", { names: ["ééé"] }],
    ["pair", { pair: [""] }],
    ["pair[0]", { pair: ["abcde", ""] }],
    ["grid[0]", { grid: [new Uint8Array(3)] }],
    ["grid[0]", { grid: [[1]] }],
    ["digest", { digest: new Uint8Array(4) }],
    ["record.name", { record: { small: 1, wide: 2n, name: "abcde" } }],
  ])("are checked at %s when encoding", (path, change) => {
    expect(encodeError(Bounds, { ...value, ...change }).path).toBe(path);
  });

  test.each([
    ["names", 0, 2],
    ["pair[1]", 32, 4],
    ["names[0]", 88, 4],
    ["grid[0]", 144, 2],
    ["record.name", 200, 4],
  ])("are checked at %s when decoding", (path, offset, bound) => {
    const data = encode(Bounds, value).bytes;
    expect(decode(Bounds, data)).toEqual(value);
    expect(data[offset]).toBe(bound);
    data[offset] = bound + 1;
    expect(decodeError(Bounds, data)).toMatchObject(failure(path, /too long/, offset));
  });

  test.each([2 ** 32 - 1, 2 ** 29, 2 ** 31])("a count of %i is refused before anything is allocated", (count) => {
    expect(decodeError(Basket, bytes(header(count))).detail).toMatch(/too short/);
    expect(decodeError(Blob, bytes(header(count))).detail).toMatch(/too short/);
  });

  test("an absurd array is refused without being walked", () => {
    expect(encodeError(Basket, { items: new Array(2 ** 32 - 1) }).status).toBe(Status.OUT_OF_RANGE);
  });
});

test("a struct's shape tells its optional members from those that follow them", () => {
  const kinds = (type) => shapeOf(type).members.map(({ shape }) => `${shape.kind} ${shape.element?.kind ?? ""}`.trim());
  expect(kinds(Optionals)).toEqual([
    "optional string",
    "optional vector",
    "box struct",
    "optional union",
    "vector optional",
  ]);
});
