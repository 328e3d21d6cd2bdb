import {
  type Channel,
  DeadlockError,
  deadlineAfter,
  nextCallTxid,
  type Packet,
  Signals,
  Status,
  type WaitOptions,
  waitClock,
  ZxError,
} from "../../channel/index.js";
import { closeHandlesIn } from "../../wire/index.js";
import {
  type Failure,
  FidlError,
  failureFrom,
  type Teardown,
  teardownFrom,
  timedOut,
  voluntary,
} from "../common/errors.js";
import { tap } from "../common/hooks.js";
import { encodeFor, readHeader } from "../common/message.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import { UNKNOWN_METHOD } from "../common/result-union.js";
import type { Caller } from "./client-class.js";
import { type ClientEvent, decodeEvent, decodeReply, serverClosed, unexpectedReply } from "./client-message.js";
import { refuseLimits, repliesOutstanding, sendOneWay } from "./client-request.js";
import { EventBacklog } from "./event-backlog.js";

/** A blocking client's side of one channel. Events stay in the channel until they are asked for. */
export class SyncConnection implements Caller {
  readonly table: MethodTable;
  /** What the channel was connected to, for errors. */
  readonly path: string | undefined;
  /** Set once the connection is known to have ended. */
  teardown: Teardown | undefined = undefined;
  private readonly channel: Channel;
  /** Events that were read on the way to an epitaph or a late reply. */
  private backlog: EventBacklog | undefined = undefined;
  /** The txids of calls that gave up, whose replies are dropped when they come. */
  private abandoned: Set<number> | undefined = undefined;

  constructor(table: MethodTable, channel: Channel, path: string | undefined) {
    this.table = table;
    this.path = path;
    this.channel = channel;
    tap?.bound(channel, table, "client");
  }

  call(method: MethodEntry, request: unknown, options: WaitOptions | undefined): unknown {
    const timeout = options?.timeout;
    if (this.abandoned?.size) this.readAll();
    const refusal = this.teardown ?? (options == null ? undefined : refuseLimits(options));
    if (refusal !== undefined) {
      closeHandlesIn(request);
      throw new FidlError(method.fullName, refusal);
    }
    const reply = this.exchange(method, request, timeout);
    let response: unknown;
    try {
      readHeader(reply, "DECODE_FAILURE");
      response = decodeReply(method, reply);
    } catch (error) {
      reply.discard();
      throw new FidlError(method.fullName, this.end(teardownFrom(error, "the reply")));
    }
    reply.release();
    if (response === UNKNOWN_METHOD) throw new FidlError(method.fullName, UNKNOWN_METHOD);
    return response;
  }

  send(method: MethodEntry, request: unknown): void {
    sendOneWay(this.channel, this.teardown, method, request);
  }

  hasRoomFor(length: number): boolean {
    return this.channel.hasRoomFor(length);
  }

  /** Blocks until there is an event. */
  nextEvent(timeout: number | undefined): ClientEvent {
    const deadline = deadlineAfter(timeout);
    for (;;) {
      const event = this.backlog?.take();
      if (event !== undefined) return event;
      if (this.teardown !== undefined) throw new FidlError(this.table.protocol.name, this.teardown);
      if (this.readOne()) continue;
      try {
        this.channel.waitSync(Signals.READABLE | Signals.PEER_CLOSED, {
          timeout: Math.max(0, deadline - waitClock().now()),
        });
      } catch (error) {
        const failure = this.teardown ?? gaveUp(error, "event", timeout);
        throw failure === undefined ? error : new FidlError(this.table.protocol.name, failure);
      }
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

  /** Sends the request and blocks for its reply. */
  private exchange(method: MethodEntry, request: unknown, timeout: number | undefined): Packet {
    const txid = nextCallTxid();
    let packet: Packet;
    try {
      packet = encodeFor(method, txid, method.payload, request);
    } catch (error) {
      throw new FidlError(method.fullName, failureFrom("ENCODE_FAILURE", "encode the request", error));
    }
    let reply: Packet | null;
    try {
      reply = this.channel.callPacket(packet, txid, timeout);
    } catch (error) {
      const failure = gaveUp(error, "reply", timeout);
      if (failure !== undefined) {
        this.abandoned ??= new Set();
        this.abandoned.add(txid);
      }
      const writeFailure = failureFrom("WRITE_FAILURE", "write the request", error);
      throw new FidlError(method.fullName, failure ?? this.teardown ?? writeFailure);
    }
    if (reply !== null) return reply;
    // The server has closed. Its epitaph, if any, is the last of the unread messages.
    this.readAll();
    throw new FidlError(method.fullName, this.end(serverClosed(this.path)));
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
      if (serverHasClosed) this.end(serverClosed(this.path));
      return serverHasClosed;
    }
    try {
      const txid = readHeader(packet, "DECODE_FAILURE");
      if (txid === 0) this.keep(decodeEvent(this.table, packet), packet.length);
      else if (this.abandoned?.delete(txid) !== true) throw unexpectedReply(txid);
    } catch (error) {
      this.end(teardownFrom(error, "an event"));
    }
    packet.discard();
    return true;
  }

  private keep(event: ClientEvent | number, bytes: number): void {
    if (typeof event === "number") {
      this.end(serverClosed(this.path, event));
      return;
    }
    this.backlog ??= new EventBacklog();
    this.backlog.add(event, bytes);
  }

  /** Gives the first reason for which the connection ended. */
  private end(teardown: Teardown): Teardown {
    if (this.teardown === undefined) tap?.ended(this.channel, teardown);
    this.teardown ??= teardown;
    this.channel.close();
    return this.teardown;
  }
}

/** The failure for a wait that timed out or could never end. */
function gaveUp(error: unknown, what: string, timeout: number | undefined): Failure | undefined {
  if (error instanceof DeadlockError) {
    return { reason: "DEADLOCK", status: error.status, message: `deadlock: no ${what} can come, as ${error.detail}` };
  }
  return error instanceof ZxError && error.status === Status.TIMED_OUT ? timedOut(what, timeout) : undefined;
}
