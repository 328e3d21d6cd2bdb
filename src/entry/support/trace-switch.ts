// Lets ZIRCONIA_TRACE work in any script, with no preload. Unless it is set, this loads nothing, in Node or anywhere.

import { currentComponent, setTap, tap } from "../../binding/index.js";
import { NoRoomError } from "../../channel/index.js";

/** Starts the trace that the environment asks for, if any. */
export function traceIfAsked(): void {
  const host = globalThis.process;
  if (!(host?.env?.ZIRCONIA_TRACE || host?.env?.ZIRCONIA_TRACE_OUT) || tap !== undefined) return;
  try {
    // `import()` would come too late for the script's first messages, and awaiting it here would rule out `require`.
    const load = host.getBuiltinModule("module").createRequire(import.meta.url);
    const extension = import.meta.url.endsWith(".cjs") ? "cjs" : "js";
    load(`../../trace/recording/live/start.${extension}`).traceFromEnvironment({
      setTap,
      currentComponent,
      NoRoomError,
    });
  } catch (error) {
    const advice = 'startTracing() of "zirconia/trace" does without the variable';
    console.error(`warning: ZIRCONIA_TRACE has no effect: ${(error as Error).message.split("\n")[0]} (${advice})`);
  }
}
