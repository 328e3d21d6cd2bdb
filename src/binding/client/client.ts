import { chooseLoop, type Loop } from "../../async-loop/index.js";
import { type ClientEnd, clientEndAt, takeChannel } from "../common/endpoints.js";
import type { Teardown } from "../common/errors.js";
import { checkEventKinds, methodTable } from "../common/method-table.js";
import type { Protocol } from "../common/protocol.js";
import type { ClientMethods, EventHandlers, ProtocolEvent } from "../common/types.js";
import type { CallOptions } from "./call-limits.js";
import { type ClientBase, clientClass } from "./client-class.js";
import { ClientConnection } from "./client-connection.js";
import type { Listener } from "./event-hub.js";

/** An asynchronous client of `P`. Two-way methods give promises; one-way methods return at once, or throw. */
export type Client<P extends Protocol> = ClientMethods<P, CallOptions, "async"> & ClientBase<ClientControls<P>>;

/** How a client is run. */
export interface ClientOptions {
  /** The loop that reads replies and events. By default, the current one. */
  loop?: Loop | undefined;
}

/** The events and the lifetime of an asynchronous client. */
export class ClientControls<P extends Protocol> {
  /** @internal */
  readonly connection: ClientConnection;

  /** @internal */
  constructor(connection: ClientConnection) {
    this.connection = connection;
  }

  /** False once the connection has ended. */
  get isOpen(): boolean {
    return this.connection.teardown === undefined;
  }

  /** Resolves, and never rejects, when the connection ends. */
  get closed(): Promise<Teardown> {
    return this.connection.ended;
  }

  /** Listens for an event, beginning with those of its kind that came while nobody listened. */
  on<Kind extends keyof EventHandlers<P> & string>(kind: Kind, listener: EventHandlers<P>[Kind]): this {
    this.connection.awaitEvents().listen(this.checkKind(kind), listener as Listener, "on");
    return this;
  }

  /** As `on`, for one event. */
  once<Kind extends keyof EventHandlers<P> & string>(kind: Kind, listener: EventHandlers<P>[Kind]): this {
    this.connection.awaitEvents().listen(this.checkKind(kind), listener as Listener, "once");
    return this;
  }

  /** Removes a listener. */
  off<Kind extends keyof EventHandlers<P> & string>(kind: Kind, listener: EventHandlers<P>[Kind]): this {
    this.connection.hub?.unlisten(kind, listener as Listener);
    return this;
  }

  /**
   * The events that have no listener, for one `for await` at a time. It ends when either side closes, and throws when
   * the connection fails or has an epitaph other than OK. Leaving the loop keeps the client open.
   */
  events(): AsyncIterableIterator<ProtocolEvent<P>, undefined> {
    return this.connection.awaitEvents().iterate() as AsyncIterableIterator<ProtocolEvent<P>, undefined>;
  }

  /**
   * Resolves when there is room to send. Await it before each one-way call, and a slow server slows the sender.
   *
   * @throws A `FidlError` once the connection has ended, or if nothing can ever read from the channel.
   * @example
   * for (const line of lines) {
   *   await log.$.ready();
   *   log.write({ line });
   * }
   */
  ready(): Promise<void> {
    return this.connection.whenReady();
  }

  /** Closes the channel. Pending calls reject, and events that nobody took are dropped. */
  close(): void {
    this.connection.close();
  }

  /** Ends the client and gives the end back, with its unread events. Refused while a reply is still to come. */
  unbind(): ClientEnd<P> {
    return clientEndAt(this.connection.unbind(), this.connection.path);
  }

  private checkKind(kind: string): string {
    checkEventKinds(this.connection.table, [kind]);
    return kind;
  }
}

/**
 * Takes over `clientEnd` and gives an asynchronous client.
 *
 * @throws A `ZxError` if `clientEnd` is not an open client end.
 * @example
 * using echo = bindClient(Echo, clientEnd);
 * const { response } = await echo.echoString({ value: "hello" }, { timeout: 1000 });
 */
export function bindClient<P extends Protocol>(
  protocol: P,
  clientEnd: NoInfer<ClientEnd<P>>,
  options?: ClientOptions,
): Client<P> {
  const table = methodTable(protocol);
  const loop = chooseLoop(options);
  const connection = new ClientConnection(table, takeChannel(clientEnd, "client"), loop, clientEnd.path);
  return new (clientClass(table))(new ClientControls(connection)) as unknown as Client<P>;
}
