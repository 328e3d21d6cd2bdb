import type { Value } from "../cases/values.js";
import type { CodecFor } from "./codec.js";
import { root, withOneofs } from "./schema.js";

export const codecFor: CodecFor = (name) => {
  // `setup` compiles the type's encoder and decoder, with the generators that pbjs prints static code from.
  const type = root.lookupType(name).setup();
  return {
    adopt: (value) => withOneofs(value, (title, kind, member) => ({ title, [kind]: member })),
    plain: (message) => type.toObject(message as never),
    // Without `verify`, so unlike ours it checks nothing.
    encode: (value) => type.encode(value).finish(),
    decode: (bytes) => type.decode(bytes) as Value,
  };
};
