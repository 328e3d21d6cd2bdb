// Keeps a thread's event loop alive for as long as another thread could give it work. The root holds on while any
// worker is busy. A worker lets its event loop run dry, since that is how it learns that it is idle.
import type { MessagePort } from "node:worker_threads";
import { startTimer } from "../../channel/index.js";
import { currentThread, ROOT } from "../memory/memory.js";
import { markBusy, markIdle } from "./thread-table.js";

/** How long a worker stays busy after its last work, so that the gaps in a conversation cost nothing. */
export const LINGER_MS = 5;

let anchor: MessagePort | undefined;
let isResting = false;
let isLingering = false;
let wasActive = false;

/** Gives the port that is ref'd to keep this thread alive. */
export function setAnchor(port: MessagePort): void {
  anchor = port;
  isResting = currentThread === ROOT;
  port.unref();
}

/** For the root: all workers are idle, so the process may exit. For a worker: only its doorbell can give it work. */
export function rest(): void {
  isResting = true;
  if (currentThread === ROOT) {
    anchor?.unref();
  } else {
    anchor?.ref();
    markIdle();
  }
}

/** Ends the rest, because this thread is about to give another work, or is a worker that has been given some. */
export function stopResting(): void {
  if (!isResting) return;
  isResting = false;
  if (currentThread === ROOT) {
    anchor?.ref();
  } else {
    markBusy();
    anchor?.unref();
    linger();
  }
}

/** Keeps a worker's event loop from running dry just yet. */
export function linger(): void {
  wasActive = isLingering;
  if (isLingering) return;
  isLingering = true;
  startTimer(() => {
    isLingering = false;
    if (wasActive) linger();
  }, LINGER_MS);
}
