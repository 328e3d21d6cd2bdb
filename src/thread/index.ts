/** @internal */
export { exemptFromDeadlock } from "./block/blocking-sleep.js";
/** @internal */
export { joinIfSpawned, setExitCause, type ThreadStart, takeStart } from "./join/worker-thread.js";
export { importModule } from "./lifecycle/import-on-thread.js";
/** @internal */
export { joinThreads } from "./lifecycle/root-thread.js";
export { spawn } from "./lifecycle/spawn.js";
/** @internal */
export { spawnModule } from "./lifecycle/spawn-module.js";
export type { SpawnOptions, ThreadHandle, ThreadResourceLimits } from "./lifecycle/spawn-options.js";
/** @internal */
export type { SpawnedThread } from "./lifecycle/spawned-thread.js";
export type { Thread, ThreadExit } from "./lifecycle/thread.js";
export { writeNow } from "./load/output.js";
export { type SharedMemoryUsage, setSharedMemoryLimit, sharedMemoryUsage } from "./memory/memory.js";
