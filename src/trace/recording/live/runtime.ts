import { currentComponent, setTap } from "../../../binding/index.js";
import { NoRoomError } from "../../../channel/index.js";

export const OWN_RUNTIME = { setTap, currentComponent, NoRoomError } as const;

/**
 * The runtime to trace. A loader such as tsx answers `require` with a second copy of each module, so whoever loads the
 * tracer that way must hand over the real one.
 */
export type Runtime = typeof OWN_RUNTIME;
