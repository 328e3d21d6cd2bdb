// What clients and servers need from the support for `@extended`. That support comes with a protocol's generated
// description and is never imported here, so a bundler drops it from programs that have no such protocol.
import type { Channel, Packet } from "../../channel/index.js";
import type { Codec } from "../../wire/index.js";
import type { Failure, Teardown } from "./errors.js";
import type { Extended } from "./protocol.js";

/** What a message's header says about its method. */
export interface MessageKind {
  readonly ordinalLow: number;
  readonly ordinalHigh: number;
  readonly flexible: boolean;
}

export interface Extension extends Extended {
  /** Encodes a message of any size. `channel` is where it will be written at once, if that is known. */
  encode(
    kind: MessageKind,
    txid: number,
    codec: Codec<unknown> | undefined,
    body: unknown,
    channel: Channel | undefined,
  ): Packet;
  /** Decodes the body of a message of any size. */
  decode(packet: Packet, codec: Codec<unknown> | undefined): unknown;
  /** The message that cancels a call. With `awaitHandler`, the server answers it only once the handler has ended. */
  encodeCancel(txid: number, failure: Failure, awaitHandler: boolean): Packet;
  /** Why a call failed, if the packet is a control message in place of its reply. */
  decodeFailure(packet: Packet): Failure | undefined;
  createCallQueue(host: CallQueueHost): CallQueue;
}

/** The server's connection, as its call queue sees it. */
export interface CallQueueHost {
  readonly name: string;
  readonly channel: Channel;
  /** Whether replies are waiting for room in the channel. */
  readonly hasUnsentReplies: boolean;
  /** Takes in the cancellations that have arrived. */
  poll(): void;
  /** Sends a control message in place of a reply, or ends the connection. */
  answer(packet: Packet): void;
  end(teardown: Teardown): void;
  inOwnContext(callListeners: () => void): void;
}

/** The requests of one connection, read ahead of their turn so that cancellations behind them are seen. */
export interface CallQueue {
  /** The request whose turn is next. */
  readonly first: Packet | null;
  /** The number of calls that have been started and not answered. */
  readonly unanswered: number;
  /** Reads all that has arrived. */
  readAhead(): void;
  /** Makes the requests that still wait count against the channel's limit, as if they were unread. */
  updateRetained(): void;
  /** Takes `first` out of the queue. It gives the call if the request is two-way. */
  start(): ExtendedCall | undefined;
  /** The client has gone: aborts the running calls, and drops the two-way calls that wait. */
  abortAll(teardown: Teardown): void;
  /** Returns the waiting requests to the channel. */
  putBack(): void;
  /** Aborts the running calls and drops every request. */
  close(teardown: Teardown): void;
}

/** A two-way call on an `@extended` protocol, from its start to its answer. */
export interface ExtendedCall {
  readonly signal: AbortSignal;
  /** Marks the handler as ended. False if the call was cancelled, and so takes no answer. */
  finish(): boolean;
  /** Answers a finished call with a failure. */
  sendFailure(failure: Failure): void;
}
