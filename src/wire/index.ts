export { type BitsCodec, flexibleBits, strictBits } from "./codecs/bits.js";
export { type EnumCodec, type FlexibleEnumCodec, flexibleEnum, strictEnum } from "./codecs/enum.js";
export { type Inherited, own } from "./codecs/inherited.js";
export { sizeOfInteger } from "./codecs/integer.js";
export { emptySuccess, struct } from "./codecs/struct.js";
export { table } from "./codecs/table.js";
export { type UnknownVariant, union } from "./codecs/union.js";
export type { Codec } from "./coding/codec.js";
export { Decoder } from "./coding/decoder.js";
export { isTooLarge } from "./coding/encode-errors.js";
export type { Encoder } from "./coding/encoder.js";
export { shapeOf } from "./coding/probe.js";
export { DecodeError, EncodeError } from "./errors/errors.js";
export { FieldError, mismatch } from "./errors/field-error.js";
export { MAX_BODY_BYTES, MAX_COUNT, plural } from "./format/constants.js";
export {
  AT_REST_V2,
  checkHeader,
  EPITAPH_ORDINAL,
  HEADER_OFFSETS,
  type HeaderFailure,
  hasByteOverflow,
  isEpitaph,
  isFlexible,
  MESSAGE_HEADER_SIZE,
  type MessageView,
  ordinalHighOf,
  ordinalLowOf,
  ordinalOf,
  setByteOverflow,
  splitOrdinal,
  txidOf,
  writeHeader,
} from "./format/header.js";
export {
  checkLargeFrame,
  LARGE_FRAME_OFFSETS,
  LARGE_FRAME_SIZE,
  largeBodySizeOf,
  MAX_LARGE_BODY_BYTES,
  writeLargeFrame,
} from "./format/large-frame.js";
export type {
  EnumShape,
  Integer,
  IntegerType,
  LayoutShape,
  MemberShape,
  NamedShape,
  Primitive,
  Shape,
} from "./format/shape.js";
export { closeHandleList, closeHandlesOf } from "./message/close-handles.js";
export { decodeLargeBody, encodeAnySize, LargeMessage } from "./message/large-message.js";
export { decodeBody, encodeMessage } from "./message/message.js";
export {
  checkPersistenceHeader,
  decode,
  type Encoded,
  encode,
  PERSISTENCE_HEADER_SIZE,
  persist,
  unpersist,
} from "./message/standalone.js";
export { fromUtf8, toUtf8 } from "./utf8/utf8.js";
