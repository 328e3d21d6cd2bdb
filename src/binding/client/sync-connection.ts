import {
  type Channel,
  DeadlockError,
  deadlineAfter,
  nextCallTxid,
  type Packet,
  ROOM,
  Signals,
  Status,
  type WaitOptions,
  waitClock,
  ZxError,
} from "../../channel/index.js";
import { closeHandlesOf } from "../../wire/index.js";
import {
  deadlocked,
  type Failure,
  FidlError,
  type Teardown,
  teardownFrom,
  timedOut,
  voluntary,
} from "../common/errors.js";
import { tap } from "../common/hooks.js";
import { closeChannel, describeSendError, encodeFor, readTxid, writePastLimit } from "../common/message.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import { isReady, noRoomError, watchReady, writeIfRoom } from "../common/room.js";
import type { Caller } from "./client-class.js";
import {
  type ClientEvent,
  checkCallOptions,
  decodeEvent,
  decodeReply,
  FailedReply,
  failOneWay,
  repliesOutstanding,
  unexpectedReply,
} from "./client-message.js";
import { EventBacklog } from "./event-backlog.js";
import { CLOSE_WAIT_MS, isCloseOnItsWay, serverClosed } from "./server-close.js";

/** A blocking client's side of one channel. Events stay in the channel until they are asked for. */
export class SyncConnection implements Caller {
  readonly table: MethodTable;
  /** What the channel was connected to, for errors. */
  readonly path: string | undefined;
  /** Set once the connection is known to have ended. */
  teardown: Teardown | undefined = undefined;
  /** Hears when a two-way call begins (true) and when it has ended (false). */
  onPendingChange: ((isPending: boolean) => void) | undefined = undefined;
  private readonly channel: Channel;
  /** Events that were read on the way to an epitaph, a late reply or room to send. */
  private backlog: EventBacklog | undefined = undefined;
  /** The txids of calls that gave up, whose replies are dropped when they come. */
  private abandoned: Set<number> | undefined = undefined;
  /** Calls nest, since a blocked thread still runs its loops. */
  private depth = 0;

  constructor(table: MethodTable, channel: Channel, path: string | undefined) {
    this.table = table;
    this.path = path;
    this.channel = channel;
    tap?.bound(channel, table, "client");
  }

  call(method: MethodEntry, request: unknown, options: WaitOptions | undefined): unknown {
    if (this.abandoned?.size) this.readAll();
    const refusal = this.teardown ?? (options == null ? undefined : checkCallOptions(options));
    if (refusal !== undefined) {
      closeHandlesOf(method.payload, request);
      throw new FidlError(method.fullName, refusal);
    }
    let reply: Packet;
    if (this.depth++ === 0) this.onPendingChange?.(true);
    try {
      reply = this.exchange(method, request, options?.timeout);
    } finally {
      if (--this.depth === 0) this.onPendingChange?.(false);
    }
    let response: unknown;
    try {
      readTxid(reply, "DECODE_FAILURE");
      response = decodeReply(this.table, method, reply);
    } catch (error) {
      reply.discard();
      throw new FidlError(method.fullName, this.end(teardownFrom(error, "the reply")));
    }
    reply.release();
    if (response instanceof FailedReply) throw new FidlError(method.fullName, response.failure);
    return response;
  }

  send(method: MethodEntry, request: unknown): void {
    if (this.teardown !== undefined) {
      failOneWay(method, request, this.teardown);
      return;
    }
    const packet = this.encode(method, 0, request);
    const { length } = packet;
    try {
      if (this.channel.tryWritePacket(packet) !== "full" || writeIfRoom(this.channel, packet)) return;
      packet.discard();
      throw noRoomError();
    } catch (error) {
      throw new FidlError(method.fullName, this.writeFailure(error, length));
    }
  }

  hasRoomFor(length: number): boolean {
    return this.channel.hasRoomFor(length);
  }

  /** Blocks until there is room to send. */
  blockUntilReady(timeout: number | undefined): void {
    const { channel } = this;
    const deadline = deadlineAfter(timeout);
    let failure: Failure | undefined = this.teardown;
    if (failure === undefined && !isReady(channel)) failure = this.waitForRoom(deadline, timeout);
    if (failure === undefined && channel.signals & Signals.PEER_CLOSED) failure = this.endAfterServerClose();
    if (failure !== undefined) throw new FidlError(this.table.protocol.name, failure);
  }

  /** Blocks until there is an event. */
  nextEvent(timeout: number | undefined): ClientEvent {
    const deadline = deadlineAfter(timeout);
    for (;;) {
      const event = this.backlog?.take();
      if (event !== undefined) return event;
      if (this.teardown === undefined && this.readOne()) continue;
      const failure = this.teardown ?? this.wait(Signals.READABLE, deadline, "event", timeout);
      if (failure !== undefined) throw new FidlError(this.table.protocol.name, failure);
    }
  }

  close(): void {
    this.end(voluntary("the client was closed"));
    this.backlog?.clear();
  }

  unbind(): Channel {
    if (this.abandoned?.size) this.readAll();
    if (this.teardown !== undefined) throw new FidlError(this.table.protocol.name, this.teardown);
    if (this.abandoned?.size) throw repliesOutstanding(this.abandoned.size);
    const channel = this.channel.move("unbound");
    this.end(voluntary("the client was unbound"));
    this.backlog?.clear();
    return channel;
  }

  private encode(method: MethodEntry, txid: number, request: unknown): Packet {
    try {
      return encodeFor(this.table, method, txid, method.payload, request, this.channel);
    } catch (error) {
      const failure = describeSendError("ENCODE_FAILURE", "encode the request", error, this.table.extension);
      throw new FidlError(method.fullName, failure);
    }
  }

  /** Sends the request and blocks for its reply. */
  private exchange(method: MethodEntry, request: unknown, timeout: number | undefined): Packet {
    const { channel } = this;
    const txid = nextCallTxid();
    const packet = this.encode(method, txid, request);
    const { length } = packet;
    let remaining = timeout;
    if (!channel.hasRoomFor(length + packet.extraCost)) {
      const deadline = deadlineAfter(timeout);
      const failure = this.waitForRoom(deadline, timeout);
      if (failure !== undefined) {
        packet.discard();
        throw new FidlError(method.fullName, failure);
      }
      remaining = timeLeft(deadline);
    }
    let reply: Packet | null;
    try {
      reply = channel.callPacket(packet, txid, remaining);
    } catch (error) {
      const failure = gaveUp(error, "reply", timeout);
      if (failure !== undefined) this.abandon(txid, failure);
      throw new FidlError(method.fullName, failure ?? this.teardown ?? this.writeFailure(error, length));
    }
    if (reply === null) throw new FidlError(method.fullName, this.endAfterServerClose());
    return reply;
  }

  private abandon(txid: number, failure: Failure): void {
    this.abandoned ??= new Set();
    this.abandoned.add(txid);
    const cancel = this.table.extension?.encodeCancel(txid, failure, false);
    if (cancel !== undefined) writePastLimit(this.channel, cancel);
  }

  private writeFailure(error: unknown, length: number): Teardown {
    return describeSendError("WRITE_FAILURE", "write the request", error, this.table.extension, length);
  }

  /** Blocks until `ready` may return. It reads events meanwhile, as the server may be waiting for room too. */
  private waitForRoom(deadline: number, timeout: number | undefined): Failure | undefined {
    for (;;) {
      this.readAll();
      if (this.teardown !== undefined || isReady(this.channel)) return this.teardown;
      watchReady(this.channel);
      const signals = ROOM | (this.backlog?.isOverLimit ? 0 : Signals.READABLE);
      const failure = this.wait(signals, deadline, "room to send", timeout);
      if (failure !== undefined) return failure;
    }
  }

  /** Blocks until one of the signals is asserted or the server closes. It gives the failure if neither happens. */
  private wait(signals: number, deadline: number, what: string, timeout: number | undefined): Failure | undefined {
    try {
      this.channel.waitSync(signals | Signals.PEER_CLOSED, { timeout: timeLeft(deadline) });
      return undefined;
    } catch (error) {
      const failure = this.teardown ?? gaveUp(error, what, timeout);
      if (failure === undefined) throw error;
      return failure;
    }
  }

  /** The server's epitaph, if any, is the last of the unread messages. */
  private endAfterServerClose(): Teardown {
    while (this.teardown === undefined && this.readOne());
    return this.teardown ?? this.end(serverClosed(this.channel, this.path));
  }

  /** Reads ahead, up to the backlog's limit. */
  private readAll(): void {
    while (this.teardown === undefined && this.backlog?.isOverLimit !== true && this.readOne());
  }

  /** Takes in one message, or the server's close. False if there is neither. */
  private readOne(): boolean {
    // Looked at first: a server on another thread may write and close between the two steps.
    const serverHasClosed = (this.channel.signals & Signals.PEER_CLOSED) !== 0;
    const packet = this.channel.readPacket();
    if (packet === null) {
      if (serverHasClosed) this.end(serverClosed(this.channel, this.path));
      return serverHasClosed;
    }
    const { cost } = packet;
    try {
      const txid = readTxid(packet, "DECODE_FAILURE");
      if (txid === 0) this.keep(decodeEvent(this.table, packet), cost);
      else if (this.abandoned?.delete(txid) !== true) throw unexpectedReply(txid);
    } catch (error) {
      this.end(teardownFrom(error, "an event"));
    }
    packet.discard();
    return true;
  }

  private keep(event: ClientEvent | number, cost: number): void {
    if (typeof event === "number") {
      if (isCloseOnItsWay(this.channel)) this.wait(Signals.NONE, deadlineAfter(CLOSE_WAIT_MS), "close", CLOSE_WAIT_MS);
      this.end(serverClosed(this.channel, this.path, event));
      return;
    }
    this.backlog ??= new EventBacklog(this.table);
    this.backlog.add(event, cost);
  }

  /** Gives the first reason for which the connection ended. */
  private end(teardown: Teardown): Teardown {
    if (this.teardown !== undefined) return this.teardown;
    this.teardown = teardown;
    this.abandoned = undefined;
    closeChannel(this.channel, teardown, this.table.protocol.name);
    return teardown;
  }
}

function timeLeft(deadline: number): number {
  return Math.max(0, deadline - waitClock().now());
}

/** The failure for a wait that timed out or could never end. */
function gaveUp(error: unknown, what: string, timeout: number | undefined): Failure | undefined {
  if (error instanceof DeadlockError) return deadlocked(`no ${what} can come, as ${error.detail}`);
  return error instanceof ZxError && error.status === Status.TIMED_OUT ? timedOut(what, timeout) : undefined;
}
