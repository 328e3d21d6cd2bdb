import { describe, expect, test } from "vitest";
import { decode, encode } from "zirconia";
import { Choice, ManyChoices, NoChoice, NoFields, Pit, Record, StrictChoice } from "../gen/test.wire.js";
import {
  bytes,
  decodeError,
  encodeError,
  expectWireForm,
  failure,
  header,
  hex,
  PRESENT,
  u64,
  ZERO,
} from "../helpers.js";

const SMALL = "07000000 0000 0100";
const OUT_OF_LINE = "08000000 0000 0000";

describe("envelopes", () => {
  test.each(["0200", "0300", "0101", "0080"])("the flags %s fail, known member or not", (flags) => {
    const envelope = `07000000 0000 ${flags}`;
    expect(decodeError(Record, bytes(header(1), envelope))).toMatchObject(failure("small", /flags/, 22));
    expect(decodeError(NoFields, bytes(header(1), envelope))).toMatchObject(failure("", /flags/, 22));
    expect(decodeError(Choice, bytes(u64(1), envelope))).toMatchObject(failure("small", /flags/, 14));
    expect(decodeError(Choice, bytes(u64(9), envelope))).toMatchObject(failure("", /flags/, 14));
  });

  test("a value is inlined if and only if it fits 4 bytes", () => {
    expect(decodeError(Choice, bytes(u64(2), SMALL))).toMatchObject(failure("wide", /must not be inlined/));
    expect(decodeError(Record, bytes(header(2), ZERO, SMALL))).toMatchObject(failure("wide", /must not be inlined/));
    expect(decodeError(Choice, bytes(u64(1), OUT_OF_LINE, u64(7)))).toMatchObject(failure("small", /must be inlined/));
  });

  test("an inlined value is padded with zeros", () => {
    expect(decodeError(Record, bytes(header(1), "07000080 0000 0100"))).toMatchObject(failure("small", /padding/, 19));
    expect(decodeError(Choice, bytes(u64(1), "07000100 0000 0100"))).toMatchObject(failure("small", /padding/, 10));
    const empty = bytes(header(5), ZERO.repeat(4), SMALL);
    expect(decodeError(Record, empty)).toMatchObject(failure("empty", /padding/, 48));
  });

  test("the counts must be what the value uses", () => {
    expect(decodeError(Choice, bytes(u64(2), u64(16), u64(7), ZERO))).toMatchObject(failure("wide", /16 bytes/, 8));
    expect(decodeError(Record, bytes(header(1), "07000000 0100 0100"))).toMatchObject(failure("small", /1 handle/, 20));
  });
});

describe("tables", () => {
  test("the count is the highest ordinal in use", () => {
    expectWireForm(Record, {}, header(0));
    expectWireForm(NoFields, {}, header(0));
    expectWireForm(Record, { wide: 7n }, header(2), ZERO, OUT_OF_LINE, u64(7));
    expect(hex(encode(Record, { small: 7, name: undefined }).bytes)).toBe(hex(bytes(header(1), SMALL)));
  });

  test("false, zero and empty members are present", () => {
    const value = { small: 0, wide: 0n, name: "", empty: {}, flag: false };
    expect(decode(Record, encode(Record, value).bytes)).toStrictEqual(value);
  });

  test.each([
    [ZERO + ZERO, /not optional/],
    [ZERO + u64(1), /not a presence marker/],
    [header(2n ** 61n), /too long/],
    [header(2 ** 29), /too short/],
  ])("the header %s fails", (data, detail) => {
    expect(decodeError(Record, bytes(data)).detail).toMatch(detail);
  });

  test("unknown members are dropped, so encoding again shrinks the count", () => {
    const value = decode(Record, bytes(header(9), SMALL, ZERO, SMALL, ZERO.repeat(5), OUT_OF_LINE, u64(1)));
    expect(value).toStrictEqual({ small: 7 });
    expect(hex(encode(Record, value).bytes)).toBe(hex(bytes(header(1), SMALL)));
  });

  test("ordinals above 64 are accepted and ignored", () => {
    expect(decode(Record, bytes(header(70), SMALL, ZERO.repeat(68), OUT_OF_LINE, u64(1)))).toStrictEqual({ small: 7 });
  });

  test.each([
    ["without members", 32, {}, [header(0)], "record"],
    ["with an inlined member", 31, { small: 7 }, [header(1), SMALL], "record"],
    ["with an out-of-line member", 30, { wide: 7n }, [header(2), ZERO, OUT_OF_LINE, u64(7)], "record.wide"],
  ])("a table %s may lie %i levels deep", (_, deepest, record, parts, path) => {
    const nest = (levels: number) => (levels === 0 ? { below: null, record } : { below: nest(levels - 1), record: {} });
    const wire = (levels: number) => [(PRESENT + header(0)).repeat(levels), ZERO, ...parts];
    expectWireForm(Pit, nest(deepest), ...wire(deepest));
    const place = deepest === 32 ? `${"below.".repeat(32)}below` : "below.".repeat(deepest + 1) + path;
    expect(encodeError(Pit, nest(deepest + 1))).toMatchObject(failure(place, /deeper than 32/));
    expect(decodeError(Pit, bytes(...wire(deepest + 1)))).toMatchObject(failure(place, /deeper than 32/));
  });

  test.each([
    ["small", { small: -1, wide: 1n }],
    ["wide", { small: 1, wide: 1, flag: true }],
    ["name", { wide: 1n, name: null }],
    ["empty", { name: "abc", empty: 5 }],
    ["flag", { wide: 1n, name: "abc", flag: 0 }],
    ["choice.name", { name: "abc", choice: { kind: "name", value: 5 } }],
    ["", []],
    ["", Promise.resolve({})],
  ])("a bad member is named %j", (path, value) => {
    expect(encodeError(Record, value).path).toBe(path);
  });

  test("each member is read once", () => {
    let reads = 0;
    const value = {
      get wide() {
        return BigInt(++reads);
      },
    };
    expect(decode(Record, encode(Record, value).bytes)).toEqual({ wide: 1n });
    expect(reads).toBe(1);
  });
});

describe("unions", () => {
  test("members are found among few and among many", () => {
    expectWireForm(Choice, { kind: "small", value: 7 }, u64(1), SMALL);
    expectWireForm(ManyChoices, { kind: "far", value: [] }, u64(4_000_000_000), u64(16), header(0));
  });

  test("an unknown variant keeps its exact ordinal, and cannot be encoded", () => {
    expect(decode(NoChoice, bytes(u64(5), SMALL))).toStrictEqual({ kind: "$unknown", ordinal: 5 });
    expect(decode(Choice, bytes(u64(2 ** 32 + 1), SMALL))).toStrictEqual({ kind: "$unknown", ordinal: 2 ** 32 + 1 });
    const value = decode(Choice, bytes(u64(2n ** 64n - 1n), OUT_OF_LINE, ZERO));
    expect(value).toStrictEqual({ kind: "$unknown", ordinal: 2n ** 64n - 1n });
    expect(encodeError(Choice, value).detail).toMatch(/unknown variant/);
  });

  test("a strict union refuses an unknown ordinal", () => {
    expect(decodeError(StrictChoice, bytes(u64(2), SMALL)).detail).toMatch(/no ordinal 2/);
  });

  test.each([1, 9])("ordinal %i needs a value", (ordinal) => {
    expect(decodeError(Choice, bytes(u64(ordinal), ZERO)).detail).toMatch(/has no value/);
  });

  test.each([{ small: 7 }, { kind: "toString" }, { kind: 1, value: 7 }])("%j is told the kinds", (value) => {
    expect(encodeError(Choice, value).detail).toContain('"small", "wide", "name"');
    expect(encodeError(ManyChoices, value).detail).toContain('"far"');
  });
});

test.each(["00010000", "00000100", "00000001"])("%s is a zero with bad padding in a table's envelope", (content) => {
  expect(decodeError(Record, bytes(header(1), content, "00000100"))).toMatchObject(failure("small", /padding/));
});
