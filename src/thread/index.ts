export type { ThreadExit } from "./lifecycle/exit.js";
export { importModule } from "./lifecycle/import-module.js";
export { writeNow } from "./lifecycle/output.js";
export { spawn, type Thread } from "./lifecycle/spawn.js";
export type { SpawnOptions, ThreadHandle, ThreadResourceLimits } from "./lifecycle/spawn-options.js";
export { type SharedMemoryUsage, setSharedMemoryLimit, sharedMemoryUsage } from "./memory/memory.js";
