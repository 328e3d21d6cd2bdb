export { Job, type ReadyQueue } from "./job.js";
export { Loop, type LoopOptions, swapDefaultLoop } from "./loop.js";
export type { Cancellable } from "./task.js";
export { type WaitCallback, Watcher } from "./watcher.js";
