import { checkSignals, checkWaitOptions } from "../core/arguments.js";
import type { KernelObject, Observer } from "../core/kernel-object.js";
import { Rights } from "../core/rights.js";
import { Status, ZxError } from "../core/status.js";
import { onAbort } from "./abort.js";
import { block, deadlineAfter } from "./blocking.js";
import { waitClock } from "./clock.js";

/** The limit on a wait. */
export interface WaitOptions {
  /** Milliseconds until the wait fails with TIMED_OUT. There is no limit by default. */
  timeout?: number | undefined;
}

/** The part of a handle that a wait needs. */
interface Waitable {
  access(rights: number, action: string): KernelObject;
}

type Settle = (outcome: number | ZxError) => void;

/** Settles once, when a wanted signal appears, even if it is cleared again at once. */
class SignalObserver implements Observer {
  readonly handle: Waitable;
  readonly object: KernelObject;
  previousObserver: Observer | null = null;
  nextObserver: Observer | null = null;
  private readonly wanted: number;
  private settle: Settle | undefined;

  constructor(handle: Waitable, wanted: number, settle: Settle) {
    this.handle = handle;
    this.object = handle.access(Rights.WAIT, "wait on");
    checkSignals(wanted);
    this.wanted = wanted;
    this.settle = settle;
    this.object.observe(this);
  }

  changed(): void {
    const signals = this.object.state.signals();
    if (signals & this.wanted) this.finish(signals >>> 0);
  }

  cancelled(): void {
    const settle = this.settle;
    this.settle = undefined;
    settle?.(new ZxError(Status.CANCELED, "the handle was closed or moved during the wait"));
  }

  deadlockReason(): undefined {
    return undefined;
  }

  finish(outcome: number | ZxError): void {
    const settle = this.settle;
    if (settle === undefined) return;
    this.settle = undefined;
    this.object.unobserve(this);
    settle(outcome);
  }
}

function timedOut(timeout: number | undefined): ZxError {
  return new ZxError(Status.TIMED_OUT, `no wanted signal came within ${timeout} ms`);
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
    let stopTimer: (() => void) | undefined;
    let stopListening: (() => void) | undefined;
    const abort = (): void =>
      observer.finish(new ZxError(Status.CANCELED, "the wait was aborted", { cause: signal?.reason }));
    const expire = (): void => {
      // Host timers can fire early.
      const remaining = deadline - clock.now();
      if (remaining > 0) stopTimer = clock.startTimer(expire, remaining);
      else observer.finish(timedOut(timeout));
    };
    const observer = new SignalObserver(handle, wanted, (outcome) => {
      stopTimer?.();
      stopListening?.();
      if (typeof outcome === "number") resolve(outcome);
      else reject(outcome);
    });
    if (deadline !== Infinity) stopTimer = clock.startTimer(expire, Math.max(0, deadline - clock.now()));
    if (signal != null) stopListening = onAbort(signal, abort);
    if (signal?.aborted) abort();
    else observer.changed();
  });
}

export function waitForSignalsSync(handle: Waitable, wanted: number, options?: WaitOptions): number {
  checkWaitOptions(options);
  const timeout = options?.timeout;
  const deadline = deadlineAfter(timeout);
  let outcome: number | ZxError | undefined;
  const observer = new SignalObserver(handle, wanted, (settled) => {
    outcome = settled;
  });
  const isDone = (): boolean => {
    if (outcome === undefined) observer.changed();
    return outcome !== undefined;
  };
  try {
    block({ object: observer.object, txid: 0, isDone }, deadline);
  } finally {
    if (outcome === undefined) observer.finish(timedOut(timeout));
  }
  if (typeof outcome === "number") return outcome;
  throw outcome;
}
