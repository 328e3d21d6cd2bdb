// How a worker asks the root to start the supervisor, which runs only once something needs it.
import { ROOT, SUPERVISOR_NEEDS, SUPERVISOR_STARTED, sharedWords } from "../memory/memory.js";
import { CONTROL_KEY, wakeThread } from "./wake-keys.js";

export const SupervisorNeed = {
  /** The worker has a request that only the supervisor can answer. */
  NOW: 1,
  /** The worker is ending, and Node cannot tell a blocked root so. */
  IF_ROOT_BLOCKS: 2,
} as const;

export function askForSupervisor(need: number): void {
  if (Atomics.load(sharedWords, SUPERVISOR_STARTED) !== 0) return;
  Atomics.or(sharedWords, SUPERVISOR_NEEDS, need);
  wakeThread(ROOT, CONTROL_KEY);
}

export function isSupervisorWanted(need: number): boolean {
  return (Atomics.load(sharedWords, SUPERVISOR_NEEDS) & need) !== 0;
}

export function withdrawSupervisorNeed(need: number): void {
  Atomics.and(sharedWords, SUPERVISOR_NEEDS, ~need);
}
