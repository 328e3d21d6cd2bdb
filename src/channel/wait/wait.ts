import { checkWaitOptions } from "../core/arguments.js";
import { Rights } from "../core/rights.js";
import { Status, ZxError } from "../core/status.js";
import { onAbort } from "./abort.js";
import { block, deadlineAfter } from "./blocking.js";
import { waitClock } from "./clock.js";
import { addWait, type Waitable } from "./wait-set.js";

/** The limit on a wait. */
export interface WaitOptions {
  /** Milliseconds until the wait fails with TIMED_OUT. There is no limit by default. */
  timeout?: number | undefined;
}

function timedOut(timeout: number | undefined): ZxError {
  return new ZxError(Status.TIMED_OUT, `no wanted signal came within ${timeout} ms`);
}

function handleGone(): ZxError {
  return new ZxError(Status.CANCELED, "the handle was closed or moved during the wait");
}

export function waitForSignals(
  handle: Waitable,
  wanted: number,
  options?: WaitOptions & { signal?: AbortSignal | undefined },
): Promise<number> {
  return new Promise((resolve, reject) => {
    checkWaitOptions(options);
    const { timeout, signal } = options ?? {};
    const deadline = deadlineAfter(timeout);
    const clock = waitClock();
    const object = handle.access(Rights.WAIT, "wait on");
    let isSettled = false;
    let stopTimer: (() => void) | undefined;
    let stopListening: (() => void) | undefined;
    const finish = (outcome: number | ZxError): void => {
      isSettled = true;
      stopTimer?.();
      stopListening?.();
      if (typeof outcome === "number") resolve(outcome);
      else reject(outcome);
    };
    const aborted = (): ZxError => new ZxError(Status.CANCELED, "the wait was aborted", { cause: signal?.reason });
    if (signal?.aborted) throw aborted();
    const wait = addWait(handle, wanted, (signals) => finish(signals ?? handleGone()));
    if (isSettled) return;
    const giveUp = (error: ZxError): void => {
      wait.cancel();
      finish(error);
    };
    const expire = (): void => {
      // Another thread may have signalled in time while this one was too busy to hear of it.
      object.waits?.changed();
      if (isSettled) return;
      // Host timers can fire early.
      const remaining = deadline - clock.now();
      if (remaining > 0) stopTimer = clock.startTimer(expire, remaining);
      else giveUp(timedOut(timeout));
    };
    if (deadline !== Infinity) stopTimer = clock.startTimer(expire, Math.max(0, deadline - clock.now()));
    if (signal != null) stopListening = onAbort(signal, () => giveUp(aborted()));
  });
}

export function waitForSignalsSync(handle: Waitable, wanted: number, options?: WaitOptions): number {
  checkWaitOptions(options);
  const timeout = options?.timeout;
  const deadline = deadlineAfter(timeout);
  const object = handle.access(Rights.WAIT, "wait on");
  let outcome: number | ZxError | undefined;
  const wait = addWait(handle, wanted, (signals) => {
    outcome = signals ?? handleGone();
  });
  const isDone = (): boolean => {
    if (outcome === undefined) object.waits?.changed();
    return outcome !== undefined;
  };
  try {
    block({ object, txid: 0, isDone }, deadline);
  } finally {
    wait.cancel();
  }
  if (typeof outcome === "number") return outcome;
  throw outcome ?? timedOut(timeout);
}
