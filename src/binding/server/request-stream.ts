import { chooseLoop, type Loop } from "../../async-loop/index.js";
import { type Channel, Status, ZxError } from "../../channel/index.js";
import { type ServerEnd, takeChannel } from "../common/endpoints.js";
import { FidlError, type Teardown } from "../common/errors.js";
import type { ExtendedCall } from "../common/extension.js";
import { type MethodEntry, type MethodTable, methodTable } from "../common/method-table.js";
import type { Protocol } from "../common/protocol.js";
import { dropResponse } from "../common/result-union.js";
import type { Calls, EventSender, Reply, RequestOf, ResponseOf, UnknownMethod } from "../common/types.js";
import { ServerConnection } from "./server-connection.js";

/** Answers one two-way call, now or later. Disposing of it unanswered fails the call, so no caller hangs. */
export interface Responder<Response> extends Disposable {
  /** Sends the reply. If the connection has ended or the call was cancelled, the reply is dropped. */
  send(response: Reply<Response>): void;
}

/** What the responders of a stream can do besides. Users build `Responder`s for tests, so that type cannot grow. */
interface CallControls {
  /** Aborts when nobody waits for the reply any more, like the `signal` that a handler gets. */
  readonly signal: AbortSignal;
  /** Acts as a handler's throw does: it fails the call on an `@extended` protocol, and the connection on others. */
  fail(error: unknown): void;
}

/** Any request of `P` as a stream gives it, shaped like a union. */
export type StreamRequest<P extends Protocol> = RequestWith<P, CallControls>;

/** A `StreamRequest` whose responder can only `send`. */
export type ProtocolRequest<P extends Protocol> = RequestWith<P, unknown>;

type RequestWith<P extends Protocol, Controls> =
  | {
      [Key in keyof Calls<P>]: {
        readonly kind: Key;
        readonly value: RequestOf<Calls<P>[Key]>;
      } & (Calls<P>[Key] extends {
        kind: "twoWay";
      }
        ? { readonly responder: Responder<ResponseOf<Calls<P>[Key]>> & Controls }
        : unknown);
    }[keyof Calls<P>]
  | { readonly kind: "$unknown"; readonly value: UnknownMethod };

class CallResponder implements Responder<unknown>, CallControls {
  private readonly connection: ServerConnection;
  private readonly method: MethodEntry;
  private readonly txid: number;
  private readonly call: ExtendedCall | undefined;
  private isAnswered = false;

  constructor(connection: ServerConnection, method: MethodEntry, txid: number, call: ExtendedCall | undefined) {
    this.connection = connection;
    this.method = method;
    this.txid = txid;
    this.call = call;
  }

  get signal(): AbortSignal {
    return (this.call ?? this.connection).signal;
  }

  send(response: unknown): void {
    if (this.isAnswered) dropResponse(this.method, response);
    this.markAnswered();
    this.connection.reply(this.method, this.txid, this.call, response);
  }

  fail(error: unknown): void {
    this.markAnswered();
    this.connection.handlerFailed(this.method, this.call, error);
  }

  [Symbol.dispose](): void {
    if (this.isAnswered) return;
    if (this.call === undefined) this.connection.close(undefined);
    else this.fail(new ZxError(Status.BAD_STATE, "the responder was disposed of without a reply"));
  }

  private markAnswered(): void {
    if (this.isAnswered) {
      throw new ZxError(Status.BAD_STATE, `${this.method.fullName}: the call has been answered already`);
    }
    this.isAnswered = true;
  }
}

type Step = IteratorResult<unknown, undefined>;

/** Reads a request only when one is asked for, so the others wait in the channel. */
class StreamConnection extends ServerConnection {
  private readonly readers: ((step: Step | Promise<Step>) => void)[] = [];
  /** Why the connection failed, until a reader has been told. */
  private error: FidlError | undefined;

  constructor(table: MethodTable, channel: Channel, loop: Loop) {
    super(table, channel, loop);
    this.setPaused(true);
  }

  next(): Promise<Step> {
    if (this.teardown !== undefined) return this.lastStep();
    this.setPaused(false);
    return new Promise((resolve) => this.readers.push(resolve));
  }

  override deadlockReason(): string {
    return (
      "its server is a request stream, which needs promises that cannot settle while this thread is blocked. " +
      "Serve it with a Binding or on another thread, or use an asynchronous client"
    );
  }

  protected dispatch(method: MethodEntry, value: unknown, txid: number, call: ExtendedCall | undefined): void {
    const kind = method.key;
    this.give(txid === 0 ? { kind, value } : { kind, value, responder: new CallResponder(this, method, txid, call) });
  }

  protected dispatchUnknown(value: UnknownMethod): void {
    this.give({ kind: "$unknown", value });
  }

  protected ended(teardown: Teardown, error: FidlError | undefined): void {
    if (teardown.reason !== "PEER_CLOSED" && teardown.reason !== "VOLUNTARY_SHUTDOWN") {
      this.error = error ?? new FidlError(this.table.protocol.name, teardown);
    }
    for (const reader of this.readers.splice(0)) reader(this.lastStep());
  }

  /** Ends the iteration; with the connection's error, if nobody has had that yet. */
  lastStep(): Promise<Step> {
    const error = this.error;
    this.error = undefined;
    return error === undefined ? Promise.resolve({ done: true, value: undefined }) : Promise.reject(error);
  }

  private give(value: unknown): void {
    this.readers.shift()?.({ done: false, value });
    this.setPaused(this.readers.length === 0);
  }
}

/**
 * The requests on one channel, for `for await`. The iteration ends when either side closes, and throws a FidlError
 * when the connection fails. Leaving the loop early closes the connection.
 *
 * @example
 * for await (const request of new RequestStream(Echo, serverEnd)) {
 *   if (request.kind === "echoString") request.responder.send({ response: request.value.value });
 * }
 */
export class RequestStream<P extends Protocol> implements AsyncIterable<StreamRequest<P>>, Disposable {
  private readonly connection: StreamConnection;

  /** Takes over `serverEnd`. */
  constructor(protocol: P, serverEnd: NoInfer<ServerEnd<P>>, options?: { loop?: Loop | undefined }) {
    const table = methodTable(protocol);
    const loop = chooseLoop(options);
    this.connection = new StreamConnection(table, takeChannel(serverEnd, "server"), loop);
  }

  /** Sends events to the client. */
  get events(): EventSender<P> {
    return this.connection.events as EventSender<P>;
  }

  /** Aborts when the client has gone or the connection has ended. */
  get signal(): AbortSignal {
    return this.connection.signal;
  }

  /** Resolves when there is room to send an event. It rejects once the client has gone or the connection has ended. */
  ready(): Promise<void> {
    return this.connection.whenReady();
  }

  /** Closes the connection, first telling the client why if a status is given. */
  close(epitaph?: number): void {
    this.connection.close(epitaph);
  }

  [Symbol.asyncIterator](): AsyncIterator<StreamRequest<P>, undefined> {
    const iterator: AsyncIterator<unknown, undefined> = {
      next: () => this.connection.next(),
      return: () => {
        this.close();
        return this.connection.lastStep();
      },
    };
    return iterator as AsyncIterator<StreamRequest<P>, undefined>;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
