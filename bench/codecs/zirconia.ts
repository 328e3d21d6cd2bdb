import { decode, encode, type Codec as FidlCodec } from "zirconia";
import type { Value } from "../cases/values.js";
import { Blob, Note, Page, Point, Points, Settings } from "../gen/bench.js";
import type { CodecFor } from "./codec.js";

export const codecFor: CodecFor = (name) => {
  const type = { Blob, Note, Page, Point, Points, Settings }[name] as FidlCodec<Value>;
  return { encode: (value) => encode(type, value).bytes, decode: (bytes) => decode(type, bytes) };
};
