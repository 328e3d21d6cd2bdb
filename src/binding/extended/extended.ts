import type { Extended } from "../common/protocol.js";

/** For generated code: marks a protocol as `@extended`. */
export const extended: Extended = { kind: "extended" };
