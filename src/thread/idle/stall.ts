// The root's side of a stall: its event loop has run dry, and every worker says that it waits for other threads.
import { runStallListeners } from "../../binding/index.js";
import { now } from "../../channel/index.js";
import {
  BLOCKED,
  claimedThreads,
  IDLE,
  loadField,
  STALL_STEP,
  STATE,
  storeField,
  WAS_BLOCKED,
} from "../wake/thread-table.js";
import { CONTROL_KEY, hasPendingWake, wakeThread } from "../wake/wake-keys.js";
import { mayProcessExit } from "./root-keep-alive.js";
import { runStallStep, StallStep, takeStallCount } from "./stall-steps.js";
import { idleEpoch, RootInterest, setRootInterest, waitForStateChange } from "./worker-states.js";

/** A worker that takes longer to go idle again has work of its own. The root has nothing else to do meanwhile. */
const ANSWER_MS = 500;
const LOOK_INTERVAL_MS = 2;

const FAILING_STEPS = [
  StallStep.FAIL_UNREAD_CALLS,
  StallStep.FAIL_BLOCKING_CALLS,
  StallStep.FAIL_CALLS_TO_BLOCKED_THREADS,
];

/** Fails the calls that can never end, or else warns of those that are left. False if the process may now exit. */
export function resolveStall(): boolean {
  if (!mayProcessExit() || !runEverywhere(StallStep.CONFIRM)) return true;
  const hasCalls = takeStallCount() > 0;
  if (hasCalls && FAILING_STEPS.some((step) => !runEverywhere(step) || takeStallCount() > 0)) return true;
  if (runStallListeners() || !mayProcessExit()) return true;
  return hasCalls && !runEverywhere(StallStep.WARN);
}

/**
 * Has the waiting workers run a step, and blocks until `areIdle` again. False if one stays busy or wakes the root.
 * An unref'd timer, port or socket can give an idle worker work without its state showing it, but a worker goes idle
 * again only if its event loop really runs dry.
 */
export function runOnWorkers(step: number, areIdle: () => boolean): boolean {
  takeStallCount();
  const waiting = claimedThreads().filter((thread) => {
    const state = loadField(thread, STATE);
    storeField(thread, WAS_BLOCKED, Number(state === BLOCKED));
    return state === IDLE || state === BLOCKED;
  });
  setRootInterest(RootInterest.WATCHING);
  for (const thread of waiting) {
    storeField(thread, STALL_STEP, step);
    wakeThread(thread, CONTROL_KEY);
  }
  const wereIdle = waitUntil(areIdle);
  // A worker that gets to the step later must not fail calls on the strength of a stall that is over.
  for (const thread of waiting) storeField(thread, STALL_STEP, StallStep.NONE);
  setRootInterest(RootInterest.NONE);
  return wereIdle;
}

function runEverywhere(step: number): boolean {
  if (!runOnWorkers(step, mayProcessExit)) return false;
  runStallStep(step);
  return true;
}

function waitUntil(areIdle: () => boolean): boolean {
  for (const deadline = now() + ANSWER_MS; ; ) {
    const epoch = idleEpoch();
    // In this order, since a worker wakes the root before it goes idle.
    const isDone = areIdle();
    if (hasPendingWake()) return false;
    if (isDone || now() > deadline) return isDone;
    waitForStateChange(epoch, LOOK_INTERVAL_MS);
  }
}
