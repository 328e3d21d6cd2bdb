import fc from "fast-check";
import { expect, test } from "vitest";
import { decode, encode } from "zirconia";
import { ShortText, Text } from "./gen/test.wire.js";
import { bytes, decodeError, encodeError, expectWireForm, failure, header, hex } from "./helpers.js";

const padded = (data: Uint8Array) => hex(data).padEnd(Math.ceil(data.length / 8) * 16, "0");

test.each(["a", "é", "€", "😀", "\ufffd", "\ufeff", "\0"])(
  "%j survives at every length, alone and after ASCII",
  (unit) => {
    const lengths = [...Array(70).keys(), 127, 128, 129, 5000, 16_380, 70_000];
    for (const value of lengths.flatMap((length) => [unit.repeat(length), "x".repeat(length) + unit])) {
      const utf8 = Buffer.from(value);
      expectWireForm(Text, { value }, header(utf8.length), padded(utf8));
    }
  },
);

test("the bound counts bytes, not characters", () => {
  for (const value of ["x".repeat(48), "é".repeat(24), "€".repeat(16)]) {
    expect(decode(ShortText, encode(ShortText, { value }).bytes)).toEqual({ value });
    expect(encodeError(ShortText, { value: `${value}x` })).toMatchObject(failure("value", /49 bytes.*bound is 48/));
  }
});

test.each([0, 50, 100_000])("a lone surrogate after %i characters is refused", (length) => {
  for (const tail of ["\ud800", "\udc00x", "\udc00\ud800"]) {
    expect(encodeError(Text, { value: "é".repeat(length) + tail })).toMatchObject(failure("value", /lone surrogate/));
    expect(encodeError(Text, { value: "x".repeat(length) + tail })).toMatchObject(failure("value", /lone surrogate/));
  }
});

test("bad UTF-8 is reported at its first byte, past any real U+FFFD", () => {
  const data = bytes(header(8), "61 efbfbd c3a9 ff 61");
  expect(decodeError(Text, data)).toMatchObject(failure("value", /UTF-8/, 22));
});

test("bytes decode exactly when a strict TextDecoder takes them", () => {
  const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  const piece = fc.oneof(
    { weight: 9, arbitrary: fc.string({ unit: "binary", maxLength: 6 }).map((text) => [...Buffer.from(text)]) },
    { weight: 1, arbitrary: fc.array(fc.nat(255), { maxLength: 3 }) },
  );
  const property = fc.property(fc.array(piece), (pieces) => {
    const utf8 = Uint8Array.from(pieces.flat());
    const data = bytes(header(utf8.length), padded(utf8));
    const valid = Buffer.from(Buffer.from(utf8).toString()).equals(utf8);
    if (valid) expect(decode(Text, data).value).toBe(strict.decode(utf8));
    else expect(decodeError(Text, data).detail).toMatch(/UTF-8/);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
