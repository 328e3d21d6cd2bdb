// The calls that wait for a free worker. A general task queue would cost more than the call itself.
import { holdProcess, type Loop } from "../../async-loop/index.js";
import { aborted, type CallOptions, type Failure, FidlError, timedOut } from "../../binding/index.js";
import { onAbort } from "../../channel/index.js";
import type { Limits, QueuedCall } from "./queued-call.js";

export class CallQueue {
  size = 0;
  /** The oldest call. */
  first: QueuedCall | undefined;
  private last: QueuedCall | undefined;
  private releaseProcess: (() => void) | undefined;
  private readonly loop: Loop;
  private readonly onGiveUp: () => void;

  /** `onGiveUp` hears when a call has left the queue because of its signal or timeout. */
  constructor(loop: Loop, onGiveUp: () => void) {
    this.loop = loop;
    this.onGiveUp = onGiveUp;
  }

  add(call: QueuedCall, options: CallOptions | undefined): void {
    if (options != null) call.limits = this.watchLimits(call, options);
    call.previous = this.last;
    if (this.last === undefined) this.first = call;
    else this.last.next = call;
    this.last = call;
    if (this.size++ === 0) this.releaseProcess = holdProcess();
  }

  /** Makes a call that was taken back from a worker the oldest. */
  putBack(call: QueuedCall): void {
    call.next = this.first;
    if (this.first === undefined) this.last = call;
    else this.first.previous = call;
    this.first = call;
    if (this.size++ === 0) this.releaseProcess = holdProcess();
  }

  /** Takes the oldest call. The queue must not be empty. */
  shift(): QueuedCall {
    const call = this.first as QueuedCall;
    this.remove(call);
    return call;
  }

  /** Rejects the two-way calls and drops the others. False if there was no caller to tell. */
  failAll(failure: Failure): boolean {
    let hasCaller = false;
    while (this.first !== undefined) {
      hasCaller ||= this.first.resolve !== undefined;
      this.fail(this.first, failure);
    }
    return hasCaller;
  }

  private fail(call: QueuedCall, failure: Failure): void {
    this.remove(call);
    call.takePacket().discard();
    call.resolve?.(Promise.reject(new FidlError(call.method.fullName, failure)));
  }

  private remove(call: QueuedCall): void {
    const { previous, next } = call;
    if (previous === undefined) this.first = next;
    else previous.next = next;
    if (next === undefined) this.last = previous;
    else next.previous = previous;
    call.previous = call.next = undefined;
    call.limits?.stopWatching();
    if (--this.size === 0) this.releaseProcess?.();
  }

  private watchLimits(call: QueuedCall, { signal, timeout = Infinity }: CallOptions): Limits {
    const giveUp = (failure: Failure): void => {
      this.fail(call, failure);
      this.onGiveUp();
    };
    const expire = (): void => giveUp(timedOut("reply", timeout));
    const timer = timeout === Infinity ? undefined : this.loop.postDelayed(expire, timeout);
    const stopListening = signal && onAbort(signal, () => giveUp(aborted(signal)));
    const stopWatching = (): void => {
      timer?.cancel();
      stopListening?.();
    };
    return { signal, timeout, deadline: this.loop.now() + timeout, stopWatching };
  }
}
