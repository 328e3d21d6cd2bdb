// Polls rather than waits for the system's events, which stop when a watched folder is replaced (as a switch of
// branches does) and never come on many shared drives. It also sees exactly the files that the next run will read.

import { statSync } from "node:fs";
import { findFiles } from "../../files/index.js";
import { isInputName } from "./inputs.js";

const SHORTEST_PAUSE_MS = 200;
/** A pause is this many times as long as the look before it, which bounds the share of a core that watching takes. */
const PAUSE_FACTOR = 20;

/** Calls `update` at once, and again after each change to the inputs, until the process ends. */
export function watchInputs(paths: readonly string[], update: () => void): void {
  let last: string | undefined;
  const poll = (): void => {
    const start = performance.now();
    const state = paths.map(stateOf).join("\n");
    const pause = Math.max(SHORTEST_PAUSE_MS, (performance.now() - start) * PAUSE_FACTOR);
    if (state !== last) update();
    last = state;
    setTimeout(poll, pause);
  };
  poll();
}

function stateOf(path: string): string {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return findFiles(path, isInputName).map(stateOf).join("\n");
    return [path, stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();
  } catch (error) {
    // `update` reports it. Here a failure is just one more state.
    return String(error);
  }
}
