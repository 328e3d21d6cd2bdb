import type { Loop } from "../../async-loop/index.js";
import { type Channel, Status } from "../../channel/index.js";
import { closeHandlesIn } from "../../wire/index.js";
import { FidlError, messageOf, type Teardown } from "../common/errors.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import type { UnknownMethod } from "../common/types.js";
import { ServerConnection } from "./server-connection.js";

/** Whoever hears what becomes of a dispatcher. */
export interface DispatcherOwner {
  connectionEnded(teardown: Teardown): void;
  serverFailed(error: FidlError): void;
  unknownMethodCalled(call: UnknownMethod): void;
}

type Handlers = Record<string, ((request: unknown, context: HandlerContext) => unknown) | undefined>;

/** The ServerContext of one connection. Its members are made on first use, so an idle connection stays small. */
class HandlerContext {
  private readonly connection: ServerConnection;

  constructor(connection: ServerConnection) {
    this.connection = connection;
  }

  get events(): object {
    return this.connection.events;
  }

  get signal(): AbortSignal {
    return this.connection.signal;
  }

  get close(): (epitaph?: number) => void {
    return (epitaph) => this.connection.close(epitaph);
  }
}

/** Calls the methods of a server object for the requests on one channel, and sends back what they return. */
export class Dispatcher extends ServerConnection {
  private readonly handlers: Handlers;
  private readonly owner: DispatcherOwner;
  private readonly context = new HandlerContext(this);
  private readonly concurrency: number;
  private running = 0;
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
    this.handlers = server as Handlers;
    this.owner = owner;
    this.concurrency = concurrency ?? Infinity;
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

  protected dispatch(method: MethodEntry, request: unknown, txid: number): void {
    let response: unknown;
    try {
      const handler = this.handlers[method.key];
      if (typeof handler !== "function" || handler === method.builtIn) {
        throw new TypeError(`the server has no method ${method.key}; add it to the server, in exactly this spelling`);
      }
      response = handler.call(this.handlers, request, this.context);
      if (typeof (response as PromiseLike<unknown> | undefined)?.then === "function") {
        this.replyLater(method, request, txid, response as PromiseLike<unknown>);
        return;
      }
    } catch (error) {
      this.handlerFailed(method, request, error);
      return;
    }
    if (txid !== 0) this.reply(method, txid, response);
  }

  protected dispatchUnknown(call: UnknownMethod): void {
    this.owner.unknownMethodCalled(call);
  }

  protected ended(teardown: Teardown, fault: FidlError | undefined): void {
    if (fault !== undefined) this.tell(() => this.owner.serverFailed(fault));
    this.tell(() => this.owner.connectionEnded(teardown));
  }

  /** What a listener throws goes to the loop, and does not cut short the `close` or `unbind` that it hears of. */
  private tell(announce: () => void): void {
    try {
      announce();
    } catch (error) {
      this.loop.report(error);
    }
  }

  private get isFull(): boolean {
    return this.running >= this.concurrency;
  }

  private replyLater(method: MethodEntry, request: unknown, txid: number, promise: PromiseLike<unknown>): void {
    if (txid < 0) {
      this.promisedToBlocked ??= new Set();
      this.promisedToBlocked.add(txid);
    }
    const answered = Promise.resolve(promise).then(
      (response) => {
        this.promisedToBlocked?.delete(txid);
        if (txid !== 0) this.reply(method, txid, response);
      },
      (error) => this.handlerFailed(method, request, error),
    );
    if (this.concurrency === Infinity) return;
    this.running++;
    answered.then(() => {
      this.running--;
      this.setPaused(this.isFull);
    });
    this.setPaused(this.isFull);
  }

  private handlerFailed(method: MethodEntry, request: unknown, error: unknown): void {
    closeHandlesIn(request);
    if (this.isAbort(error)) return;
    const teardown: Teardown = {
      reason: "HANDLER_FAILURE",
      status: Status.INTERNAL,
      epitaph: Status.INTERNAL,
      message: `the handler failed: ${messageOf(error)}`,
      cause: error,
    };
    const fault = new FidlError(method.fullName, teardown);
    if (this.teardown === undefined) this.end(teardown, fault);
    else this.tell(() => this.owner.serverFailed(fault));
  }
}
