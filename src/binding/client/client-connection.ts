import { type Loop, Watcher } from "../../async-loop/index.js";
import { type Channel, onAbort, type Packet, Signals, Status } from "../../channel/index.js";
import { closeHandlesIn } from "../../wire/index.js";
import { type Failure, FidlError, type Teardown, teardownFrom, timedOut, voluntary } from "../common/errors.js";
import { tap } from "../common/hooks.js";
import { readHeader, send } from "../common/message.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import { UNKNOWN_METHOD } from "../common/result-union.js";
import type { Caller } from "./client-class.js";
import { type ClientEvent, decodeEvent, decodeReply, serverClosed, unexpectedReply } from "./client-message.js";
import { refuseLimits, repliesOutstanding, sendOneWay } from "./client-request.js";
import { EventHub } from "./event-hub.js";
import { PendingCall, PendingCalls } from "./pending-calls.js";

/** Limits on one call. When either strikes, the call rejects and its late reply is dropped. */
export interface CallOptions {
  /** Gives up on the call when it aborts. */
  signal?: AbortSignal | undefined;
  /** In milliseconds of the client's loop. */
  timeout?: number | undefined;
}

const EVENT_OVERFLOW: Teardown = {
  reason: "EVENT_OVERFLOW",
  status: Status.NO_RESOURCES,
  message: "the events that wait for the iterator have passed the limit of 64 MiB",
};

/** An asynchronous client's side of one channel: it sends requests, and matches replies to their calls. */
export class ClientConnection extends Watcher implements Caller {
  readonly table: MethodTable;
  /** What the channel was connected to, for errors. */
  readonly path: string | undefined;
  /** Set once the connection has ended. */
  teardown: Teardown | undefined = undefined;
  private readonly channel: Channel;
  private readonly loop: Loop;
  private readonly calls = new PendingCalls();
  private hub: EventHub | undefined = undefined;
  private ending: Promise<Teardown> | undefined = undefined;
  private announceEnd: ((teardown: Teardown) => void) | undefined = undefined;

  constructor(table: MethodTable, channel: Channel, loop: Loop, path: string | undefined) {
    super(loop, channel, Signals.READABLE | Signals.PEER_CLOSED);
    this.table = table;
    this.path = path;
    this.channel = channel;
    this.loop = loop;
    tap?.bound(channel, table, "client");
  }

  /** Made on first use, as most connections see no event. */
  get events(): EventHub {
    if (this.hub === undefined) {
      this.hub = new EventHub(this.table.protocol.name, this.loop);
      if (this.teardown !== undefined) this.hub.end(this.teardown);
    }
    return this.hub;
  }

  get ended(): Promise<Teardown> {
    this.ending ??= new Promise((resolve) => {
      if (this.teardown === undefined) this.announceEnd = resolve;
      else resolve(this.teardown);
    });
    return this.ending;
  }

  call(method: MethodEntry, request: unknown, options: CallOptions | undefined): Promise<unknown> {
    const refusal = this.teardown ?? (options == null ? undefined : refuseOptions(options));
    if (refusal !== undefined) {
      closeHandlesIn(request);
      return Promise.reject(new FidlError(method.fullName, refusal));
    }
    const call = new PendingCall(method);
    const txid = this.calls.add(call);
    const failure = send(this.channel, method, txid, method.payload, request, "the request");
    if (failure !== undefined) {
      this.calls.remove(txid);
      // A getter in the request may have closed the client, which settled the call.
      if (call.resolve !== null) return Promise.reject(new FidlError(method.fullName, failure));
    } else if (options != null) {
      this.limit(call, options);
    }
    return call.promise;
  }

  send(method: MethodEntry, request: unknown): void {
    sendOneWay(this.channel, this.teardown, method, request);
  }

  close(): void {
    const advice =
      this.calls.size > 0 ? " while a call was pending; await calls before closing, or before a `using` ends" : "";
    this.end(voluntary(`the client was closed${advice}`));
    this.hub?.clear();
  }

  unbind(): Channel {
    if (this.teardown !== undefined) throw new FidlError(this.table.protocol.name, this.teardown);
    if (this.calls.size > 0) throw repliesOutstanding(this.calls.size);
    this.stop();
    const channel = this.channel.move("unbound");
    this.end(voluntary("the client was unbound"));
    this.hub?.clear();
    return channel;
  }

  /** Whether nobody waits for a reply, an event or the end. */
  isPassive(): boolean {
    return !this.calls.isAwaited && this.ending === undefined && this.hub?.isAwaited !== true;
  }

  protected ready(signals: number): void {
    const packet = this.channel.readPacket();
    if (packet !== null) this.receive(packet);
    else if (signals & Signals.PEER_CLOSED) this.end(serverClosed(this.path));
  }

  protected interrupted(): void {
    this.end(voluntary("the client's loop has shut down"));
    this.hub?.clear();
  }

  private receive(packet: Packet): void {
    const { length } = packet;
    let call: PendingCall | undefined;
    let txid: number;
    let decoded: unknown;
    try {
      txid = readHeader(packet, "DECODE_FAILURE");
      call = this.calls.get(txid);
      if (call !== undefined) decoded = decodeReply(call.method, packet);
      else if (txid === 0) decoded = decodeEvent(this.table, packet);
      else throw unexpectedReply(txid);
    } catch (error) {
      packet.discard();
      this.end(teardownFrom(error, call === undefined ? "an event" : `the reply to ${call.method.fullName}`));
      return;
    }
    if (call === undefined) {
      packet.discard();
      this.receiveEvent(decoded as ClientEvent | number, length);
      return;
    }
    packet.release();
    this.calls.remove(txid);
    if (call.resolve === null) closeHandlesIn(decoded);
    else if (decoded === UNKNOWN_METHOD) call.fail(UNKNOWN_METHOD);
    else call.settle(decoded);
  }

  private receiveEvent(event: ClientEvent | number, bytes: number): void {
    if (typeof event === "number") this.end(serverClosed(this.path, event));
    else if (!this.events.deliver(event, bytes)) this.end(EVENT_OVERFLOW);
  }

  private limit(call: PendingCall, { signal, timeout }: CallOptions): void {
    const abort = (): void => call.fail(aborted(signal));
    const expire = (): void => call.fail(timedOut("reply", timeout));
    const timer = timeout === undefined || timeout === Infinity ? undefined : this.loop.postDelayed(expire, timeout);
    const stopListening = signal == null ? undefined : onAbort(signal, abort);
    call.cleanUp = (): void => {
      timer?.cancel();
      stopListening?.();
    };
  }

  private end(teardown: Teardown): void {
    if (this.teardown !== undefined) return;
    this.teardown = teardown;
    this.stop();
    tap?.ended(this.channel, teardown);
    this.channel.close();
    for (const call of this.calls.clear()) call.fail(teardown);
    this.hub?.end(teardown);
    this.announceEnd?.(teardown);
  }
}

function aborted(signal: AbortSignal | undefined): Failure {
  return { reason: "ABORTED", status: Status.CANCELED, message: "the call was aborted", cause: signal?.reason };
}

/** Why a call with these options is not even sent. */
function refuseOptions(options: CallOptions): Failure | undefined {
  return refuseLimits(options) ?? (options.signal?.aborted ? aborted(options.signal) : undefined);
}
