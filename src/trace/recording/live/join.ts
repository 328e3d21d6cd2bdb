// What a thread loads first when a traced one has spawned it.

import { setTap } from "../../../binding/index.js";
import { OWN_RUNTIME } from "./runtime.js";
import { type ThreadSettings, Tracer } from "./tracer.js";

export function joinTrace(settings: ThreadSettings): void {
  setTap(new Tracer(settings, OWN_RUNTIME, () => setTap(undefined)));
}
