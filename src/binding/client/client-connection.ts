import type { Loop } from "../../async-loop/index.js";
import { type Channel, DEFAULT_QUEUE_LIMIT, type Packet, Signals, Status } from "../../channel/index.js";
import { closeHandlesOf } from "../../wire/index.js";
import { Connection } from "../common/connection.js";
import {
  deadlocked,
  type Failure,
  FidlError,
  failureFrom,
  rejectWithCallerStack,
  type Teardown,
  teardownFrom,
  voluntary,
} from "../common/errors.js";
import { closeChannel, readTxid, writePastLimit } from "../common/message.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import { dropResponse } from "../common/result-union.js";
import { listWaiter, unlistWaiter, type WaitingClient } from "../common/stalls.js";
import { type CallOptions, limitCall, refuseOptions } from "./call-limits.js";
import type { Caller } from "./client-class.js";
import {
  type ClientEvent,
  decodeEvent,
  decodeReply,
  FailedReply,
  failOneWay,
  repliesOutstanding,
  unexpectedReply,
} from "./client-message.js";
import { EventHub } from "./event-hub.js";
import { PendingCall, PendingCalls } from "./pending-calls.js";
import { afterClose, serverClosed } from "./server-close.js";

/** How far an event iterator may fall behind while the client has to read on for replies. */
const MAX_LAG = 4 * DEFAULT_QUEUE_LIMIT;
const EVENT_OVERFLOW: Teardown = {
  reason: "EVENT_OVERFLOW",
  status: Status.NO_RESOURCES,
  message: "the events that wait for the iterator have passed 256 MiB; the server should await ready() before each",
};
const NOBODY_READS =
  "nothing is left to run, and no server has read the request. " +
  "The server's end was never bound, its loop is not running, or it takes no more requests";

/** An asynchronous client's side of one channel: it sends requests, and matches replies to their calls. */
export class ClientConnection extends Connection implements Caller, WaitingClient {
  /** What the channel was connected to, for errors. */
  readonly path: string | undefined;
  readonly calls: PendingCalls = new PendingCalls();
  /** Made on first use, as most connections see no event. */
  hub: EventHub | undefined = undefined;
  /** Hears when the number of unsettled calls leaves 0 (true) and when it reaches 0 (false). */
  onPendingChange: ((isPending: boolean) => void) | undefined = undefined;
  isListed = false;
  lastReplySearch = -1;
  /** The hub, unless it is shared with other connections and so outlives this one. */
  private ownHub: EventHub | undefined = undefined;
  private unsettled = 0;
  /** Whether an epitaph has come, and the close that follows it is awaited. */
  private hasEpitaph = false;
  /** The part of the iterator's lag that still counts against the channel's queue. */
  private retained = 0;
  private ending: Promise<Teardown> | undefined = undefined;
  private resolveEnding: ((teardown: Teardown) => void) | undefined = undefined;

  constructor(table: MethodTable, channel: Channel, loop: Loop, path: string | undefined) {
    super(table, channel, loop, "client");
    this.path = path;
  }

  get isCalling(): boolean {
    return this.unsettled > 0 || this.outbox?.hasWaiters === true;
  }

  get ended(): Promise<Teardown> {
    this.ending ??= new Promise((resolve) => {
      if (this.teardown === undefined) this.resolveEnding = resolve;
      else resolve(this.teardown);
    });
    return this.ending;
  }

  /**
   * Makes a two-way call. `onFinished` is called once, when the server can no longer be working on it. For a call that
   * gave up, that is when its handler has ended or the connection has.
   */
  call(
    method: MethodEntry,
    request: unknown,
    options: CallOptions | undefined,
    onFinished?: () => void,
  ): Promise<unknown> {
    const refusal = this.teardown ?? (options == null ? undefined : refuseOptions(options));
    if (refusal !== undefined) {
      closeHandlesOf(method.payload, request);
      onFinished?.();
      return Promise.reject(new FidlError(method.fullName, refusal));
    }
    const call = new PendingCall(method, onFinished);
    const txid = this.calls.add(call);
    if (!this.isListed) listWaiter(this);
    if (this.unsettled++ === 0) this.pendingChanged(true);
    const failure = this.sendMessage(method, txid, method.payload, request, "the request");
    // A getter in the request may have closed the client, which settled the call.
    if (call.resolve === null) return call.promise;
    call.writeIndex = this.writeCount;
    if (failure !== undefined) this.finish(txid, call, Promise.reject(new FidlError(method.fullName, failure)));
    else if (options != null) limitCall(this, txid, call, options);
    return call.promise;
  }

  send(method: MethodEntry, request: unknown): void {
    const failure = this.teardown ?? this.sendMessage(method, 0, method.payload, request, "the request");
    if (failure !== undefined) failOneWay(method, request, failure);
  }

  /** Rejects a call that has no reply yet. A request that is still here is never sent; any other is cancelled. */
  giveUp(txid: number, call: PendingCall, failure: Failure): void {
    if (call.resolve === null) return;
    if (call.unsent !== null) {
      this.fail(txid, call, failure);
      return;
    }
    const cancel = this.table.extension?.encodeCancel(txid, failure, call.onFinished !== undefined);
    if (cancel !== undefined && writePastLimit(this.channel, cancel)) this.written(0);
    this.settle(call, rejectWithCallerStack(call.method.fullName, failure));
  }

  /** Lets a slow iterator slow the server: `ready` waits there, and past a limit the events stay in the channel. */
  throttle(): void {
    const lag = this.hub?.lag ?? 0;
    if (this.teardown !== undefined || this.hasEpitaph || (lag === 0 && this.retained === 0)) return;
    const retained = Math.min(lag, this.channel.queueLimit >> 1);
    this.channel.retain(retained - this.retained);
    this.retained = retained;
    const isHolding = lag > this.channel.queueLimit && this.unsettled === 0;
    this.want(isHolding ? Signals.PEER_CLOSED : Signals.READABLE | Signals.PEER_CLOSED);
  }

  /** Delivers events to a hub that other connections use too. Its maker ends and clears it. */
  shareEvents(hub: EventHub): void {
    this.hub = hub;
  }

  /** The hub, for a listener or an iterator that is about to wait. */
  awaitEvents(): EventHub {
    this.list();
    return this.openHub();
  }

  override whenReady(): Promise<void> {
    this.list();
    return super.whenReady();
  }

  close(): void {
    const advice =
      this.unsettled > 0 ? " while a call was pending; await calls before closing, or before a `using` ends" : "";
    this.end(voluntary(`the client was closed${advice}`));
    this.ownHub?.clear();
  }

  unbind(): Channel {
    if (this.teardown !== undefined) throw new FidlError(this.table.protocol.name, this.teardown);
    if (this.calls.size > 0) throw repliesOutstanding(this.calls.size);
    this.stop();
    this.closeOutbox();
    this.channel.retain(-this.retained);
    const channel = this.channel.move("unbound");
    this.end(voluntary("the client was unbound"));
    this.ownHub?.clear();
    return channel;
  }

  /** Whether nobody waits for a reply, an event, room or the end. */
  isPassive(): boolean {
    const isSending = this.outbox !== undefined;
    return this.unsettled === 0 && !isSending && this.ending === undefined && this.hub?.isAwaited !== true;
  }

  failUnreadCalls(): number {
    const { channel, outbox } = this;
    if (this.teardown !== undefined || channel.hasRemotePeer) return 0;
    const unread = this.calls.listUnread(this.writeCount, channel.unreadCount);
    const failure = deadlocked(NOBODY_READS);
    for (const [txid, call] of unread) this.giveUp(txid, call, failure);
    const senders = outbox?.hasWaiters ? 1 : 0;
    outbox?.rejectWaiters(() => rejectWithCallerStack(this.table.protocol.name, failure));
    return unread.length + senders;
  }

  pendingCalls(): string[] {
    return this.calls.list().flatMap(([, { resolve, method }]) => (resolve === null ? [] : [method.fullName]));
  }

  awaitedEvents(): string[] {
    return this.hub?.awaitedEvents ?? [];
  }

  override written(txid: number): void {
    super.written(txid);
    const call = this.calls.get(txid);
    if (call === undefined) return;
    call.unsent = null;
    call.writeIndex = this.writeCount;
  }

  refused(txid: number, error: unknown): void {
    const failure = failureFrom("WRITE_FAILURE", "write the request", error);
    const call = this.calls.get(txid);
    // The sender of a one-way call is long gone, and to go on without its message would hide the loss.
    if (call === undefined) {
      this.end(failure);
    } else {
      call.unsent = null;
      this.fail(txid, call, failure);
    }
  }

  protected override queued(packet: Packet, txid: number): void {
    const call = this.calls.get(txid);
    if (call !== undefined) call.unsent = packet;
  }

  protected async rejectSender(): Promise<never> {
    throw new FidlError(this.table.protocol.name, await this.ended);
  }

  protected ready(signals: number): void {
    const packet = this.channel.readPacket();
    if (packet !== null) this.receive(packet);
    else if (signals & Signals.PEER_CLOSED) this.end(serverClosed(this.channel, this.path));
  }

  protected interrupted(): void {
    this.end(voluntary("the client's loop has shut down"));
    this.ownHub?.clear();
  }

  private receive(packet: Packet): void {
    let call: PendingCall | undefined;
    let txid: number;
    let decoded: unknown;
    try {
      txid = readTxid(packet, "DECODE_FAILURE");
      call = this.calls.get(txid);
      if (call?.unsent === null) decoded = decodeReply(this.table, call.method, packet);
      else if (txid === 0) decoded = decodeEvent(this.table, packet);
      else throw unexpectedReply(txid);
    } catch (error) {
      packet.discard();
      this.end(teardownFrom(error, call === undefined ? "an event" : `the reply to ${call.method.fullName}`));
      return;
    }
    if (call === undefined) {
      const { cost } = packet;
      packet.discard();
      this.receiveEvent(decoded as ClientEvent | number, cost);
      return;
    }
    packet.release();
    if (decoded instanceof FailedReply) {
      this.fail(txid, call, decoded.failure);
      return;
    }
    if (call.resolve === null) dropResponse(call.method, decoded);
    this.finish(txid, call, decoded);
  }

  private receiveEvent(event: ClientEvent | number, cost: number): void {
    if (typeof event === "number") {
      this.receiveEpitaph(event);
      return;
    }
    this.noteMethod(event.kind);
    const hub = this.openHub();
    const isOverflowing = hub.lag > MAX_LAG && !(this.channel.signals & Signals.PEER_CLOSED);
    hub.deliver(event, cost);
    if (isOverflowing && hub.lag > MAX_LAG) this.end(EVENT_OVERFLOW);
    else this.throttle();
  }

  private receiveEpitaph(epitaph: number): void {
    this.hasEpitaph = true;
    this.want(Signals.NONE);
    afterClose(this.channel, this.loop, () => this.end(serverClosed(this.channel, this.path, epitaph)));
  }

  private pendingChanged(isPending: boolean): void {
    if (this.retained > 0) this.throttle();
    this.onPendingChange?.(isPending);
  }

  protected settle(call: PendingCall, outcome: unknown): void {
    const { resolve } = call;
    if (resolve === null) return;
    call.resolve = null;
    call.cleanUp?.();
    call.cleanUp = null;
    resolve(outcome);
    if (--this.unsettled === 0) this.pendingChanged(false);
  }

  /** Settles a call, unless it has given up, and frees its txid. */
  private finish(txid: number, call: PendingCall, outcome: unknown): void {
    this.calls.remove(txid);
    this.settle(call, outcome);
    call.onFinished?.();
  }

  private fail(txid: number, call: PendingCall, failure: Failure): void {
    if (call.unsent !== null) this.outbox?.withdraw(call.unsent);
    call.unsent = null;
    this.finish(txid, call, call.resolve && rejectWithCallerStack(call.method.fullName, failure));
  }

  private list(): void {
    if (!this.isListed && this.teardown === undefined) listWaiter(this);
  }

  private openHub(): EventHub {
    if (this.hub === undefined) {
      this.hub = this.ownHub = new EventHub(this);
      if (this.teardown !== undefined) this.hub.end(this.teardown);
    }
    return this.hub;
  }

  end(teardown: Teardown): void {
    if (this.teardown !== undefined) return;
    this.teardown = teardown;
    this.stop();
    unlistWaiter(this);
    if (this.calls.size > 0) for (const [txid, call] of this.calls.list()) this.fail(txid, call, teardown);
    this.closeOutbox();
    closeChannel(this.channel, teardown, this.table.protocol.name);
    this.onPendingChange = undefined;
    this.ownHub?.end(teardown);
    this.resolveEnding?.(teardown);
  }
}
