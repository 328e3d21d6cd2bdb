// IR may come from anywhere, so whatever goes from it into code passes through here or through names.ts.

import type { IntegerSubtype } from "../../ir/index.js";
import { quote } from "../../text/index.js";
import { GenerateError } from "./generate-error.js";

export function stringLiteral(text: string): string {
  // Tools look for source map comments with a pattern, inside strings too.
  return quote(String(text)).replace(/(source(?:Mapping)?URL)=/g, "$1\\x3d");
}

/** A size, offset, bound or ordinal. */
export function count(value: number, most = 0xffff_ffff): number {
  if (Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw new GenerateError(`expected a whole number up to ${most}, got ${stringLiteral(String(value))}`);
}

function integer(value: string | number | bigint): bigint {
  const text = String(value);
  if (!/^-?\d{1,20}$/.test(text)) throw new GenerateError(`${stringLiteral(text)} is not an integer`);
  return BigInt(text);
}

/** An integer as the value of a type of `size` bytes: a bigint at 8, else a number. */
export function integerLiteral(value: string | number | bigint, size: number): string {
  return `${integer(value)}${size === 8 ? "n" : ""}`;
}

export function hexLiteral(value: string | number | bigint, size: number): string {
  return `0x${BigInt.asUintN(size * 8, integer(value)).toString(16)}${size === 8 ? "n" : ""}`;
}

export function floatLiteral(text: string): string {
  const value = /^-?[\d.]+(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
  if (!Number.isFinite(value)) throw new GenerateError(`${stringLiteral(text)} is not a finite number`);
  return Object.is(value, -0) ? "-0" : String(value);
}

/** One of a few known words. */
export function oneOf<T extends string>(value: string, choices: readonly T[]): T {
  const choice = choices.find((candidate) => candidate === value);
  if (choice === undefined) throw new GenerateError(`expected ${choices.join(", ")}; got ${stringLiteral(value)}`);
  return choice;
}

export const INTEGER_SIZES: Readonly<Record<IntegerSubtype, number>> = {
  int8: 1,
  int16: 2,
  int32: 4,
  int64: 8,
  uint8: 1,
  uint16: 2,
  uint32: 4,
  uint64: 8,
};

export const INTEGER_TYPES = Object.keys(INTEGER_SIZES) as IntegerSubtype[];
