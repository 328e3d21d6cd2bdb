import { joinIfSpawned } from "../thread/index.js";
import { traceIfAsked } from "./support/trace-switch.js";

export {
  type SharedMemoryUsage,
  type SpawnOptions,
  setSharedMemoryLimit,
  sharedMemoryUsage,
  spawn,
  type Thread,
  type ThreadExit,
  type ThreadHandle,
  type ThreadResourceLimits,
} from "../thread/index.js";

joinIfSpawned();
traceIfAsked();
