// What each thread does when the root finds that the whole process has stalled. stall.ts has the root's side.
import { failUnreadCalls, hasPendingCalls, warnOfHeldCalls } from "../../binding/index.js";
import type { KernelObject } from "../../channel/index.js";
import { currentThread, STALL_COUNT, sharedWords, threadRecord } from "../memory/memory.js";
import { OWNER } from "../objects/records.js";
import { SharedState } from "../objects/shared-state.js";
import { loadField, STALL_STEP, WAS_BLOCKED } from "../wake/thread-table.js";

/** In order. Failing one call may free a blocked thread to answer others, so calls to blocked threads fail last. */
export const StallStep = {
  NONE: 0,
  /** Changes nothing. A worker that is idle again afterwards has shown that it has nothing running. */
  CONFIRM: 1,
  FAIL_UNREAD_CALLS: 2,
  FAIL_BLOCKING_CALLS: 3,
  FAIL_CALLS_TO_BLOCKED_THREADS: 4,
  WARN: 5,
} as const;

/** The step that the root has asked this worker to run, if any. */
export function takeStallStep(): number {
  return Atomics.exchange(sharedWords, threadRecord(currentThread) + STALL_STEP, StallStep.NONE);
}

/** Runs a step on this thread's asynchronous calls. */
export function runStallStep(step: number): void {
  if (step === StallStep.CONFIRM) addToStallCount(Number(hasPendingCalls()));
  else if (step === StallStep.FAIL_UNREAD_CALLS) addToStallCount(failUnreadCalls((end) => !isPeerBlocked(end)));
  else if (step === StallStep.FAIL_CALLS_TO_BLOCKED_THREADS) addToStallCount(failUnreadCalls());
  else if (step === StallStep.WARN) warnOfHeldCalls();
}

/** Runs a step on the blocking call that this thread is in. True if the call must fail. */
export function runStallStepWhileBlocked(step: number, end: KernelObject, isUnread: boolean): boolean {
  const fails =
    step === StallStep.FAIL_CALLS_TO_BLOCKED_THREADS ||
    ((step === StallStep.FAIL_BLOCKING_CALLS || (step === StallStep.FAIL_UNREAD_CALLS && isUnread)) &&
      !isPeerBlocked(end));
  if (fails || step === StallStep.CONFIRM) addToStallCount(1);
  return fails;
}

/** For CONFIRM, the threads that have a call pending. For the other steps, the calls that failed. */
export function takeStallCount(): number {
  return Atomics.exchange(sharedWords, STALL_COUNT, 0);
}

function addToStallCount(count: number): void {
  Atomics.add(sharedWords, STALL_COUNT, count);
}

function isPeerBlocked({ state }: KernelObject): boolean {
  if (!(state instanceof SharedState)) return false;
  const owner = Atomics.load(sharedWords, state.peer + OWNER);
  return owner !== 0 && loadField(owner, WAS_BLOCKED) === 1;
}
