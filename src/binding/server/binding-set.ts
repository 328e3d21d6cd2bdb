import { EventEmitter } from "eventemitter3";
import { MAX_MESSAGE_BYTES, Status, ZxError } from "../../channel/index.js";
import type { ServerEnd } from "../common/endpoints.js";
import { FidlError, type Teardown } from "../common/errors.js";
import { checkEpitaph, describeSendError, encodeFor } from "../common/message.js";
import { type MethodEntry, type MethodTable, methodTable } from "../common/method-table.js";
import type { Protocol } from "../common/protocol.js";
import type { EventSender, Handlers, UnknownMethod } from "../common/types.js";
import { Binding, type BindingOptions, checkServer } from "./binding.js";
import { makeEventSender } from "./event-sender.js";

/** What a binding set tells its listeners: the events of its bindings, and one of its own. */
export interface BindingSetEvents<P extends Protocol> {
  /** One of the connections has ended. */
  close: (teardown: Teardown, binding: Binding<P>) => void;
  /** A handler failed, or its reply could not be sent. */
  error: (error: FidlError, binding: Binding<P>) => void;
  /** A flexible call came that the protocol does not have. It is already answered. */
  unknownMethod: (call: UnknownMethod, binding: Binding<P>) => void;
  /** The last binding has closed. */
  empty: () => void;
}

/** A binding that reports to its set directly, which spares each connection three listeners. */
class Member<P extends Protocol> extends Binding<P> {
  private readonly set: BindingSet<P>;

  constructor(set: BindingSet<P>, protocol: P, server: Handlers<P>, options: BindingOptions) {
    super(protocol, server, options);
    this.set = set;
  }

  override bind(serverEnd: ServerEnd<P>): this {
    super.bind(serverEnd);
    this.set.bindings.add(this);
    return this;
  }

  override connectionEnded(teardown: Teardown): void {
    this.set.bindings.delete(this);
    const wasLast = this.set.size === 0;
    try {
      super.connectionEnded(teardown);
    } finally {
      this.set.emit("close", teardown, this);
      if (wasLast && this.set.size === 0) this.set.emit("empty");
    }
  }

  override serverFailed(error: FidlError, isForCaller: boolean): void {
    if (this.set.emit("error", error, this)) this.emit("error", error);
    else super.serverFailed(error, isForCaller);
  }

  override unknownMethodCalled(call: UnknownMethod): void {
    super.unknownMethodCalled(call);
    this.set.emit("unknownMethod", call, this);
  }
}

/**
 * Serves any number of channels with one server. A binding leaves the set when its connection ends.
 *
 * @example
 * using connections = new BindingSet(Echo, server);
 * connections.add(serverEnd);
 * connections.broadcast.onString({ response: "to every client" });
 */
export class BindingSet<P extends Protocol> extends EventEmitter<BindingSetEvents<P>> implements Disposable {
  /** @internal */
  readonly bindings: Set<Binding<P>> = new Set();
  /** Sends each event to every client. A client that is too far behind is closed; see `ready`. Handles are refused. */
  readonly broadcast: EventSender<P>;
  private readonly protocol: P;
  private readonly server: Handlers<P>;
  private readonly options: BindingOptions;
  /** The bindings whose queues a broadcast found full, until they are closed. */
  private readonly overrun = new Map<Binding<P>, () => void>();
  private isClosing = false;

  /** Makes an empty set, whose connections call `server` unless `add` is given another. */
  constructor(protocol: P, server: NoInfer<Handlers<P>>, options: BindingOptions = {}) {
    super();
    const sender = makeEventSender(methodTable(protocol), (event, payload) => this.sendToAll(event, payload));
    checkServer(protocol, server, options);
    this.broadcast = sender as EventSender<P>;
    this.protocol = protocol;
    this.server = server;
    this.options = options;
  }

  /** The number of open connections. */
  get size(): number {
    return this.bindings.size;
  }

  /** Serves one more channel, with the set's server or one of its own. */
  add(serverEnd: ServerEnd<P>, server: Handlers<P> = this.server): Binding<P> {
    return new Member(this, this.protocol, server, this.options).bind(serverEnd);
  }

  /** Resolves when every client has room or has gone. Await it before each broadcast, to lose no client. */
  async ready(): Promise<void> {
    await Promise.allSettled([...this.bindings].map((binding) => binding.ready()));
  }

  /** Closes every connection, first telling the clients why if a status is given. More can be added afterwards. */
  close(epitaph?: number): void {
    if (epitaph !== undefined) checkEpitaph(epitaph);
    // A listener that closes the set again would nest once for each connection.
    if (this.isClosing) return;
    this.isClosing = true;
    try {
      for (const binding of [...this.bindings]) binding.close(epitaph);
    } finally {
      this.isClosing = false;
    }
  }

  [Symbol.iterator](): Iterator<Binding<P>> {
    return this.bindings.values();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  private sendToAll(event: MethodEntry, payload: unknown): void {
    checkBroadcast(methodTable(this.protocol), event, payload);
    const isNested = this.overrun.size > 0;
    for (const binding of [...this.bindings]) {
      const { connection } = binding;
      const failure = this.overrun.has(binding) ? undefined : connection?.sendEvent(event, payload);
      if (failure === undefined) continue;
      this.overrun.set(binding, () => connection?.end(failure, new FidlError(event.fullName, failure)));
    }
    // Listeners run last and never nested: what they broadcast must reach every client after this event.
    if (isNested) return;
    for (const [binding, end] of this.overrun) {
      end();
      this.overrun.delete(binding);
    }
  }
}

/** Refuses a bad event before any client gets it, so that the sender sees the error and no connection ends. */
function checkBroadcast(table: MethodTable, event: MethodEntry, payload: unknown): void {
  let length = 0;
  try {
    const packet = encodeFor(table, event, 0, event.payload, payload, undefined);
    // The VMO of a large message is not one of the event's own handles.
    const hasHandles = (packet.dispositions?.length ?? 0) > (packet.extraCost > 0 ? 1 : 0);
    length = packet.length;
    packet.discard();
    if (hasHandles) {
      throw new ZxError(Status.NOT_SUPPORTED, "a handle can go to one client only: send to each binding of the set");
    }
    if (length > MAX_MESSAGE_BYTES) {
      throw new ZxError(Status.OUT_OF_RANGE, `its ${length} bytes exceed a channel's limit`);
    }
  } catch (error) {
    const failure = describeSendError("ENCODE_FAILURE", "broadcast the event", error, table.extension, length);
    throw new FidlError(event.fullName, failure);
  }
}
