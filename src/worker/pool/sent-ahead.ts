import type { CallGate } from "../host/call-gate.js";
import type { QueuedCall } from "./queued-call.js";

/** A worker is sent about this much work ahead, which is how long a call may wait while another worker is free. */
const AHEAD_MS = 3;
const MAX_AHEAD = 128;
/** How much one call changes the estimate of a call's time. */
const SMOOTHING = 1 / 4;

/** The calls that one worker has been given through its gate, and that have not ended. The first may be running. */
export class SentAhead {
  /** When the worker began on the first of the calls, as far as the pool can tell. */
  lastProgress = 0;
  private readonly gate: CallGate;
  private readonly calls: QueuedCall[] = [];
  /** The usual time of a call in milliseconds, with the wait for the worker to wake. */
  private callTime = AHEAD_MS;

  constructor(gate: CallGate) {
    this.gate = gate;
  }

  get size(): number {
    return this.calls.length;
  }

  /** Only a call that can be sent a second time qualifies, and only one that its caller cannot give up. */
  accepts({ resolve, limits, isRepeatable }: QueuedCall): boolean {
    if (!isRepeatable || resolve === undefined || limits !== undefined || this.gate.isDropping) return false;
    return this.size < MAX_AHEAD && (this.size + 1) * this.callTime < AHEAD_MS;
  }

  add(call: QueuedCall): void {
    this.calls.push(call);
    this.gate.add();
  }

  /** Learns from the end of any call of the worker, whether it was sent ahead or not. */
  noteProgress(time: number): void {
    this.callTime += (Math.min(time - this.lastProgress, 4 * AHEAD_MS) - this.callTime) * SMOOTHING;
    this.lastProgress = time;
  }

  /** The first call has ended. */
  shift(): void {
    this.calls.shift();
  }

  /** Gives the calls that the worker has not started, and now never will. */
  takeBack(): QueuedCall[] {
    this.callTime = AHEAD_MS;
    return this.calls.splice(this.size - this.gate.takeBack());
  }
}
