import { expect, test } from "vitest";
import { decode, encode } from "zirconia";
import * as wire from "../gen/test.wire.js";
import { bytes, decodeError, encodeError, expectWireForm, failure, u64 } from "../helpers.js";

const { Access, Access$codec, Colour, Colour$codec, Features$codec, Flags, Level$codec, Season, Season$codec } = wire;
const flags = { season: Season.SPRING, level: 0, colour: 0n, access: 0, features: 0n };

test("the object of members holds nothing else", () => {
  expect(Season).toStrictEqual({ SPRING: 1, SUMMER: 2 });
  expect(wire.Features).toStrictEqual({ FAST: 1n, HUGE: 2n ** 63n });
});

test("flexible types keep unknown values", () => {
  const value = { ...flags, level: -5, colour: 7n, features: 6n };
  expect(decode(Flags, encode(Flags, value).bytes)).toEqual(value);
});

test("strict types refuse unknown values", () => {
  expect(encodeError(Flags, { ...flags, season: 3 })).toMatchObject(failure("season", /3 is not a member/));
  expect(encodeError(Flags, { ...flags, season: "SPRING" })).toMatchObject(failure("season", /uint8/));
  expect(encodeError(Flags, { ...flags, access: 7 })).toMatchObject(failure("access", /0x6 is not among/));
  expect(decodeError(Season$codec, bytes(u64(3))).detail).toMatch(/not a member/);
  expect(decodeError(Access$codec, bytes(u64(2))).detail).toMatch(/0x2/);
});

test("bit 31 may be combined with |, which makes the number negative", () => {
  expect(decode(Access$codec, encode(Access$codec, Access.READ | Access.ADMIN).bytes)).toBe(0x8000_0001);
  expectWireForm(Access$codec, 0x8000_0000, u64(0x8000_0000));
});

test("a flexible enum tells unknown values", () => {
  expect([-1, 0, 1, 32767].map((value) => Level$codec.isUnknown(value))).toEqual([false, true, false, true]);
  expect(Level$codec.unknownValue).toBe(32767);
  expect(Colour$codec.unknownValue).toBe(Colour.OTHER);
  expect([Colour.RED, Colour.OTHER].map((value) => Colour$codec.isUnknown(value))).toEqual([false, true]);
  expect([Level$codec.nameOf(-1), Level$codec.nameOf(5)]).toEqual(["LOW", undefined]);
});

test("bits tell known from unknown", () => {
  expect(Features$codec.mask).toBe(2n ** 63n + 1n);
  expect([Features$codec.knownBits(7n), Features$codec.unknownBits(7n)]).toEqual([1n, 6n]);
  expect([1n, 2n].map((value) => Features$codec.hasUnknownBits(value))).toEqual([false, true]);
  expect([Access$codec.knownBits(0xffff_ffff), Access$codec.unknownBits(0xffff_ffff)]).toEqual([
    0x8000_0001, 0x7fff_fffe,
  ]);
});
