import type { TypeName, Value } from "../cases/values.js";

/** A serialisation library, set up for one type. */
export interface Codec {
  /** Puts a value in the form that the library encodes fastest. Not timed. */
  adopt?(value: Value): Value;
  /** Gives a decoded value in the form that `adopt` gives, for comparing. Not timed. */
  plain?(decoded: Value): unknown;
  encode(value: Value): Uint8Array;
  decode(bytes: Uint8Array): Value;
}

export type CodecFor = (type: TypeName) => Codec;
