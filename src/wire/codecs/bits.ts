import type { Codec } from "../coding/codec.js";
import type { Decoder } from "../coding/decoder.js";
import type { Encoder } from "../coding/encoder.js";
import { FieldError } from "../errors/field-error.js";
import { hex } from "../format/constants.js";
import type { Integer, IntegerType, NamedShape } from "../format/shape.js";
import { type Members, namesOf, readInteger, sizeOfInteger, writeInteger } from "./integer.js";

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

class Bits<T extends Integer> implements BitsCodec<T> {
  readonly kind = "bits";
  readonly resource = false;
  readonly name: string;
  readonly size: number;
  readonly mask: T;
  private readonly type: IntegerType;
  private readonly strict: boolean;
  private readonly members: Members;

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
    if (d.probe !== null) return d.probe.named(this) as T;
    const value = readInteger(d, at, this.type) as T;
    this.check(at, value);
    return value;
  }

  describe(): NamedShape {
    const { kind, name, type, mask, members, strict } = this;
    return { kind, name, type, mask, names: namesOf(members), flexible: !strict };
  }

  private check(at: number, value: T): void {
    if (this.strict && this.hasUnknownBits(value)) {
      throw new FieldError(at, `${hex(this.unknownBits(value))} is not among the strict bits ${this.name}`);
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
