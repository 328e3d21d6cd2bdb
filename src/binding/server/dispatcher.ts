import type { Loop } from "../../async-loop/index.js";
import type { Channel } from "../../channel/index.js";
import { closeHandlesOf } from "../../wire/index.js";
import type { FidlError, Teardown } from "../common/errors.js";
import type { ExtendedCall } from "../common/extension.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import type { UnknownMethod } from "../common/types.js";
import { ServerConnection } from "./server-connection.js";

/** The binding that a dispatcher reports to. */
export interface DispatcherOwner {
  connectionEnded(teardown: Teardown): void;
  /** `isForCaller` is true if the error has gone to the caller, or the caller has given up. */
  serverFailed(error: FidlError, isForCaller: boolean): void;
  unknownMethodCalled(call: UnknownMethod): void;
}

type HandlerTable = Record<string, ((request: unknown, context: LazyContext) => unknown) | undefined>;

const NO_HANDLERS: HandlerTable = {};
/** More blocking calls than this are never nested on one connection in practice. */
const MAX_BLOCKED_CALLS = 64;

/** The HandlerContext of a connection, or of one extended call. Its members are made on first use, to keep it small. */
class LazyContext {
  private readonly connection: ServerConnection;
  private readonly call: ExtendedCall | undefined;

  constructor(connection: ServerConnection, call: ExtendedCall | undefined) {
    this.connection = connection;
    this.call = call;
  }

  get events(): object {
    return this.connection.events;
  }

  get signal(): AbortSignal {
    return (this.call ?? this.connection).signal;
  }

  get connectionSignal(): AbortSignal {
    return this.connection.signal;
  }

  get ready(): () => Promise<void> {
    return () => this.connection.whenReady();
  }

  get close(): (epitaph?: number) => void {
    return (epitaph) => this.connection.close(epitaph);
  }
}

/** Calls the methods of a server object for the requests on one channel, and sends back what they return. */
export class Dispatcher extends ServerConnection {
  private handlers: HandlerTable;
  /** Undefined once the connection and all its handlers have ended. */
  private owner: DispatcherOwner | undefined;
  private readonly context = new LazyContext(this, undefined);
  private readonly concurrency: number | undefined;
  /** The number of handlers that have not ended. */
  running = 0;
  /** Called once for each request, after its handler has ended and any reply has been sent. */
  onHandlerEnded: ((isTwoWay: boolean) => void) | undefined = undefined;
  /** The txids of blocking calls whose handlers have returned a promise. */
  private promisedToBlocked: Set<number> | undefined = undefined;

  constructor(
    table: MethodTable,
    channel: Channel,
    loop: Loop,
    server: object,
    owner: DispatcherOwner,
    concurrency: number | undefined,
  ) {
    super(table, channel, loop);
    this.handlers = server as HandlerTable;
    this.owner = owner;
    this.concurrency = concurrency;
  }

  override deadlockReason(txid: number): string | undefined {
    if (this.promisedToBlocked?.has(txid)) {
      return (
        "its handler returned a promise, which cannot settle while this thread is blocked. " +
        "Make the handler synchronous, serve it on another thread, or use an asynchronous client"
      );
    }
    if (this.loop.isDispatching) {
      return (
        "its server is bound to a loop that is busy with the code that made this call. Bind the server to a loop " +
        "of its own (`{ loop: new Loop({ autoRun: true }) }`) or on another thread, or use an asynchronous client"
      );
    }
    if (!this.isFull) return undefined;
    return (
      "its server is at its concurrency limit, with promises that cannot settle while this thread is blocked. " +
      "Serve it on another thread, or use an asynchronous client"
    );
  }

  protected dispatch(method: MethodEntry, request: unknown, txid: number, call: ExtendedCall | undefined): void {
    let response: unknown;
    this.running++;
    try {
      const handler = this.handlers[method.key];
      if (typeof handler !== "function" || handler === method.builtIn) {
        throw new TypeError(`the server has no method ${method.key}; add it to the server, in exactly this spelling`);
      }
      response = handler.call(this.handlers, request, call ? new LazyContext(this, call) : this.context);
      if (typeof (response as PromiseLike<unknown> | undefined)?.then === "function") {
        // The request is needed only to close its handles, so one that can have none is not kept alive.
        this.replyLater(method, method.payload?.resource && request, txid, call, response as PromiseLike<unknown>);
        return;
      }
    } catch (error) {
      closeHandlesOf(method.payload, request);
      this.handlerFailed(method, call, error);
      this.handlerEnded(txid);
      return;
    }
    if (txid !== 0) this.reply(method, txid, call, response);
    this.handlerEnded(txid);
  }

  protected dispatchUnknown(call: UnknownMethod): void {
    if (!call.isTwoWay) this.onHandlerEnded?.(false);
    this.owner?.unknownMethodCalled(call);
  }

  protected override report(error: FidlError, isForCaller: boolean): void {
    this.notify(() => this.owner?.serverFailed(error, isForCaller));
  }

  protected ended(teardown: Teardown): void {
    this.handlers = NO_HANDLERS;
    this.notify(() => this.owner?.connectionEnded(teardown));
    if (this.running === 0) this.owner = undefined;
  }

  /** What a listener throws goes to the loop, so that it does not cut short a `close` or `unbind`. */
  private notify(callListeners: () => void): void {
    try {
      this.inOwnContext(callListeners);
    } catch (error) {
      this.loop.report(error);
    }
  }

  private get isFull(): boolean {
    return this.concurrency !== undefined && this.running >= this.concurrency;
  }

  private replyLater(
    method: MethodEntry,
    request: unknown,
    txid: number,
    call: ExtendedCall | undefined,
    promise: PromiseLike<unknown>,
  ): void {
    Promise.resolve(promise).then(
      (response) => {
        if (txid !== 0) this.reply(method, txid, call, response);
        this.promiseSettled(txid);
      },
      (error) => {
        closeHandlesOf(method.payload, request);
        this.handlerFailed(method, call, error);
        this.promiseSettled(txid);
      },
    );
    if (txid < 0) {
      this.promisedToBlocked ??= new Set();
      this.promisedToBlocked.add(txid);
      // The oldest have long given up, and their handlers may never end.
      const [oldest] = this.promisedToBlocked;
      if (this.promisedToBlocked.size > MAX_BLOCKED_CALLS) this.promisedToBlocked.delete(oldest as number);
    }
    if (this.isFull) this.setPaused(true);
  }

  private promiseSettled(txid: number): void {
    this.promisedToBlocked?.delete(txid);
    if (this.isFull) this.setPaused(false);
    this.handlerEnded(txid);
  }

  private handlerEnded(txid: number): void {
    if (--this.running === 0 && this.teardown !== undefined) this.owner = undefined;
    this.onHandlerEnded?.(txid !== 0);
  }
}
