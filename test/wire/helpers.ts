import { expect } from "vitest";
import { type Codec, DecodeError, decode, EncodeError, encode, type Handle, ZxEvent } from "zirconia";

export const PRESENT = "ffffffffffffffff";
export const ZERO = "0000000000000000";

export const bytes = (...parts: string[]) => Uint8Array.from(Buffer.from(parts.join("").replaceAll(" ", ""), "hex"));
export const hex = (data: Uint8Array) => Buffer.from(data).toString("hex");

/** A little-endian uint64, in hex. */
export function u64(value: number | bigint) {
  return hex(new Uint8Array(BigUint64Array.of(BigInt(value)).buffer));
}

/** The inline part of a string, vector or table. */
export const header = (count: number | bigint) => u64(count) + PRESENT;

export const events = (count: number) => Array.from({ length: count }, () => ZxEvent.create());

export function thrown(action: () => unknown) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}

export function encodeError(type: Codec<unknown>, value: unknown) {
  const error = thrown(() => encode(type, value));
  expect(error).toBeInstanceOf(EncodeError);
  return error as EncodeError;
}

/** Also checks that the failure closed every handle. */
export function decodeError(type: Codec<unknown>, data: Uint8Array, handles: Handle[] = []) {
  const error = thrown(() => decode(type, data, handles));
  expect(error).toBeInstanceOf(DecodeError);
  expect(handles.filter((handle) => handle.isValid)).toEqual([]);
  return error as DecodeError;
}

export function expectWireForm<T>(type: Codec<T>, value: T, ...parts: string[]) {
  expect(hex(encode(type, value).bytes)).toBe(hex(bytes(...parts)));
  expect(decode(type, bytes(...parts))).toStrictEqual(value);
}

export const failure = (path: string, detail: RegExp, offset?: number) => ({
  path,
  detail: expect.stringMatching(detail),
  ...(offset === undefined ? {} : { offset }),
});

export const validity = (handles: { isValid: boolean }[]) => handles.map((handle) => handle.isValid);
