import type { Packet } from "../../channel/index.js";
import type { MethodEntry } from "../common/method-table.js";

type Resolve = (value: unknown) => void;

// One executor for every promise spares each call a closure.
let capturedResolve: Resolve | null = null;
function captureResolve(resolve: Resolve): void {
  capturedResolve = resolve;
}

/** A two-way call that awaits its reply. */
export class PendingCall {
  readonly method: MethodEntry;
  readonly promise: Promise<unknown>;
  /** Null once the call is settled. A call that gave up keeps its txid until the server answers. */
  resolve: Resolve | null;
  /** Removes the call's timer and abort listener. */
  cleanUp: (() => void) | null = null;
  /** Called once the server has finished with the call. */
  readonly onFinished: (() => void) | undefined;
  /** The request, while it waits for room in the channel. */
  unsent: Packet | null = null;
  /** The connection's `writeCount` just after the request was written. */
  writeIndex = 0;
  /** Whether the reply has been seen among the unread messages. */
  hasReply = false;

  constructor(method: MethodEntry, onFinished: (() => void) | undefined) {
    this.method = method;
    this.promise = new Promise(captureResolve);
    this.resolve = capturedResolve;
    this.onFinished = onFinished;
    // Otherwise the module would keep the last reply alive.
    capturedResolve = null;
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

  /** The calls with their txids. */
  list(): [txid: number, call: PendingCall][] {
    return this.slots.flatMap((slot, index) => (typeof slot === "object" ? [[index + 1, slot]] : []));
  }

  /** The unsettled calls whose requests are unsent, or among the last `unreadCount` of `writeCount` messages. */
  listUnread(writeCount: number, unreadCount: number): [txid: number, call: PendingCall][] {
    return this.list().filter(([, { resolve, unsent, writeIndex }]) => {
      return resolve !== null && (unsent !== null || ((writeCount - writeIndex) | 0) < unreadCount);
    });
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

  /** Frees the txid of a call that is in the table. */
  remove(txid: number): void {
    this.slots[txid - 1] = this.freeTxid;
    this.freeTxid = txid;
    if (--this.size > 0 || this.slots.length <= KEPT_SLOTS) return;
    this.slots = [];
    this.freeTxid = 1;
  }
}
