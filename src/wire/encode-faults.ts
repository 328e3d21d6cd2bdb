// The wording of the encoder's refusals, kept out of its methods so that those stay small enough to inline.

import { Channel, describeNonHandle } from "../channel/index.js";
import { describe, Fault, mismatch } from "./fault.js";
import { plural } from "./format.js";
import { utf8Length } from "./utf8.js";

/** The size of a string for an error message, without walking one that is huge. */
export function measure(text: string): string {
  return text.length > 1 << 20 ? `${text.length} bytes or more` : plural(utf8Length(text), "byte");
}

export function overBound(at: number, size: string, bound: number): Fault {
  return new Fault(at, `too long: ${size}, and the bound is ${bound}`);
}

export function badInteger(at: number, kind: "int" | "uint", bits: number, value: unknown): Fault {
  const values = 1n << BigInt(bits);
  const lowest = kind === "int" ? -values / 2n : 0n;
  const range = `${bits === 64 ? "a bigint" : "an integer"} from ${lowest} to ${lowest + values - 1n}`;
  return mismatch(at, `${kind}${bits} (${range})`, value);
}

export function badHandle(at: number, value: unknown): Fault {
  if (typeof value !== "object") return mismatch(at, "a handle", value);
  return new Fault(at, `expected a handle, got ${describeNonHandle(value)}`);
}

export function badEndpoint(at: number, value: unknown, role: { readonly name: string }): Fault {
  const expected = `a ${role.name}`;
  if (value instanceof Channel) {
    return new Fault(at, `expected ${expected}, got a bare Channel; wrap it with new ${role.name}(channel)`);
  }
  if (describe(value) === expected) {
    return new Fault(at, `expected ${expected}, got one from a second copy of the zirconia package`);
  }
  return mismatch(at, expected, value);
}
