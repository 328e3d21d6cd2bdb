import type { Loop } from "../../async-loop/index.js";
import { type Channel, type Packet, Signals, Status } from "../../channel/index.js";
import { checkHeader, closeHandlesOf, txidOf } from "../../wire/index.js";
import { Connection } from "../common/connection.js";
import {
  FidlError,
  failureFrom,
  messageOf,
  type Teardown,
  teardownFrom,
  voluntary,
  withPeerCause,
} from "../common/errors.js";
import type { CallQueue, CallQueueHost, ExtendedCall } from "../common/extension.js";
import {
  checkEpitaph,
  closeChannel,
  decodeFor,
  encodeUnknownMethodReply,
  readTxid,
  tryWriteEpitaph,
} from "../common/message.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import { isAbortOf, PolledController } from "../common/polled-signal.js";
import { dropResponse, toResultUnion, withoutUnionMember } from "../common/result-union.js";
import type { UnknownMethod } from "../common/types.js";
import { makeEventSender } from "./event-sender.js";
import { admitUnknown, wrongTxid } from "./request-checks.js";

const KEEP_OPEN_ADVICE = "mark the protocol @extended to fail only the call and keep the connection";
const CLIENT_CLOSED: Teardown = { reason: "PEER_CLOSED", status: Status.PEER_CLOSED, message: "the client has closed" };
const NOT_A_RESULT: Teardown = {
  reason: "ENCODE_FAILURE",
  status: Status.INVALID_ARGS,
  message: "the method has an error type, so its reply must be { ok: true, value } or { ok: false, error }",
};

/** The server's side of one channel: it checks and decodes requests, and sends replies and events. */
export abstract class ServerConnection extends Connection implements CallQueueHost {
  /** Asked at each request's turn. False drops the request unanswered, for a client that has taken it back. */
  admit: (() => boolean) | undefined = undefined;
  /** Set if the protocol is `@extended`. Requests then pass through it. */
  private readonly queue: CallQueue | undefined;
  private plainRepliesOwed = 0;
  /** Whether the subclass wants no request just now. */
  private isPaused = false;
  /** Whether the next request waits for the outbox to drain. */
  private isStalled = false;
  /** Whether the client's close has been seen behind requests that still wait. */
  private isClientGone = false;
  /** Set when a one-way call starts after its client has closed. Polling must not abort such a call. */
  private isCloseHidden = false;
  /** The most that the client may have unread for a reply to overtake the outbox. */
  private overtakeLimit: number | undefined = undefined;
  private aborter: PolledController | undefined = undefined;
  private sender: object | undefined = undefined;

  constructor(table: MethodTable, channel: Channel, loop: Loop) {
    super(table, channel, loop, "server");
    this.queue = table.extension?.createCallQueue(this);
  }

  /** Hands on a decoded request. The txid of a one-way call is 0. Only extended two-way calls have a `call`. */
  protected abstract dispatch(
    method: MethodEntry,
    request: unknown,
    txid: number,
    call: ExtendedCall | undefined,
  ): void;
  protected abstract dispatchUnknown(call: UnknownMethod): void;
  /** Called once. `error` is set if the server's own code failed. */
  protected abstract ended(teardown: Teardown, error: FidlError | undefined): void;

  /** Hears that the server's own code failed. `isForCaller` is true if the caller gets the error, or has given up. */
  protected report(_error: FidlError, _isForCaller: boolean): void {}

  get name(): string {
    return this.table.protocol.name;
  }

  /** The number of two-way calls that have been dispatched but not answered. */
  get repliesOwed(): number {
    return this.queue?.unanswered ?? this.plainRepliesOwed;
  }

  get hasUnsentReplies(): boolean {
    return (this.outbox?.twoWayCount ?? 0) > 0;
  }

  get events(): object {
    this.sender ??= makeEventSender(this.table, (event, payload) => {
      const failure = this.sendEvent(event, payload);
      if (failure !== undefined) throw new FidlError(event.fullName, failure);
    });
    return this.sender;
  }

  get signal(): AbortSignal {
    if (this.aborter === undefined) {
      this.aborter = new PolledController(() => this.poll());
      this.aborter.allowManyListeners();
      if (this.teardown !== undefined || this.isClientGone) this.abort(this.teardown ?? this.clientClosed());
    }
    return this.aborter.signal;
  }

  reply(method: MethodEntry, txid: number, call: ExtendedCall | undefined, response: unknown): void {
    if (this.teardown !== undefined || call?.finish() === false) {
      dropResponse(method, response);
      return;
    }
    const body = method.hasResultUnion ? toResultUnion(method, response) : response;
    const isMisshapen = method.hasResultUnion && body === undefined;
    const sendFailure = isMisshapen ? NOT_A_RESULT : this.sendMessage(method, txid, method.response, body, "the reply");
    // Only now, so that a getter in the reply cannot unbind from under it.
    if (call === undefined) this.plainRepliesOwed--;
    if (sendFailure === undefined) return;
    const failure = method.hasResultUnion ? withoutUnionMember(sendFailure) : sendFailure;
    dropResponse(method, response);
    if (call === undefined) {
      this.endForFailedCall(method, failure);
    } else {
      const error = new FidlError(method.fullName, failure);
      call.sendFailure({ ...failure, cause: failure.cause ?? error });
      this.report(error, true);
    }
  }

  /** A handler has thrown. That fails its call alone on an `@extended` protocol, and ends the connection on others. */
  handlerFailed(method: MethodEntry, call: ExtendedCall | undefined, thrown: unknown): void {
    const isAwaited = call?.finish() === true;
    if (!isAwaited && (this.isAbort(thrown) || (call !== undefined && isAbortOf(call.signal, thrown)))) return;
    const message = `the handler failed: ${messageOf(thrown)}`;
    const failure: Teardown = { reason: "HANDLER_FAILURE", status: Status.INTERNAL, message, cause: thrown };
    if (this.queue === undefined && this.teardown === undefined) {
      this.endForFailedCall(method, { ...failure, epitaph: Status.INTERNAL });
      return;
    }
    if (isAwaited) call?.sendFailure(failure);
    this.report(new FidlError(method.fullName, failure), call !== undefined);
  }

  /** Gives what went wrong, if anything. The connection stays open. */
  sendEvent(event: MethodEntry, payload: unknown): Teardown | undefined {
    if (this.teardown === undefined) return this.sendMessage(event, 0, event.payload, payload, "the event");
    closeHandlesOf(event.payload, payload);
    return undefined;
  }

  answer(packet: Packet): void {
    const failure = this.sendPacket(packet, txidOf(packet), "the answer to a call");
    if (failure !== undefined) this.end(failure);
  }

  /** Looks for cancellations and the client's close, for a handler that asks its signal. */
  poll(): void {
    if (!this.isWatching) return;
    const { signals } = this.channel;
    this.outbox?.flush();
    if (!(signals & (Signals.READABLE | Signals.PEER_CLOSED)) || !this.readAhead(signals)) return;
    if (signals & Signals.PEER_CLOSED && !this.isCloseHidden) this.abort(this.clientClosed());
    this.updateWanted();
  }

  close(epitaph: number | undefined): void {
    if (epitaph !== undefined) checkEpitaph(epitaph);
    this.end(voluntary("the server has closed", epitaph));
  }

  /** Ends the connection and gives back its channel, with the unread requests still in it. */
  unbind(): Channel {
    this.stop();
    this.outbox?.close();
    this.queue?.putBack();
    const channel = this.channel.move("unbound");
    this.end(voluntary("the server was unbound"));
    return channel;
  }

  end(teardown: Teardown, error?: FidlError): void {
    if (this.teardown !== undefined) return;
    this.teardown = teardown;
    this.stop();
    // First, since a peer on another thread may end the process as soon as it sees the close.
    if (error !== undefined) this.report(error, false);
    this.outbox?.close();
    if (teardown.epitaph !== undefined) tryWriteEpitaph(this.channel, teardown.epitaph);
    closeChannel(this.channel, teardown, error?.method ?? this.name);
    this.closeOutbox();
    this.queue?.close(teardown);
    this.abort(teardown);
    this.ended(teardown, error);
  }

  refused(_txid: number, error: unknown): void {
    const failure = failureFrom("WRITE_FAILURE", "write a message that waited for room", error);
    this.end(failure, new FidlError(this.name, failure));
  }

  override outboxRan(): void {
    super.outboxRan();
    if (this.outbox === undefined) this.overtakeLimit = undefined;
    this.isStalled = false;
    this.updateWanted();
  }

  /**
   * A blocked caller reads no events, so its reply overtakes the events that wait. Any client can use the txids of
   * blocking calls, so this has a limit.
   */
  protected override sendLater(packet: Packet, txid: number): void {
    const { channel } = this;
    if (txid < 0) {
      this.overtakeLimit ??= channel.unreadCost + channel.queueLimit;
      if (channel.unreadCost <= this.overtakeLimit && channel.tryWritePacket(packet, true) !== "full") return;
    }
    super.sendLater(packet, txid);
  }

  protected rejectSender(): Promise<never> {
    const { signal } = this;
    this.abort(this.teardown ?? this.clientClosed());
    return Promise.reject(signal.reason);
  }

  /** While paused, requests wait in the channel. Handlers that hold a signal still learn when their caller goes. */
  protected setPaused(paused: boolean): void {
    this.isPaused = paused;
    this.updateWanted();
  }

  protected ready(signals: number): void {
    if (this.queue !== undefined || this.isPaused || this.outbox !== undefined) {
      this.takeCheckedTurn(signals);
      return;
    }
    const packet = this.channel.readPacket();
    if (packet !== null) this.receive(packet, undefined, signals);
    else if (signals & Signals.PEER_CLOSED) this.end(this.clientClosed());
  }

  protected interrupted(): void {
    this.end(voluntary("the server's loop has shut down"));
  }

  /** A turn in which the next request may have been cancelled, or may have to wait. */
  private takeCheckedTurn(signals: number): void {
    const { channel, queue } = this;
    if (!this.readAhead(signals)) return;
    const isClosed = (signals & Signals.PEER_CLOSED) !== 0;
    const isEmpty = queue === undefined ? !(signals & Signals.READABLE) : queue.first === null;
    if (isEmpty) {
      if (isClosed) this.end(this.clientClosed());
    } else if (this.isPaused || this.isStalled) {
      this.isClientGone = isClosed;
      if (isClosed) this.abort(this.clientClosed());
    } else {
      const packet = (queue?.first ?? channel.readPacket()) as Packet;
      this.isStalled = this.mustWaitForOutbox(packet);
      if (!this.isStalled) this.receive(packet, queue?.start(), signals);
      else if (queue === undefined) channel.putBack(packet);
    }
    this.updateWanted();
  }

  /** False if the connection has ended meanwhile. */
  private readAhead(signals: number): boolean {
    this.queue?.readAhead();
    if (signals & Signals.PEER_CLOSED && this.isWatching) this.queue?.abortAll(this.clientClosed());
    return this.isWatching;
  }

  /** Events that were sent after `ready` never hold requests up, and no events hold up a caller that is blocked. */
  private mustWaitForOutbox(request: Packet): boolean {
    if (this.outbox === undefined || checkHeader(request) !== undefined) return false;
    return this.hasUnsentReplies || (this.outbox.oneWayCost > this.channel.queueLimit >> 1 && txidOf(request) >= 0);
  }

  private updateWanted(): void {
    const { READABLE, WRITABLE, PEER_CLOSED, NONE } = Signals;
    this.queue?.updateRetained();
    // An open channel is always WRITABLE, so wanting that signal asks for a turn.
    if (!this.isPaused && !this.isStalled) this.want(READABLE | PEER_CLOSED | (this.queue?.first ? WRITABLE : NONE));
    else this.want(this.isClientGone ? NONE : PEER_CLOSED | (this.queue === undefined ? NONE : READABLE));
  }

  private receive(packet: Packet, call: ExtendedCall | undefined, signals: number): void {
    if (this.admit?.() === false) {
      packet.discard();
      call?.finish();
      return;
    }
    let txid: number;
    let method: MethodEntry | null = null;
    let request: unknown;
    try {
      txid = readTxid(packet, "INCOMPATIBLE_FORMAT");
      method = this.table.find(packet);
      if (method === null || method.isEvent) {
        method = null;
        request = admitUnknown(this.table, packet, txid);
      } else {
        if (method.isTwoWay !== (txid !== 0)) throw wrongTxid(method, txid);
        request = decodeFor(this.table, packet, method.payload);
      }
    } catch (error) {
      packet.discard();
      this.end(teardownFrom(error, `a request for ${method?.fullName}`));
      return;
    }
    if (method === null) {
      const reply = txid === 0 ? undefined : encodeUnknownMethodReply(packet);
      packet.discard();
      call?.finish();
      if (reply !== undefined) this.answer(reply);
      if (this.teardown === undefined) this.dispatchUnknown(request as UnknownMethod);
      return;
    }
    packet.release();
    if (txid !== 0 && call === undefined) this.plainRepliesOwed++;
    this.isCloseHidden = txid === 0 && (signals & Signals.PEER_CLOSED) !== 0;
    this.noteMethod(method);
    this.dispatch(method, request, txid, call);
  }

  /** Ends the connection because one call has failed, and names the attribute that would have kept it open. */
  private endForFailedCall(method: MethodEntry, failure: Teardown): void {
    const isAvoidable = this.queue === undefined && failure.reason !== "WRITE_FAILURE";
    const needsAdvice = isAvoidable && !failure.message.includes("@extended");
    const teardown = needsAdvice ? { ...failure, message: `${failure.message}; ${KEEP_OPEN_ADVICE}` } : failure;
    this.end(teardown, new FidlError(method.fullName, teardown));
  }

  private clientClosed(): Teardown {
    return withPeerCause(this.channel, CLIENT_CLOSED);
  }

  private abort(teardown: Teardown): void {
    if (this.aborter?.isAborted === false)
      this.inOwnContext(() => this.aborter?.abort(new FidlError(this.name, teardown)));
  }

  private isAbort(thrown: unknown): boolean {
    return this.aborter?.isAborted === true && isAbortOf(this.aborter.signal, thrown);
  }
}
