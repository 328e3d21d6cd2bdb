// The timeout and the abort signal of an asynchronous call.
import type { Cancellable, Loop } from "../../async-loop/index.js";
import { afterHostTurn, type Channel, onAbort, type Packet, Status } from "../../channel/index.js";
import { checkHeader, txidOf } from "../../wire/index.js";
import { type Failure, timedOut } from "../common/errors.js";
import { checkCallOptions } from "./client-message.js";
import type { PendingCall, PendingCalls } from "./pending-calls.js";

/** Limits on one call. When either is reached, the call rejects. An `@extended` protocol also tells the handler. */
export interface CallOptions {
  /** Gives up on the call when it aborts. */
  signal?: AbortSignal | undefined;
  /** In milliseconds of the client's loop. */
  timeout?: number | undefined;
}

/** The connection whose calls are limited. */
interface LimitedConnection {
  readonly channel: Channel;
  readonly loop: Loop;
  readonly calls: PendingCalls;
  /** When the unread messages were last searched for replies, on the loop's clock. */
  lastReplySearch: number;
  giveUp(txid: number, call: PendingCall, failure: Failure): void;
  /** Makes the connection look at its channel. */
  changed(): void;
}

/** Why a call with these options is not even sent. */
export function refuseOptions(options: CallOptions): Failure | undefined {
  return checkCallOptions(options) ?? (options.signal?.aborted ? aborted(options.signal) : undefined);
}

export function aborted(signal: AbortSignal): Failure {
  return { reason: "ABORTED", status: Status.CANCELED, message: "the call was aborted", cause: signal.reason };
}

/** Makes the call give up when its signal aborts or its time runs out. */
export function limitCall(connection: LimitedConnection, txid: number, call: PendingCall, options: CallOptions): void {
  const { signal, timeout } = options;
  const { channel, loop } = connection;
  let timer: Cancellable | undefined;
  if (timeout !== undefined && timeout !== Infinity) {
    const deadline = loop.now() + timeout;
    const expire = (): void => {
      if (call.resolve !== null && connection.lastReplySearch <= deadline) findReplies(connection);
      if (!call.hasReply) connection.giveUp(txid, call, timedOut("reply", timeout));
    };
    // A reply that came over a link reaches the channel only when the host has had a turn.
    timer = loop.postDelayed(() => (channel.hasRemotePeer ? afterHostTurn(expire) : expire()), timeout);
  }
  const stopListening = signal && onAbort(signal, () => connection.giveUp(txid, call, aborted(signal)));
  call.cleanUp = (): void => {
    timer?.cancel();
    stopListening?.();
  };
}

/** Marks the calls whose replies lie unread, as they do when this thread has been busy. The messages stay in order. */
function findReplies(connection: LimitedConnection): void {
  const { channel, calls } = connection;
  connection.lastReplySearch = connection.loop.now();
  const unread: Packet[] = [];
  for (let packet = channel.readPacket(); packet !== null; packet = channel.readPacket()) {
    // Still counted as unread, or a server on another thread could keep this loop going.
    channel.retain(packet.cost);
    unread.push(packet);
    const call = checkHeader(packet) === undefined ? calls.get(txidOf(packet)) : undefined;
    if (call !== undefined) call.hasReply = true;
  }
  for (const packet of unread.reverse()) {
    channel.putBack(packet);
    channel.retain(-packet.cost);
  }
  connection.changed();
}
