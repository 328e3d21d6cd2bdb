/// <reference lib="esnext.disposable" preserve="true" />

// All that generated code may import. Users check such code in, so nothing here may ever change or go, and that holds
// for the public methods of the encoder and decoder that these codecs pass to it, too. It is not for hand-written code.

export {
  ClientEnd,
  type EventMethod,
  type Extended,
  extended,
  type OneWayMethod,
  type Result,
  ServerEnd,
  type ServiceMember,
  type TwoWayMethod,
} from "../binding/index.js";
export type { Channel, EventPair, Fifo, Handle, Socket, Vmo, ZxEvent } from "../channel/index.js";
export {
  type BitsCodec,
  type Codec,
  type EnumCodec,
  emptySuccess,
  type FlexibleEnumCodec,
  flexibleBits,
  flexibleEnum,
  type Inherited,
  own,
  strictBits,
  strictEnum,
  struct,
  table,
  type UnknownVariant,
  union,
} from "../wire/index.js";
