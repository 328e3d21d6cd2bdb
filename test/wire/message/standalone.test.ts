import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { decode, EncodeError, encode, persist, Status, unpersist } from "zirconia";
import { Basket, Blob, Choice, Handles, Item, Record, Season, Season$codec, Text } from "../gen/test.wire.js";
import { bytes, events, failure, header, hex, thrown, u64 } from "../helpers.js";

describe("encode", () => {
  test("results of every size stay as they were after later calls", () => {
    const values = Array.from({ length: 400 }, (_, index) => ({
      data: new Uint8Array(index ** 2 % 40_001).fill(index),
    }));
    const results = values.map((value) => encode(Blob, value).bytes);
    for (const [index, result] of results.entries()) {
      expect(Buffer.compare(decode(Blob, result).data, values[index].data)).toBe(0);
    }
  });

  test("may be called from a getter of the value being encoded", () => {
    let inner = new Uint8Array();
    const value = {
      inStock: true,
      get name() {
        inner = encode(Text, { value: "inner" }).bytes;
        return "out";
      },
    };
    expect(decode(Item, encode(Item, value).bytes)).toEqual({ inStock: true, name: "out" });
    expect(decode(Text, inner)).toEqual({ value: "inner" });
  });

  test("still works after a result's buffer was transferred", () => {
    const { buffer } = encode(Text, { value: "gone" }).bytes;
    structuredClone(buffer, { transfer: [buffer] });
    expect(decode(Text, encode(Text, { value: "next" }).bytes)).toEqual({ value: "next" });
  });

  test("takes a Buffer, or bytes from another realm", () => {
    for (const data of [Buffer.of(1, 2), runInNewContext("Uint8Array.of(1, 2)")]) {
      expect(hex(encode(Blob, { data }).bytes)).toBe(hex(bytes(header(2), u64(0x0201))));
    }
  });
});

describe("decode", () => {
  test.each([3, 100, 5000])("%i decoded bytes own their memory, whatever held the input", (length) => {
    const encoded = encode(Blob, { data: new Uint8Array(length).fill(7) }).bytes;
    const unaligned = Buffer.concat([Buffer.of(0), encoded]).subarray(1);
    const shared = new Uint8Array(new SharedArrayBuffer(encoded.length));
    shared.set(encoded);
    for (const input of [unaligned, shared]) {
      const { data } = decode(Blob, input);
      input.fill(0);
      expect(data).toStrictEqual(new Uint8Array(length).fill(7));
      expect(data.buffer.byteLength).toBe(length);
    }
  });

  test("wrong arguments are a TypeError, and the handles are closed", () => {
    const handles = events(1);
    expect(() => decode(Text, "00", handles)).toThrow(new TypeError('decode: expected a Uint8Array, got "00"'));
    expect(handles[0].isValid).toBe(false);
    expect(() => encode(Season, Season.SPRING)).toThrow(/X\$codec/);
    expect(() => decode(undefined, new Uint8Array(8))).toThrow(/expected a generated FIDL type/);
  });
});

describe("persistence", () => {
  const HEADER = "0001020000000000";

  test("is a header and the body, for structs, tables and unions", () => {
    for (const [type, value] of [
      [Text, { value: "hi" }],
      [Record, { wide: 1n }],
      [Choice, { kind: "small", value: 1 }],
    ]) {
      const data = persist(type, value);
      expect(hex(data)).toBe(HEADER + hex(encode(type, value).bytes));
      expect(data.buffer.byteLength).toBe(data.length);
      expect(unpersist(type, data)).toEqual(value);
    }
  });

  test("has no limit of 64 KiB", () => {
    const value = "é".repeat(3_000_000);
    expect(unpersist(Text, persist(Text, { value })).value === value).toBe(true);
  });

  test("ignores unknown at-rest flags", () => {
    expect(unpersist(Text, bytes("0001ffff00000000", header(0)))).toEqual({ value: "" });
  });

  test.each([
    ["0101020000000000", /zero byte/, 0, Status.INVALID_ARGS],
    ["0002020000000000", /magic/, 1, Status.PROTOCOL_NOT_SUPPORTED],
    ["0001000000000000", /v1/, 2, Status.INVALID_ARGS],
    ["0001020000000100", /reserved/, 6, Status.INVALID_ARGS],
  ])("refuses the header %s", (start, detail, offset, status) => {
    expect(thrown(() => unpersist(Text, bytes(start, header(0))))).toMatchObject({
      ...failure("", detail, offset),
      status,
    });
  });

  test("refuses input that is cut short or too long", () => {
    expect(thrown(() => unpersist(Text, bytes("0001")))).toMatchObject(failure("", /takes 8 bytes/, 2));
    expect(thrown(() => unpersist(Text, bytes(HEADER, header(0), "00")))).toMatchObject(failure("", /left over/, 24));
  });

  test("is not for resources, enums or bits", () => {
    const [before] = events(1);
    expect(() => persist(Handles, { before, count: 0, after: null })).toThrow(EncodeError);
    expect(before.isValid).toBe(false);
    expect(() => persist(Season$codec, 1)).toThrow(/only a struct, table or union/);
    expect(() => unpersist(Handles, bytes(HEADER))).toThrow(/not a resource/);
  });
});

test("a long vector keeps what came before it, and what its elements point to", () => {
  const items = Array.from({ length: 5000 }, (_, index) => ({ inStock: index % 3 === 0, name: `${index}` }));
  expect(JSON.stringify(unpersist(Basket, persist(Basket, { items })))).toBe(JSON.stringify({ items }));
});
