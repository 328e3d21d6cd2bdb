export type { ThreadExit } from "./exit.js";
export { importModule } from "./import-module.js";
export { type SharedMemoryUsage, setSharedMemoryLimit, sharedMemoryUsage } from "./memory.js";
export { writeNow } from "./output.js";
export { spawn, type Thread } from "./spawn.js";
export type { SpawnOptions, ThreadHandle, ThreadResourceLimits } from "./spawn-options.js";
