import type { Codec } from "./codec.js";
import type { Decoder } from "./decoder.js";
import type { Encoder } from "./encoder.js";
import { Fault } from "./fault.js";
import { hex } from "./format.js";
import { type Integer, type IntegerType, type Members, readInteger, sizeOfInteger, writeInteger } from "./integer.js";

/** The codec of bits. */
export interface BitsCodec<T> extends Codec<T> {
  /** Every member together. */
  readonly mask: T;
  /** The value without the bits that are no member. */
  knownBits(value: T): T;
  /** The bits of the value that are no member. */
  unknownBits(value: T): T;
  /** Whether the value has a bit that is no member. */
  hasUnknownBits(value: T): boolean;
}

export class Bits<T extends Integer> implements BitsCodec<T> {
  readonly kind = "bits";
  readonly resource = false;
  readonly name: string;
  readonly size: number;
  readonly mask: T;
  readonly type: IntegerType;
  readonly strict: boolean;
  /** For traces, which name the bits. */
  readonly members: Members;

  constructor(name: string, type: IntegerType, mask: T, strict: boolean, members: Members) {
    this.name = name;
    this.size = sizeOfInteger(type);
    this.mask = mask;
    this.type = type;
    this.strict = strict;
    this.members = members;
  }

  knownBits(value: T): T {
    const mask: Integer = this.mask;
    return (typeof mask === "bigint" ? (value as bigint) & mask : ((value as number) & mask) >>> 0) as T;
  }

  unknownBits(value: T): T {
    const mask: Integer = this.mask;
    return (typeof mask === "bigint" ? (value as bigint) & ~mask : ((value as number) & ~mask) >>> 0) as T;
  }

  hasUnknownBits(value: T): boolean {
    return Boolean(this.unknownBits(value));
  }

  write(e: Encoder, at: number, value: unknown): void {
    // JavaScript's `|` gives a negative number once bit 31 is set, and that is how members get combined.
    const bits = this.size === 4 && typeof value === "number" && (value | 0) === value ? value >>> 0 : value;
    writeInteger(e, at, this.type, bits);
    this.check(at, bits as T);
  }

  read(d: Decoder, at: number): T {
    const value = readInteger(d, at, this.type) as T;
    this.check(at, value);
    return value;
  }

  private check(at: number, value: T): void {
    if (this.strict && this.hasUnknownBits(value)) {
      throw new Fault(at, `${hex(this.unknownBits(value))} is not among the strict bits ${this.name}`);
    }
  }
}

/** Makes the codec of strict bits. */
export function strictBits<T extends Integer>(
  name: string,
  type: IntegerType,
  mask: T,
  members: Members = {},
): BitsCodec<T> {
  return new Bits(name, type, mask, true, members);
}

/** Makes the codec of flexible bits. */
export function flexibleBits<T extends Integer>(
  name: string,
  type: IntegerType,
  mask: T,
  members: Members = {},
): BitsCodec<T> {
  return new Bits(name, type, mask, false, members);
}
