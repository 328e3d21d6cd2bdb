import assert from "node:assert/strict";
import { isNativeAccelerationEnabled, Packr } from "msgpackr";
import type { CodecFor } from "./codec.js";

export const codecFor: CodecFor = () => {
  assert(isNativeAccelerationEnabled, "msgpackr lacks its native add-on, msgpackr-extract, and would be slowed");
  // Shared record structures: field names stay out of the messages, and each shape gets a compiled reader.
  const packr = new Packr({ structures: [] });
  return { encode: (value) => packr.pack(value), decode: (bytes) => packr.unpack(bytes) };
};
