import { Status, ZxError } from "../channel/index.js";
import { Loop } from "./loop.js";

/** Options that may name a loop. */
interface WithLoop {
  readonly loop?: Loop | undefined;
}

/** Refuses options that would otherwise be ignored, or fail far from the call that gave them. */
export function checkLoopOptions(options: WithLoop): void {
  if (typeof options !== "object" || options === null || options instanceof Loop) {
    const got = options instanceof Loop ? "a loop, which goes inside them: { loop }" : String(options);
    throw new ZxError(Status.INVALID_ARGS, `expected an object of options, got ${got}`);
  }
  if (options.loop !== undefined && !(options.loop instanceof Loop)) {
    throw new ZxError(Status.INVALID_ARGS, "the option `loop` must be a Loop of this copy of the zirconia package");
  }
}

/** The loop that the options name, or else the current one. Throws if it has shut down. */
export function chooseLoop(options: WithLoop = {}): Loop {
  checkLoopOptions(options);
  const loop = options.loop ?? Loop.current;
  loop.checkOpen();
  return loop;
}
