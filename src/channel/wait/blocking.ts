import { otherThreads } from "../core/hooks.js";
import type { Blocker, KernelObject } from "../core/kernel-object.js";
import { Status, ZxError } from "../core/status.js";
import { now, type VirtualClock, virtualClock, waitClock } from "./clock.js";

/** A loop, as a blocked thread sees it. A loop in the middle of a callback reports no work and no timer. */
export interface WorkSource {
  /** Runs one piece of ready work. False if there was none. */
  runWhileBlocked(): boolean;
  /** Milliseconds until the next timer; Infinity if there is none. */
  timeToNextTimer(): number;
}

/** A blocking wait that nothing could ever end. */
export class DeadlockError extends ZxError {
  /** The cause and the cure. */
  readonly detail: string;

  constructor(detail: string) {
    super(Status.BAD_STATE, `deadlock: ${detail}`);
    this.detail = detail;
  }
}

/** The loops of this thread that may have work. Each loop adds and removes itself. */
export const workSources: Set<WorkSource> = new Set();

/** Takes in what other threads have changed. A loop that is run by hand needs this, as the host may get no turn. */
export function pollOtherThreads(): void {
  otherThreads?.poll();
}

export function checkTimeout(timeout: number): void {
  if (typeof timeout === "number" && timeout >= 0) return;
  throw new ZxError(Status.INVALID_ARGS, `a timeout is a number of milliseconds from 0 up, not ${String(timeout)}`);
}

/** A deadline for `block`. It is on `waitClock()`, which a test may have made virtual: do not compare it with `now()`. */
export function deadlineAfter(timeout: number | undefined): number {
  if (timeout === undefined) return Infinity;
  checkTimeout(timeout);
  return waitClock().now() + timeout;
}

/** Steps between checks for a deadlock while other work keeps the thread busy. */
const BUSY_CHECK_INTERVAL = 64;

/**
 * Blocks until `blocker` is done (true) or the deadline passes (false), running the thread's idle loops meanwhile.
 * Throws a DeadlockError rather than wait for what cannot come.
 */
export function block(blocker: Blocker, deadline: number): boolean {
  for (let step = 1; !blocker.isDone(); step++) {
    otherThreads?.poll();
    const worked = runReadyWork(blocker);
    if (blocker.isDone()) break;
    if (!worked || step % BUSY_CHECK_INTERVAL === 0) refuseKnownDeadlock(blocker);
    const remaining = deadline === Infinity ? Infinity : deadline - waitClock().now();
    // One last look: this thread may have lost its core since the one above.
    if (remaining <= 0) return blocker.isDone();
    if (!worked) sleep(blocker, remaining);
  }
  return true;
}

function runReadyWork(blocker: Blocker): boolean {
  let worked = false;
  // Bounded, because a source that leaves the set and enters again would be visited for ever.
  let visits = workSources.size;
  for (const source of workSources) {
    if (source.runWhileBlocked()) worked = true;
    if (--visits === 0 || (worked && blocker.isDone())) break;
  }
  return worked;
}

function refuseKnownDeadlock({ object, txid }: Blocker): void {
  const reason = txid === 0 ? undefined : object.state.localPeer()?.deadlockReason(txid);
  if (reason !== undefined) throw new DeadlockError(reason);
}

/** Throws if a link holds the object's peer. A link needs this thread's event loop, which blocking stops. */
export function refuseRemotePeer(object: KernelObject): void {
  const remote = object.state.localPeer()?.remote;
  if (remote !== undefined) throw new DeadlockError(remote.blockingReason);
}

function sleep(blocker: Blocker, remaining: number): void {
  refuseRemotePeer(blocker.object);
  let timer = Infinity;
  for (const source of workSources) timer = Math.min(timer, source.timeToNextTimer());
  // A call that is sure to fail does so at once; any other wait may sit out its timeout.
  const sitsOutTimeout = blocker.txid === 0 && remaining !== Infinity;
  if (timer === Infinity && !sitsOutTimeout && !othersMayHelp(blocker))
    throw new DeadlockError(explainSilence(blocker));
  const timeout = Math.min(timer, remaining);
  const clock = virtualClock();
  if (clock === undefined || timeout === Infinity) sleepReally(blocker, timeout, remaining !== Infinity);
  else sleepVirtually(clock, blocker, timeout, remaining <= timer);
}

function sleepReally(blocker: Blocker, timeout: number, hasDeadline: boolean): void {
  if (otherThreads === undefined) sleepAlone(timeout);
  else otherThreads.sleep(blocker, timeout, hasDeadline);
}

/** Jumps to a virtual timer or the deadline. Other threads and real timers need real time, which the clock follows. */
function sleepVirtually(clock: VirtualClock, blocker: Blocker, timeout: number, isDeadline: boolean): void {
  const mayJump =
    clock.timeToNextTimer() <= timeout ? !isSharedWithOthers(blocker) : isDeadline && !othersMayHelp(blocker);
  const start = now();
  if (!mayJump) sleepReally(blocker, timeout, true);
  clock.skip(mayJump ? timeout : Math.min(timeout, now() - start));
}

function isSharedWithOthers({ object }: Blocker): boolean {
  return object.state.isShared && object.state.localPeer() === undefined;
}

function othersMayHelp(blocker: Blocker): boolean {
  if (isSharedWithOthers(blocker)) return true;
  const peer = blocker.object.state.localPeer();
  // Another thread can make a handler run here, which helps only if something here listens to the peer.
  return (peer === undefined || peer.isObserved) && otherThreads?.canWake() === true;
}

function explainSilence({ object, txid }: Blocker): string {
  const peer = object.state.localPeer();
  if (txid === 0) {
    return (
      "no loop that could run has work or a timer, and no other thread holds the other side. " +
      "Promises and host timers cannot run while a thread blocks: wait asynchronously, or use a loop timer"
    );
  }
  if (peer?.isObserved) {
    return "the server is on this thread and has nothing left to run, yet sent no reply. Use an asynchronous client";
  }
  return (
    "nothing serves the other end, which is on this thread: it is unbound, or on its way to a server that cannot run " +
    "(one that shares the busy loop, or awaits a promise). Bind it first, on a loop or thread of its own if the call " +
    "is made from a handler, or use an asynchronous client"
  );
}

let sleepCell: Int32Array | undefined;

function sleepAlone(timeout: number): void {
  try {
    sleepCell ??= new Int32Array(new SharedArrayBuffer(4));
    Atomics.wait(sleepCell, 0, 0, timeout);
  } catch {
    // A browser's main thread may not sleep, so it can only watch the clock.
    for (const end = now() + timeout; now() < end; );
  }
}
