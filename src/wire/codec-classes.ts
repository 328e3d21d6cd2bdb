import { Bits } from "./bits.js";
import { Enum } from "./enum.js";
import { StructCodec } from "./struct.js";
import { TableCodec } from "./table.js";
import { UnionCodec } from "./union.js";

/** Every codec is an instance of one of these. The tracer looks into them to learn what a type is made of. */
export const CODEC_CLASSES = { Bits, Enum, StructCodec, TableCodec, UnionCodec } as const;

export type CodecClasses = typeof CODEC_CLASSES;
