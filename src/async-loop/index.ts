export { FifoQueue, Job, type ReadyQueue } from "./job.js";
export { activeLoop, Loop, type LoopOptions, setAmbientLoopFinder, swapDefaultLoop } from "./loop.js";
export { checkLoopOptions, chooseLoop } from "./options.js";
export type { Driver } from "./pump.js";
export type { WaitCallback } from "./signal-wait.js";
export { type Cancellable, Task } from "./task.js";
export { Watcher } from "./watcher.js";
