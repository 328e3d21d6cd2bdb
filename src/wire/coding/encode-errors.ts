// The wording of the encoder's errors. It is kept out of the encoder's methods, so that they stay small enough to inline.

import { Channel, describeNonHandle, Status } from "../../channel/index.js";
import { utf8Length } from "../../text/index.js";
import { describeValue } from "../errors/describe-value.js";
import { EncodeError } from "../errors/errors.js";
import { FieldError, mismatch } from "../errors/field-error.js";
import { plural } from "../format/constants.js";

/** The size of a string for an error message, without walking one that is huge. */
export function measure(text: string): string {
  return text.length > 1 << 20 ? `${text.length} bytes or more` : plural(utf8Length(text), "byte");
}

export function overBound(at: number, size: string, bound: number): FieldError {
  return new FieldError(at, `too long: ${size}, and the bound is ${bound}`);
}

const OVER_LIMIT = "the encoding needs";

export function overLimit(at: number, needed: number, limit: number): FieldError {
  const detail = `${OVER_LIMIT} ${needed} bytes or more, and the encoder stops at ${limit}`;
  return new FieldError(at, detail, at, Status.OUT_OF_RANGE);
}

/** Whether encoding failed only because the result would have had too many bytes. */
export function isTooLarge(error: unknown): boolean {
  return error instanceof EncodeError && error.detail.startsWith(OVER_LIMIT);
}

export function badInteger(at: number, kind: "int" | "uint", bits: number, value: unknown): FieldError {
  const values = 1n << BigInt(bits);
  const lowest = kind === "int" ? -values / 2n : 0n;
  const range = `${bits === 64 ? "a bigint" : "an integer"} from ${lowest} to ${lowest + values - 1n}`;
  return mismatch(at, `${kind}${bits} (${range})`, value);
}

export function badHandle(at: number, value: unknown): FieldError {
  if (typeof value !== "object") return mismatch(at, "a handle", value);
  return new FieldError(at, `expected a handle, got ${describeNonHandle(value)}`);
}

export function badEndpoint(at: number, value: unknown, role: { readonly name: string }): FieldError {
  const expected = `a ${role.name}`;
  if (value instanceof Channel) {
    return new FieldError(at, `expected ${expected}, got a bare Channel; wrap it with new ${role.name}(channel)`);
  }
  if (describeValue(value) === expected) {
    return new FieldError(at, `expected ${expected}, got one from a second copy of the zirconia package`);
  }
  return mismatch(at, expected, value);
}
