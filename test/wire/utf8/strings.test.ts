import fc from "fast-check";
import { expect, test } from "vitest";
import { decode, encode } from "zirconia";
import { compiled, runModule } from "../../support/programs.js";
import { ShortText, Text } from "../gen/test.wire.js";
import { bytes, decodeError, encodeError, failure, header, hex } from "../helpers.js";

const padded = (data: Uint8Array) => hex(data).padEnd(Math.ceil(data.length / 8) * 16, "0");

test.each(["a", "é", "€", "😀", "\u07ff\u0800\uffff\u{10000}\u{10ffff}", "\ufffd", "\ufeff", "\0"])(
  "%j survives at every length, alone and after ASCII",
  (unit) => {
    const lengths = [...Array(70).keys(), 127, 128, 129, 5000, 8192, 8193, 16_380, 70_000];
    for (const value of lengths.flatMap((length) => [unit.repeat(length), "x".repeat(length) + unit])) {
      const utf8 = Buffer.from(value);
      const expected = header(utf8.length) + padded(utf8);
      expect(hex(encode(Text, { value }).bytes) === expected, `${value.length} units`).toBe(true);
      expect(decode(Text, Buffer.from(expected, "hex")).value === value, `${value.length} units`).toBe(true);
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

test.each([
  "80",
  "c0af",
  "c1bf",
  "c3",
  "c328",
  "e09fbf",
  "e28228",
  "eda080",
  "edbfbf",
  "f08fbfbf",
  "f09f9828",
  "f4908080",
  "f5808080",
  "f8908080",
])("%s is refused at its offset, after any text", (bad) => {
  for (const before of ["", "x".repeat(20), "é".repeat(30), "x".repeat(8191), "€".repeat(6000)]) {
    const utf8 = Buffer.concat([Buffer.from(before), bytes(bad)]);
    const data = Buffer.from(header(utf8.length) + padded(utf8), "hex");
    expect(decodeError(Text, data)).toMatchObject(failure("value", /UTF-8/, 16 + Buffer.byteLength(before)));
  }
});

test("the padding of a string of any length must be zero", () => {
  for (let length = 1; length < 24; length++) {
    for (let at = 16 + length; at % 8 !== 0; at++) {
      const data = encode(Text, { value: "x".repeat(length) }).bytes.with(at, 1);
      expect(decodeError(Text, data)).toMatchObject(failure("value", /padding/, at));
    }
  }
});

test.each([
  ["a browser", ["Buffer"]],
  ["jsdom", ["Buffer", "TextEncoder", "TextDecoder"]],
])("text is the same with only the converters of %s", async (_, missing) => {
  const { stdout, stderr } = await runModule(`
    const reference = Buffer;
    for (const name of ${JSON.stringify(missing)}) delete globalThis[name];
    const { decode, encode, fromUtf8, toUtf8 } = await import("./dist/wire/index.js");
    const { Text } = await import("${compiled("test/wire/gen/test.wire.ts")}");
    const refuses = (action) => { try { action(); } catch (error) { return error.path === "value"; } };
    const results = new Set();
    for (const unit of ["x", "\\ufeffé€😀\\ufffd"]) for (const count of [1, 30, 300, 20000]) {
      const value = unit.repeat(count);
      const { bytes } = encode(Text, { value });
      const utf8 = reference.from(value);
      results.add(utf8.equals(bytes.subarray(16, 16 + utf8.length)));
      results.add(decode(Text, bytes).value === value);
      results.add(utf8.equals(toUtf8(value)) && fromUtf8(utf8) === value);
      results.add(refuses(() => decode(Text, bytes.with(15 + utf8.length, 0xff))));
      results.add(refuses(() => encode(Text, { value: value + "\\ud800" })));
    }
    console.log([...results].join());`);
  expect([stdout, stderr]).toEqual(["true\n", ""]);
});
