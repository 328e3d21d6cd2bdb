// What a thread loads first when a traced one has spawned it.

import { setTap } from "../../binding/index.js";
import { CODEC_CLASSES } from "../../wire/index.js";
import { type ThreadSettings, Tracer } from "./tracer.js";

export function joinTrace(settings: ThreadSettings): void {
  setTap(new Tracer(settings, CODEC_CLASSES, () => setTap(undefined)));
}
