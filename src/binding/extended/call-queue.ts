// A cancellation follows its request through the channel, perhaps behind many others. So the server reads all that has
// arrived before each request's turn, and whenever a busy handler asks its signal.
import type { Packet } from "../../channel/index.js";
import { checkHeader, txidOf } from "../../wire/index.js";
import { deadlocked, type Failure, FidlError, type Teardown, teardownFrom, unexpected } from "../common/errors.js";
import type { CallQueue, CallQueueHost, ExtendedCall } from "../common/extension.js";
import { PolledController } from "../common/polled-signal.js";
import { listWaiter, unlistWaiter, type Waiter } from "../common/stalls.js";
import { decodeCancel, encodeCancelled, encodeFailed, isCancel } from "./control-messages.js";

/** A request, from its arrival until it is answered. */
class QueuedCall implements ExtendedCall {
  /** 0 for a one-way call, and for a message whose bad header will end the connection at its turn. */
  readonly txid: number;
  /** Null once the call has started. */
  packet: Packet | null;
  previous: QueuedCall | null = null;
  next: QueuedCall | null = null;
  /** Why the caller no longer waits. */
  cancellation: Failure | undefined = undefined;
  private readonly queue: ReadAheadQueue;
  private aborter: PolledController | undefined = undefined;

  constructor(queue: ReadAheadQueue, txid: number, packet: Packet) {
    this.queue = queue;
    this.txid = txid;
    this.packet = packet;
  }

  get signal(): AbortSignal {
    if (this.aborter === undefined) {
      this.aborter = new PolledController(() => this.queue.host.poll());
      if (this.cancellation !== undefined) this.abort(this.cancellation);
    }
    return this.aborter.signal;
  }

  abort(failure: Failure): void {
    const { aborter, cancellation = failure } = this;
    const { host } = this.queue;
    this.cancellation = cancellation;
    if (aborter?.isAborted === false) host.inOwnContext(() => aborter.abort(new FidlError(host.name, cancellation)));
  }

  finish(): boolean {
    this.aborter?.detach();
    if (this.cancellation === undefined) return this.queue.forget(this);
    this.queue.confirmCancel(this);
    return false;
  }

  sendFailure(failure: Failure): void {
    this.queue.host.answer(encodeFailed(this.txid, failure));
  }
}

/** How many cancellations of unknown calls one pass takes in. A flood of them must not hold the thread for ever. */
const MAX_STRAY_CANCELS = 1 << 16;

export class ReadAheadQueue implements CallQueue, Waiter {
  readonly host: CallQueueHost;
  isListed = false;
  /** The two-way calls that have no answer yet, started or not. */
  private readonly calls = new Map<number, QueuedCall>();
  private head: QueuedCall | null = null;
  private tail: QueuedCall | null = null;
  /** The cost of the waiting requests. */
  private cost = 0;
  /** The cost of the confirmations of cancelled calls that wait in the outbox. */
  private unconfirmedCost = 0;
  /** What the channel has been told to go on counting as unread. */
  private retained = 0;
  private isClosed = false;

  constructor(host: CallQueueHost) {
    this.host = host;
  }

  get first(): Packet | null {
    return this.head?.packet ?? null;
  }

  get unanswered(): number {
    return [...this.calls.values()].filter(({ packet }) => packet === null).length;
  }

  readAhead(): void {
    const { channel } = this.host;
    for (let strays = 0; !this.isClosed && strays < MAX_STRAY_CANCELS; ) {
      const packet = channel.readPacket();
      if (packet === null) break;
      try {
        if (!this.takeIn(packet)) strays++;
      } catch (error) {
        packet.discard();
        this.host.end(teardownFrom(error, "a cancellation"));
      }
    }
  }

  start(): ExtendedCall | undefined {
    const call = this.head as QueuedCall;
    this.unlink(call);
    this.updateRetained();
    return call.txid === 0 ? undefined : call;
  }

  updateRetained(): void {
    if (!this.host.hasUnsentReplies) this.unconfirmedCost = 0;
    // Confirmations that a client does not read count against it too, or it could pile up any number.
    const cost = this.cost + this.unconfirmedCost;
    if (cost === this.retained || this.isClosed) return;
    this.host.channel.retain(cost - this.retained);
    this.retained = cost;
    if (!this.isListed) listWaiter(this);
  }

  abortAll(teardown: Teardown): void {
    const calls = [...this.calls.values()];
    this.calls.clear();
    for (const call of calls) this.unlink(call)?.discard();
    for (const call of calls) call.abort(teardown);
  }

  putBack(): void {
    const { channel } = this.host;
    this.calls.clear();
    while (this.tail !== null) channel.putBack(this.unlink(this.tail) as Packet);
    channel.retain(-this.retained);
  }

  close(teardown: Teardown): void {
    this.isClosed = true;
    unlistWaiter(this);
    while (this.head !== null) this.unlink(this.head)?.discard();
    this.abortAll(teardown);
  }

  /** False if the call had been answered already. */
  forget(call: QueuedCall): boolean {
    return this.calls.get(call.txid) === call && this.calls.delete(call.txid);
  }

  /** Answers a cancelled call, unless that has been done, so that the client can forget it too. */
  confirmCancel(call: QueuedCall): void {
    if (!this.forget(call)) return;
    const packet = encodeCancelled(call.txid);
    this.unconfirmedCost += packet.cost;
    this.host.answer(packet);
  }

  isPassive(): boolean {
    return this.head === null;
  }

  failUnreadCalls(): number {
    const waiting = [...this.calls.values()].filter(({ packet }) => packet !== null);
    for (const call of waiting) {
      this.unlink(call)?.discard();
      if (call.finish()) call.sendFailure(deadlocked("nothing is left to run, and the server takes no more requests"));
    }
    this.updateRetained();
    return waiting.length;
  }

  /** Takes the packet unless it throws. False for the cancellation of a call that is not here. */
  private takeIn(packet: Packet): boolean {
    const hasHeader = checkHeader(packet) === undefined;
    if (hasHeader && isCancel(packet)) return this.cancel(packet);
    const call = new QueuedCall(this, hasHeader ? txidOf(packet) : 0, packet);
    if (call.txid !== 0) {
      if (this.calls.has(call.txid)) throw unexpected(`two calls at once have the txid ${call.txid >>> 0}`);
      this.calls.set(call.txid, call);
    }
    this.cost += packet.cost;
    call.previous = this.tail;
    if (this.tail === null) this.head = call;
    else this.tail.next = call;
    this.tail = call;
    // A lone request is about to start, and is not worth telling the channel about.
    if (call.previous !== null) this.updateRetained();
    return true;
  }

  private cancel(packet: Packet): boolean {
    const { txid, failure, awaitHandler } = decodeCancel(packet);
    packet.release();
    const call = this.calls.get(txid);
    if (call === undefined || call.cancellation !== undefined) return false;
    call.cancellation = failure;
    const request = this.unlink(call);
    request?.discard();
    if (request !== null || !awaitHandler) this.confirmCancel(call);
    this.updateRetained();
    call.abort(failure);
    return true;
  }

  /** Takes a call out of the list of those that wait, and gives its packet. Null if it has started. */
  private unlink(call: QueuedCall): Packet | null {
    const { packet, previous, next } = call;
    if (packet === null) return null;
    if (previous === null) this.head = next;
    else previous.next = next;
    if (next === null) this.tail = previous;
    else next.previous = previous;
    call.packet = call.previous = call.next = null;
    this.cost -= packet.cost;
    return packet;
  }
}
