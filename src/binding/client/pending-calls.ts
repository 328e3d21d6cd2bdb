import { type Failure, rejectWithCallerStack } from "../common/errors.js";
import type { MethodEntry } from "../common/method-table.js";

type Resolve = (value: unknown) => void;

// One executor for every promise spares each call a closure.
let capturedResolve: Resolve;
function captureResolve(resolve: Resolve): void {
  capturedResolve = resolve;
}

/** A two-way call that awaits its reply. */
export class PendingCall {
  readonly method: MethodEntry;
  readonly promise: Promise<unknown>;
  /** Null once the call is settled. One that timed out or was aborted keeps its txid until the late reply comes. */
  resolve: Resolve | null;
  /** Removes the call's timer and abort listener. */
  cleanUp: (() => void) | null = null;

  constructor(method: MethodEntry) {
    this.method = method;
    this.promise = new Promise(captureResolve);
    this.resolve = capturedResolve;
  }

  settle(value: unknown): void {
    const resolve = this.resolve;
    this.resolve = null;
    this.cleanUp?.();
    this.cleanUp = null;
    resolve?.(value);
  }

  fail(failure: Failure): void {
    if (this.resolve !== null) this.settle(rejectWithCallerStack(this.method.fullName, failure));
  }
}

/** Beyond this many slots, the table is dropped when it empties, so a burst leaves no memory behind. */
const KEPT_SLOTS = 256;

/** The calls in flight. A txid is a slot's index plus one, which makes finding a call an array read. */
export class PendingCalls {
  size = 0;
  /** A call, or in a free slot the txid of the next free one. */
  private slots: (PendingCall | number)[] = [];
  private freeTxid = 1;

  /** Whether some call has neither timed out nor been aborted. */
  get isAwaited(): boolean {
    return this.slots.some((slot) => typeof slot === "object" && slot.resolve !== null);
  }

  add(call: PendingCall): number {
    const txid = this.freeTxid;
    this.freeTxid = txid > this.slots.length ? txid + 1 : (this.slots[txid - 1] as number);
    this.slots[txid - 1] = call;
    this.size++;
    return txid;
  }

  get(txid: number): PendingCall | undefined {
    const call = txid > 0 && txid <= this.slots.length ? this.slots[txid - 1] : undefined;
    return typeof call === "object" ? call : undefined;
  }

  remove(txid: number): void {
    if (this.get(txid) === undefined) return;
    this.slots[txid - 1] = this.freeTxid;
    this.freeTxid = txid;
    if (--this.size === 0 && this.slots.length > KEPT_SLOTS) this.clear();
  }

  /** Empties the table and gives the calls that were in it. */
  clear(): PendingCall[] {
    const calls = this.slots.filter((slot) => typeof slot === "object");
    this.slots = [];
    this.freeTxid = 1;
    this.size = 0;
    return calls;
  }
}
