export type { Driver } from "./driver.js";
export { FifoQueue, Job, type ReadyQueue } from "./job.js";
export { activeLoop, Loop, type LoopOptions, setAmbientLoopFinder, swapDefaultLoop } from "./loop.js";
export { checkLoopOptions, chooseLoop } from "./options.js";
export { holdProcess } from "./process-hold.js";
export type { WaitCallback } from "./signal-wait.js";
export { type Cancellable, Task } from "./task.js";
export { timeSlice } from "./time-slice.js";
export { Watcher } from "./watcher.js";
