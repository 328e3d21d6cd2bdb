import { type Loop, Watcher } from "../../async-loop/index.js";
import { type Channel, type Packet, Signals, Status } from "../../channel/index.js";
import { closeHandlesIn, decodeBody } from "../../wire/index.js";
import { FidlError, failureFrom, type Teardown, teardownFrom, voluntary } from "../common/errors.js";
import { tap } from "../common/hooks.js";
import {
  checkEpitaph,
  describeOrdinal,
  encodeUnknownMethodReply,
  isFlexible,
  ordinalOf,
  readHeader,
  send,
  tryWriteEpitaph,
  unexpectedMessage,
} from "../common/message.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import { toResultUnion } from "../common/result-union.js";
import type { UnknownMethod } from "../common/types.js";
import { makeEventSender } from "./event-sender.js";

const CLIENT_CLOSED: Teardown = { reason: "PEER_CLOSED", status: Status.PEER_CLOSED, message: "the client has closed" };
const NOT_A_RESULT: Teardown = {
  reason: "ENCODE_FAILURE",
  status: Status.INVALID_ARGS,
  message: "the method has an error type, so its reply must be { ok: true, value } or { ok: false, error }",
};

/** The server's side of one channel: it checks and decodes requests, and sends replies and events. */
export abstract class ServerConnection extends Watcher {
  readonly table: MethodTable;
  readonly loop: Loop;
  /** Set once the connection has ended. */
  teardown: Teardown | undefined = undefined;
  /** Two-way calls that have been read but not answered. */
  repliesOwed = 0;
  protected readonly channel: Channel;
  private isPaused = false;
  private aborter: AbortController | undefined = undefined;
  private sender: object | undefined = undefined;

  constructor(table: MethodTable, channel: Channel, loop: Loop) {
    super(loop, channel, Signals.READABLE | Signals.PEER_CLOSED);
    this.table = table;
    this.loop = loop;
    this.channel = channel;
    tap?.bound(channel, table, "server");
  }

  /** Hands on a decoded request. The txid of a one-way call is 0. */
  protected abstract dispatch(method: MethodEntry, request: unknown, txid: number): void;
  protected abstract dispatchUnknown(call: UnknownMethod): void;
  /** Called once. `fault` is set if the server's own code is to blame. */
  protected abstract ended(teardown: Teardown, fault: FidlError | undefined): void;

  get events(): object {
    this.sender ??= makeEventSender(this.table, (event, payload) => {
      const failure = this.sendEvent(event, payload);
      if (failure !== undefined) throw new FidlError(event.fullName, failure);
    });
    return this.sender;
  }

  get signal(): AbortSignal {
    if (this.aborter === undefined) {
      this.aborter = new AbortController();
      if (this.teardown !== undefined) this.abort(this.teardown);
      else if (this.isPaused) this.want(Signals.PEER_CLOSED);
    }
    return this.aborter.signal;
  }

  /** Whether `error` only passes on the abort of this connection's signal. */
  isAbort(error: unknown): boolean {
    const signal = this.aborter?.signal;
    if (signal?.aborted !== true) return false;
    return error === signal.reason || (error instanceof Error && error.cause === signal.reason);
  }

  reply(method: MethodEntry, txid: number, response: unknown): void {
    if (this.teardown !== undefined) {
      closeHandlesIn(response);
      return;
    }
    const body = method.hasResultUnion ? toResultUnion(method, response) : response;
    const isMisshapen = method.hasResultUnion && body === undefined;
    const failure = isMisshapen ? NOT_A_RESULT : send(this.channel, method, txid, method.response, body, "the reply");
    if (failure === undefined) {
      // Only now, so that a getter in the reply cannot unbind from under it.
      this.repliesOwed--;
      return;
    }
    closeHandlesIn(response);
    this.end(failure, new FidlError(method.fullName, failure));
  }

  /** Gives what went wrong, if anything. The connection stays open. */
  sendEvent(event: MethodEntry, payload: unknown): Teardown | undefined {
    if (this.teardown === undefined) return send(this.channel, event, 0, event.payload, payload, "the event");
    closeHandlesIn(payload);
    return undefined;
  }

  close(epitaph: number | undefined): void {
    if (epitaph !== undefined) checkEpitaph(epitaph);
    this.end(voluntary("the server has closed", epitaph));
  }

  /** Ends the connection and gives back its channel, with the unread requests still in it. */
  unbind(): Channel {
    this.stop();
    const channel = this.channel.move("unbound");
    this.end(voluntary("the server was unbound"));
    return channel;
  }

  end(teardown: Teardown, fault?: FidlError): void {
    if (this.teardown !== undefined) return;
    this.teardown = teardown;
    this.stop();
    if (teardown.epitaph !== undefined) tryWriteEpitaph(this.channel, teardown.epitaph);
    tap?.ended(this.channel, teardown);
    this.channel.close();
    this.abort(teardown);
    this.ended(teardown, fault);
  }

  /** While paused, requests wait in the channel. Handlers that hold the signal still learn when the client goes. */
  protected setPaused(paused: boolean): void {
    this.isPaused = paused;
    if (!paused) this.want(Signals.READABLE | Signals.PEER_CLOSED);
    else this.want(this.aborter?.signal.aborted ? Signals.NONE : Signals.PEER_CLOSED);
  }

  protected ready(signals: number): void {
    if (this.isPaused && signals & Signals.READABLE) {
      this.abort(CLIENT_CLOSED);
      this.want(Signals.NONE);
      return;
    }
    const packet = this.isPaused ? null : this.channel.readPacket();
    if (packet !== null) this.receive(packet);
    else if (signals & Signals.PEER_CLOSED) this.end(CLIENT_CLOSED);
  }

  protected interrupted(): void {
    this.end(voluntary("the server's loop has shut down"));
  }

  private receive(packet: Packet): void {
    let txid: number;
    let method: MethodEntry | null = null;
    let request: unknown;
    try {
      txid = readHeader(packet, "INCOMPATIBLE_FORMAT");
      method = this.table.find(packet.view);
      if (method === null || method.isEvent) {
        method = null;
        request = this.admitUnknown(packet, txid);
      } else {
        if (method.isTwoWay !== (txid !== 0)) throw unexpectedMessage(wrongTxid(method, txid));
        request = decodeBody(packet, method.payload);
      }
    } catch (error) {
      packet.discard();
      this.end(teardownFrom(error, `a request for ${method?.fullName}`));
      return;
    }
    if (method === null) {
      packet.discard();
      this.answerUnknown(request as UnknownMethod, txid);
      return;
    }
    packet.release();
    if (txid !== 0) this.repliesOwed++;
    this.dispatch(method, request, txid);
  }

  private admitUnknown(packet: Packet, txid: number): UnknownMethod {
    const { name, openness } = this.table.protocol;
    const isTwoWay = txid !== 0;
    const flexible = isFlexible(packet);
    if (flexible && (openness === "open" || (openness === "ajar" && !isTwoWay))) {
      return { ordinal: ordinalOf(packet), isTwoWay };
    }
    const call = `${flexible ? "flexible" : "strict"} ${isTwoWay ? "two-way" : "one-way"} call`;
    throw unexpectedMessage(
      `the ${openness} protocol ${name} got a ${call} with the unknown ${describeOrdinal(packet)}`,
    );
  }

  private answerUnknown(call: UnknownMethod, txid: number): void {
    try {
      if (call.isTwoWay) this.channel.writePacket(encodeUnknownMethodReply(txid, call.ordinal));
    } catch (error) {
      this.end(failureFrom("WRITE_FAILURE", "answer an unknown method", error));
      return;
    }
    this.dispatchUnknown(call);
  }

  private abort(teardown: Teardown): void {
    if (this.aborter?.signal.aborted === false) this.aborter.abort(new FidlError(this.table.protocol.name, teardown));
  }
}

function wrongTxid(method: MethodEntry, txid: number): string {
  return `the ${method.isTwoWay ? "two-way" : "one-way"} method ${method.fullName} was called with txid ${txid >>> 0}`;
}
