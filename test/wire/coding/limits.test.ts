import { describe, expect, test } from "vitest";
import { decode, encode, Status } from "zirconia";
import { Blob, Chain, Grid, Pit, Text } from "../gen/test.wire.js";
import { bytes, decodeError, encodeError, failure, header, hex, PRESENT, u64, ZERO } from "../helpers.js";

describe("32 levels of indirection are allowed, and 33 are not", () => {
  const TOO_DEEP = /deeper than 32/;

  test("of boxes", () => {
    const chain = (boxes: number) => ({ next: boxes === 0 ? null : chain(boxes - 1) });
    expect(decode(Chain, bytes(PRESENT.repeat(32), ZERO))).toEqual(chain(32));
    expect(hex(encode(Chain, chain(32)).bytes)).toBe(PRESENT.repeat(32) + ZERO);
    expect(decodeError(Chain, bytes(PRESENT.repeat(33), ZERO)).detail).toMatch(TOO_DEEP);
    expect(encodeError(Chain, chain(33)).detail).toMatch(TOO_DEEP);
  });

  const pit = (boxes: number, record: object) =>
    boxes === 0 ? { below: null, record } : { below: pit(boxes - 1, record), record: {} };

  test.each([
    ["a table's envelopes", { small: 1 }, 1],
    ["a table's member", { wide: 1n }, 2],
    ["a short string", { name: "abc" }, 3],
    ["a string that is not ASCII", { name: "é" }, 3],
    ["a union's member", { choice: { kind: "wide", value: 1n } }, 3],
  ])("of boxes above %s", (_, record, levels) => {
    const deepest = pit(32 - levels, record);
    const encoded = encode(Pit, deepest).bytes;
    expect(decode(Pit, encoded)).toEqual(deepest);
    expect(encodeError(Pit, { below: deepest, record: {} }).detail).toMatch(TOO_DEEP);
    expect(decodeError(Pit, bytes(PRESENT, header(0), hex(encoded))).detail).toMatch(TOO_DEEP);
  });

  test("of boxes above an unknown member", () => {
    const above = (boxes: number) =>
      bytes((PRESENT + header(0)).repeat(boxes), ZERO, header(3), ZERO, ZERO, u64(8), ZERO);
    expect(decode(Pit, above(30))).toEqual(pit(30, {}));
    expect(decodeError(Pit, above(31)).detail).toMatch(TOO_DEEP);
  });
});

// These inputs are mostly pages of zeros that nobody touches, so they cost neither time nor memory.
describe("past a limit on size, the error names the limit", () => {
  function zerosAfter(start: string, size: number) {
    const data = new Uint8Array(start.length / 2 + size);
    data.set(bytes(start));
    return data;
  }
  const refusal = (path: string, limit: number) => ({
    ...failure(path, new RegExp(`${limit}`)),
    status: Status.OUT_OF_RANGE,
  });

  test("of elements, which counts all vectors together", () => {
    const limit = 2 ** 25;
    expect(decodeError(Grid, zerosAfter(header(1) + header(limit), limit))).toMatchObject(refusal("rows[0]", limit));
    expect(encodeError(Grid, { rows: [Object.assign([], { length: 2 ** 31 })] })).toMatchObject(
      refusal("rows[0]", limit),
    );
  });

  test("of a string", () => {
    const limit = 500 * 2 ** 20;
    expect(decodeError(Text, zerosAfter(header(limit + 8), limit + 8))).toMatchObject(refusal("value", limit));
    expect(encodeError(Text, { value: "x".repeat(limit + 1) })).toMatchObject(refusal("value", limit));
  });

  test("of a whole value", () => {
    const data = new Uint8Array(2 ** 30 + 8);
    expect(decodeError(Blob, data)).toMatchObject(refusal("", 2 ** 30));
    expect(encodeError(Blob, { data })).toMatchObject(refusal("data", 2 ** 30));
  });
});
