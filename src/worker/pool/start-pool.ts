import {
  type CallOptions,
  type ClientBase,
  type ClientMethods,
  checkEventKinds,
  type EventHandlers,
  type Listener,
  type Protocol,
  type ProtocolEvent,
} from "../../binding/index.js";
import { createClient } from "../client/closable-client.js";
import type { WorkerSource } from "../host/start-host.js";
import { type PoolOptions, toPoolSettings } from "./options.js";
import { Pool } from "./pool.js";

/** The methods of `P`, each of which runs on the first free worker of a pool. */
export type PoolClient<P extends Protocol> = ClientMethods<P, CallOptions, "async"> &
  ClientBase<PoolControls<P>> &
  AsyncDisposable;

/** The counts, the events and the lifetime of a pool. */
export class PoolControls<P extends Protocol> {
  /** @internal */
  readonly connection: Pool;

  /** @internal */
  constructor(pool: Pool) {
    this.connection = pool;
  }

  /** The most workers that the pool will have. */
  get size(): number {
    return this.connection.settings.size;
  }

  /** The number of workers that are starting or serving. */
  get workers(): number {
    return this.connection.workerSet.workers.length;
  }

  /** The number of workers that have a call. */
  get busy(): number {
    return this.connection.workerSet.workers.filter((worker) => worker.load > 0).length;
  }

  /** The number of calls that wait for a worker to be free, or to start. */
  get queued(): number {
    const { queue, workerSet } = this.connection;
    return workerSet.workers.reduce((sum, { ahead }) => sum + Math.max(0, (ahead?.size ?? 0) - 1), queue.size);
  }

  /** False once the pool has been closed. A crash of a worker does not close it. */
  get isOpen(): boolean {
    return !this.connection.isClosing;
  }

  /** Listens for an event from any worker, beginning with those of its kind that came while nobody listened. */
  on<Kind extends keyof EventHandlers<P> & string>(kind: Kind, listener: EventHandlers<P>[Kind]): this {
    return this.listen(kind, listener, "on");
  }

  /** As `on`, for one event. */
  once<Kind extends keyof EventHandlers<P> & string>(kind: Kind, listener: EventHandlers<P>[Kind]): this {
    return this.listen(kind, listener, "once");
  }

  /** Removes a listener. */
  off<Kind extends keyof EventHandlers<P> & string>(kind: Kind, listener: EventHandlers<P>[Kind]): this {
    this.connection.hub.unlisten(kind, listener as Listener);
    return this;
  }

  /** The events of all workers that have no listener, for one `for await` at a time. It ends when the pool closes. */
  events(): AsyncIterableIterator<ProtocolEvent<P>, undefined> {
    return this.connection.hub.iterate() as AsyncIterableIterator<ProtocolEvent<P>, undefined>;
  }

  /**
   * Resolves when the queue has room. Await it before each call, and slow workers slow the caller.
   *
   * @throws A `FidlError` once the pool has been closed.
   */
  ready(): Promise<void> {
    return this.connection.whenReady();
  }

  /**
   * Takes no more calls, finishes those that are running or queued, closes the workers, and resolves when they have
   * ended. It never rejects.
   */
  close(): Promise<void> {
    this.connection.close();
    return this.connection.closed;
  }

  /** Rejects every call, stops the workers wherever they are, and resolves when they have ended. */
  kill(): Promise<void> {
    this.connection.kill();
    return this.connection.closed;
  }

  private listen(kind: string, listener: unknown, how: "on" | "once"): this {
    checkEventKinds(this.connection.table, [kind]);
    this.connection.hub.listen(kind, listener as Listener, how);
    return this;
  }
}

/**
 * Gives a client whose calls each run on the first free worker of a pool. Workers start as calls need them. A worker
 * that crashes fails only the call that it was running, and is replaced. Idle workers do not keep the process alive.
 *
 * @throws A `ZxError` if an argument is wrong.
 * @example
 * await using pool = startPool(Jobs, new URL("./worker.ts", import.meta.url), { size: 4 });
 * const digests = await Promise.all(buffers.map((data) => pool.hash({ data })));
 */
export function startPool<P extends Protocol>(
  protocol: P,
  source: WorkerSource,
  options: PoolOptions = {},
): PoolClient<P> {
  const settings = toPoolSettings(protocol, source, options);
  return createClient(settings.table, new PoolControls(new Pool(settings)));
}
