import type { Codec } from "../coding/codec.js";
import type { Decoder } from "../coding/decoder.js";
import type { Encoder } from "../coding/encoder.js";
import { FieldError } from "../errors/field-error.js";
import type { Integer, IntegerType, NamedShape } from "../format/shape.js";
import { type Members, namesOf, readInteger, sizeOfInteger, writeInteger } from "./integer.js";

/** The codec of an enum. */
export interface EnumCodec<T> extends Codec<T> {
  /** The name of the member that has this value, if one does. */
  nameOf(value: T): string | undefined;
}

/** The codec of a flexible enum, whose values need not be members. */
export interface FlexibleEnumCodec<T> extends EnumCodec<T> {
  /** The value that stands for "unknown": the `@unknown` member, or else the largest that the type holds. */
  readonly unknownValue: T;
  /** Whether a value is no member, or is the `@unknown` member. */
  isUnknown(value: T): boolean;
}

class Enum<T extends Integer, U extends T | undefined> implements EnumCodec<T> {
  readonly kind = "enum";
  readonly resource = false;
  readonly name: string;
  readonly size: number;
  /** Undefined for a strict enum. */
  readonly unknownValue: U;
  private readonly type: IntegerType;
  private readonly names: Map<Integer, string>;

  constructor(name: string, type: IntegerType, members: Members, unknownValue: U) {
    this.name = name;
    this.size = sizeOfInteger(type);
    this.unknownValue = unknownValue;
    this.type = type;
    this.names = namesOf(members);
  }

  nameOf(value: T): string | undefined {
    return this.names.get(value);
  }

  isUnknown(value: T): boolean {
    return value === this.unknownValue || !this.names.has(value);
  }

  write(e: Encoder, at: number, value: unknown): void {
    writeInteger(e, at, this.type, value);
    this.check(at, value as Integer);
  }

  read(d: Decoder, at: number): T {
    if (d.probe !== null) return d.probe.named(this) as T;
    const value = readInteger(d, at, this.type);
    this.check(at, value);
    return value as T;
  }

  describe(): NamedShape {
    const { kind, name, type, names } = this;
    return { kind, name, type, names, flexible: this.unknownValue !== undefined };
  }

  private check(at: number, value: Integer): void {
    if (this.unknownValue === undefined && !this.names.has(value)) {
      throw new FieldError(at, `${value} is not a member of the strict enum ${this.name}`);
    }
  }
}

/** Makes the codec of a strict enum. */
export function strictEnum<T extends Integer>(name: string, type: IntegerType, members: Members): EnumCodec<T> {
  return new Enum<T, undefined>(name, type, members, undefined);
}

/** Makes the codec of a flexible enum. */
export function flexibleEnum<T extends Integer>(
  name: string,
  type: IntegerType,
  members: Members,
  unknownValue: T,
): FlexibleEnumCodec<T> {
  return new Enum<T, T>(name, type, members, unknownValue);
}
