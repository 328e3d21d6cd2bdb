import { EventEmitter } from "eventemitter3";
import { checkLoopOptions, Loop } from "../../async-loop/index.js";
import { Status, ZxError } from "../../channel/index.js";
import { closeHandlesOf } from "../../wire/index.js";
import { ServerEnd, takeChannel } from "../common/endpoints.js";
import type { FidlError, Teardown } from "../common/errors.js";
import { type MethodTable, methodTable } from "../common/method-table.js";
import type { Protocol } from "../common/protocol.js";
import type { EventSender, Handlers, UnknownMethod } from "../common/types.js";
import { Dispatcher } from "./dispatcher.js";
import { makeEventSender } from "./event-sender.js";

/** How a server is run. */
export interface BindingOptions {
  /** The loop that runs the handlers. By default, the one that is current when a channel is bound. */
  loop?: Loop | undefined;
  /** The most async handlers that run at once on a connection. Further requests wait in the channel. */
  concurrency?: number | undefined;
}

/** What a binding tells its listeners. */
export interface BindingEvents {
  /** The connection has ended, for whatever reason. */
  close: (teardown: Teardown) => void;
  /**
   * A handler failed, or its reply could not be sent. Without a listener this goes to `console.error`, except for the
   * two-way calls of an `@extended` protocol, whose callers get the error.
   */
  error: (error: FidlError) => void;
  /** A flexible call came that the protocol does not have. It is already answered. */
  unknownMethod: (call: UnknownMethod) => void;
}

export function checkServer(protocol: Protocol, server: unknown, options: BindingOptions): void {
  checkLoopOptions(options);
  const { concurrency } = options;
  if (typeof server !== "object" || server === null) {
    throw new ZxError(Status.INVALID_ARGS, `a server of ${protocol.name} must be an object with its methods`);
  }
  if (concurrency !== undefined && !(concurrency === Infinity || (Number.isInteger(concurrency) && concurrency > 0))) {
    throw new ZxError(Status.INVALID_ARGS, `concurrency must be a whole number from 1 up, not ${String(concurrency)}`);
  }
}

/**
 * Serves one channel at a time: it decodes each request, calls the server's method, and sends the reply.
 *
 * @example
 * const { clientEnd, serverEnd } = createEndpoints(Echo);
 * new Binding(Echo, { echoString: ({ value }) => ({ response: value }), sendString() {} }).bind(serverEnd);
 */
export class Binding<P extends Protocol> extends EventEmitter<BindingEvents> implements Disposable {
  /** @internal The current connection, or the last. */
  connection: Dispatcher | undefined = undefined;
  private readonly table: MethodTable;
  private readonly server: object;
  private readonly options: BindingOptions;

  /**
   * Makes a binding that calls `server` once it is bound.
   *
   * @throws A `ZxError` if `server` is not an object, or if an option is wrong.
   */
  constructor(protocol: P, server: NoInfer<Handlers<P>>, options: BindingOptions = {}) {
    super();
    this.table = methodTable(protocol);
    checkServer(protocol, server, options);
    this.server = server;
    this.options = options;
  }

  /** Whether a channel is being served. */
  get isBound(): boolean {
    return this.connection !== undefined && this.connection.teardown === undefined;
  }

  /** Sends events on the channel that is bound now. */
  get events(): EventSender<P> {
    const sender =
      this.connection?.events ??
      makeEventSender(this.table, (event, payload) => {
        closeHandlesOf(event.payload, payload);
        throw new ZxError(Status.BAD_STATE, `${event.fullName}: bind a channel before taking \`events\``);
      });
    return sender as EventSender<P>;
  }

  /**
   * Takes over `serverEnd` and starts to serve it, beginning with the requests that are already waiting.
   *
   * @throws A `ZxError` if `serverEnd` is not an open server end, or if this binding is serving another.
   */
  bind(serverEnd: ServerEnd<P>): this {
    const { loop = Loop.current, concurrency } = this.options;
    const channel = takeChannel(serverEnd, "server");
    try {
      if (this.isBound) {
        throw new ZxError(Status.ALREADY_BOUND, "a Binding serves one channel at a time: a BindingSet serves many");
      }
      this.connection = new Dispatcher(this.table, channel, loop, this.server, this, concurrency);
    } catch (error) {
      channel.close();
      throw error;
    }
    return this;
  }

  /** Resolves when there is room to send an event. It rejects if no channel is bound, or once the client has gone. */
  ready(): Promise<void> {
    return this.connection?.whenReady() ?? Promise.reject(new ZxError(Status.BAD_STATE, "the binding is not bound"));
  }

  /** Stops serving and gives the end back, with its unread requests. Refused while a call awaits its reply. */
  unbind(): ServerEnd<P> {
    const connection = this.connection;
    if (connection === undefined || !this.isBound) throw new ZxError(Status.BAD_STATE, "the binding is not bound");
    if (connection.repliesOwed > 0) {
      const message = `cannot unbind: ${connection.repliesOwed} call(s) would never get a reply. Answer them, or close`;
      throw new ZxError(Status.BAD_STATE, message);
    }
    return new ServerEnd(connection.unbind());
  }

  /** Closes the channel, first telling the client why if a status is given. Does nothing if none is bound. */
  close(epitaph?: number): void {
    this.connection?.close(epitaph);
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** @internal */
  connectionEnded(teardown: Teardown): void {
    this.emit("close", teardown);
  }

  /** @internal */
  serverFailed(error: FidlError, isForCaller: boolean): void {
    if (!this.emit("error", error) && !isForCaller) console.error(error);
  }

  /** @internal */
  unknownMethodCalled(call: UnknownMethod): void {
    this.emit("unknownMethod", call);
  }
}
