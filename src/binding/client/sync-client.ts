import { checkWaitOptions, Status, type WaitOptions, ZxError } from "../../channel/index.js";
import { type ClientEnd, clientEndAt, takeChannel } from "../common/endpoints.js";
import { checkEventKinds, methodTable } from "../common/method-table.js";
import type { Protocol } from "../common/protocol.js";
import type { ClientMethods, EventHandlers } from "../common/types.js";
import { type ClientBase, clientClass } from "./client-class.js";
import { dropEvent } from "./client-message.js";
import { SyncConnection } from "./sync-connection.js";

/** A blocking client of `P`. Two-way methods return the reply itself. */
export type SyncClient<P extends Protocol> = ClientMethods<P, WaitOptions, "sync"> & ClientBase<SyncClientControls<P>>;

/** The events and the lifetime of a blocking client. */
export class SyncClientControls<P extends Protocol> {
  /** @internal */
  readonly connection: SyncConnection;

  /** @internal */
  constructor(connection: SyncConnection) {
    this.connection = connection;
  }

  /** False once the client is closed, or has found out that its connection ended. */
  get isOpen(): boolean {
    return this.connection.teardown === undefined;
  }

  /** Blocks until there is an event, and passes it to its handler. An event without a handler is dropped. */
  handleOneEvent(handlers: Partial<EventHandlers<P>>, options?: WaitOptions): void {
    if (typeof handlers !== "object" || handlers === null) {
      throw new ZxError(Status.INVALID_ARGS, "handleOneEvent takes an object of handlers, named after their events");
    }
    checkWaitOptions(options);
    // A misspelt name would drop the event unnoticed. An instance of a class has its handlers elsewhere.
    if (Object.getPrototypeOf(handlers) === Object.prototype)
      checkEventKinds(this.connection.table, Object.keys(handlers));
    const event = this.connection.nextEvent(options?.timeout);
    const handler = (handlers as Record<string, unknown>)[event.kind];
    if (typeof handler === "function") handler.call(handlers, event.value);
    else dropEvent(this.connection.table, event);
  }

  /** Blocks until there is room to send. Call it before each one-way call, and a slow server slows the sender. */
  ready(options?: WaitOptions): void {
    checkWaitOptions(options);
    this.connection.blockUntilReady(options?.timeout);
  }

  /** Closes the channel. */
  close(): void {
    this.connection.close();
  }

  /** Ends the client and gives the end back, with its unread events. Refused while a late reply is still to come. */
  unbind(): ClientEnd<P> {
    return clientEndAt(this.connection.unbind(), this.connection.path);
  }
}

/**
 * Takes over `clientEnd` and gives a blocking client.
 *
 * @throws A `ZxError` if `clientEnd` is not an open client end.
 * @example
 * using echo = bindSyncClient(Echo, clientEnd);
 * const { response } = echo.echoString({ value: "hello" });
 */
export function bindSyncClient<P extends Protocol>(protocol: P, clientEnd: NoInfer<ClientEnd<P>>): SyncClient<P> {
  const table = methodTable(protocol);
  const connection = new SyncConnection(table, takeChannel(clientEnd, "client"), clientEnd.path);
  return new (clientClass(table))(new SyncClientControls(connection)) as unknown as SyncClient<P>;
}
