// How a thread waits for the others when it blocks.
import { type Blocker, DeadlockError, now, type OtherThreads, Status, ZxError } from "../../channel/index.js";
import { currentThread, ROOT, SUPERVISOR_FAILED, sharedWords } from "../memory/memory.js";
import { observesSharedObjects } from "../objects/shared-state.js";
import { hasRung, waitForRing } from "../wake/doorbell.js";
import { LINGER_MS, stopResting } from "../wake/keep-alive.js";
import { poll } from "../wake/listener.js";
import { countHit, countMiss, spinTime, spinUntil } from "../wake/spin.js";
import { idleEpoch, markBusy, markIdle, workersAreIdle } from "../wake/thread-table.js";
import { hideCall, showCall } from "./deadlock.js";

/** How often a root that is blocked without a timeout asks whether any thread could still wake it. */
const ROOT_CHECK_MS = 500;

export const otherThreads: OtherThreads = { poll, canWake: observesSharedObjects, sleep };

function sleep(blocker: Blocker, timeout: number, hasDeadline: boolean): void {
  if (spin(timeout)) return;
  if (hasDeadline || timeout <= LINGER_MS) {
    waitForRing(timeout);
    return;
  }
  // Most waits end here, and are spared the books that a long one keeps.
  if (waitForRing(LINGER_MS)) return;
  try {
    showCall(blocker, timeout !== Infinity);
    if (timeout !== Infinity) waitForRing(timeout - LINGER_MS);
    else if (currentThread === ROOT) sleepAsRoot();
    else sleepAsWorker();
  } finally {
    hideCall();
  }
}

function spin(timeout: number): boolean {
  const time = now();
  const length = spinTime(time);
  if (length === 0 || timeout < length) return false;
  const caught = spinUntil(time + length);
  if (caught) countHit();
  else countMiss();
  return caught;
}

function sleepAsWorker(): void {
  stopResting();
  markIdle();
  waitForRing(Infinity);
  markBusy();
}

function sleepAsRoot(): void {
  let idleAt: number | undefined;
  while (!waitForRing(ROOT_CHECK_MS)) {
    if (Atomics.load(sharedWords, SUPERVISOR_FAILED) !== 0) {
      throw new ZxError(Status.INTERNAL, "the thread that starts workers has failed, and its error is on stderr");
    }
    const epoch = idleEpoch();
    if (!workersAreIdle() || hasRung()) continue;
    if (idleAt === epoch) {
      throw new DeadlockError(
        "every other thread is idle or blocked, with no timer or I/O pending, so nothing can end this wait. " +
          "The other side is not being served, or waits for this thread: wait asynchronously, or give a timeout",
      );
    }
    idleAt = epoch;
  }
}
