// How a thread sleeps in a blocking call or wait, and when it gives up.
import type { SpinPolicy } from "../../async-loop/index.js";
import {
  type Blocker,
  type Channel,
  type ChannelState,
  DeadlockError,
  type KernelObject,
  now,
  type OtherThreads,
  Rights,
  Status,
  ZxError,
} from "../../channel/index.js";
import { runOnWorkers } from "../idle/stall.js";
import { runStallStepWhileBlocked, StallStep, takeStallStep } from "../idle/stall-steps.js";
import { idleEpoch, leaveBusyState, markBusy, workersAreIdle } from "../idle/worker-states.js";
import { currentThread, ROOT, SUPERVISOR_FAILED, SUPERVISOR_STARTED, sharedWords } from "../memory/memory.js";
import { observesSharedObjects } from "../objects/shared-state.js";
import { keepAlive } from "../wake/hooks.js";
import type { WakeListener } from "../wake/listener.js";
import { BLOCKED } from "../wake/thread-table.js";
import { lookForWake, waitForWake } from "../wake/wake-keys.js";
import { publishCall, withdrawCall } from "./call-cycle.js";
import { waitInterruptibly } from "./interrupt.js";

/** Most waits end within this time, and skip the bookkeeping of a long one. */
const SHORT_WAIT_MS = 5;
/** How often a root that is blocked without a timeout asks whether any thread could still wake it. */
const ROOT_CHECK_MS = 500;
/** Node tells only the root's event loop that it could not make the supervisor, so a blocked root goes by the time. */
const SUPERVISOR_START_MS = 15_000;

const LOOKS_PER_CLOCK_CHECK = 64;

const exemptEnds = new WeakSet<KernelObject>();

/**
 * Makes blocking calls on `channel` wait for as long as it takes, even while every thread seems idle, and keep the
 * process alive meanwhile. A cycle of blocking calls is still a deadlock.
 */
export function exemptFromDeadlock(channel: Channel): void {
  exemptEnds.add(channel.access(Rights.NONE, "call"));
}

/** The channel layer calls this when its thread blocks. */
export class BlockingSleep implements OtherThreads {
  readonly canWake = observesSharedObjects;
  private readonly listener: WakeListener;
  private readonly spin: SpinPolicy;
  /** Gives how long the thread may sleep before it must call this again. */
  private readonly prepare: () => number;
  private sleepLimit = Infinity;

  constructor(listener: WakeListener, spin: SpinPolicy, prepare: () => number) {
    this.listener = listener;
    this.spin = spin;
    this.prepare = prepare;
  }

  poll(): void {
    this.listener.poll();
    this.sleepLimit = this.prepare();
  }

  sleep(blocker: Blocker, wanted: number, hasDeadline: boolean): void {
    const timeout = Math.min(wanted, this.sleepLimit);
    if (this.trySpin(timeout)) return;
    const wasWoken = waitForWake(Math.min(timeout, SHORT_WAIT_MS));
    this.spin.endSleep(now());
    if (wasWoken || timeout <= SHORT_WAIT_MS) return;
    try {
      if (!hasDeadline) publishCall(blocker, timeout !== Infinity);
      if (timeout !== Infinity) waitInterruptibly(blocker, timeout - SHORT_WAIT_MS);
      else if (currentThread === ROOT) this.sleepAsRoot(blocker);
      else if (exemptEnds.has(blocker.object)) waitForWake(Infinity);
      else sleepAsWorker(blocker);
    } finally {
      withdrawCall();
    }
  }

  private trySpin(timeout: number): boolean {
    const time = now();
    const length = this.spin.beginWait(time);
    if (length === 0 || timeout < length) return false;
    let isHit: boolean;
    do isHit = lookForWake(LOOKS_PER_CLOCK_CHECK);
    while (!isHit && now() < time + length);
    if (isHit) this.spin.countHit();
    else this.spin.countMiss(time + length);
    return isHit;
  }

  private sleepAsRoot(blocker: Blocker): void {
    const areIdle = (): boolean => workersAreIdle(false);
    const start = now();
    let confirmedEpoch: number | undefined;
    while (!waitInterruptibly(blocker, ROOT_CHECK_MS)) {
      checkSupervisor(start);
      if (exemptEnds.has(blocker.object) || !areIdle()) continue;
      const wasSilent = idleEpoch() === confirmedEpoch;
      if (!runOnWorkers(StallStep.CONFIRM, areIdle)) continue;
      if (wasSilent) throw stalledError(blocker);
      confirmedEpoch = idleEpoch();
    }
  }
}

function checkSupervisor(waitStart: number): void {
  if (Atomics.load(sharedWords, SUPERVISOR_FAILED) !== 0) {
    throw new ZxError(Status.INTERNAL, "the thread that watches workers has failed, and its error is on stderr");
  }
  if (Atomics.load(sharedWords, SUPERVISOR_STARTED) === 0 && now() - waitStart > SUPERVISOR_START_MS) {
    throw new ZxError(
      Status.NO_RESOURCES,
      `the thread that watches workers has not started in ${SUPERVISOR_START_MS / 1000} s. ` +
        "The process may be out of file descriptors, threads or memory",
    );
  }
}

function sleepAsWorker(blocker: Blocker): void {
  keepAlive?.markActive();
  leaveBusyState(currentThread, BLOCKED);
  waitForWake(Infinity);
  markBusy();
  const step = takeStallStep();
  // A plain wait may be a server's wait for its next request, which is no error.
  if (blocker.txid === 0) return;
  if (runStallStepWhileBlocked(step, blocker.object, isUnread(blocker))) throw stalledError(blocker);
}

function isUnread({ object, txid }: Blocker): boolean {
  return txid !== 0 && (object.state as ChannelState).unreadCount() > 0;
}

function stalledError(blocker: Blocker): DeadlockError {
  const advice = isUnread(blocker)
    ? "Nothing has read the request: bind the server's end, or give a timeout"
    : "The other side is not being served, or waits for this thread: wait asynchronously, or give a timeout";
  return new DeadlockError(
    `every other thread is idle or blocked, with no timer or I/O pending, so nothing can end this wait. ${advice}`,
  );
}
