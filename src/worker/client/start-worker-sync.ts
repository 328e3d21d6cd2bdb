import {
  type ClientBase,
  type ClientMethods,
  type MethodEntry,
  type Protocol,
  SyncClientControls,
  SyncConnection,
} from "../../binding/index.js";
import { Status, type WaitOptions, ZxError } from "../../channel/index.js";
import { nodeHosts } from "../host/hooks.js";
import { createClient, refuseUnbind } from "./closable-client.js";
import { ManagedWorker } from "./managed-worker.js";
import { toSettings, type WorkerOptions, type WorkerSettings } from "./options.js";

/** A blocking client of `P` that owns its worker. */
export type SyncWorkerClient<P extends Protocol> = ClientMethods<P, WaitOptions, "sync"> &
  ClientBase<SyncWorkerControls<P>> &
  AsyncDisposable;

class SyncWorkerConnection extends SyncConnection {
  readonly worker: ManagedWorker;

  constructor(settings: WorkerSettings) {
    const worker = new ManagedWorker(settings);
    super(settings.table, worker.channel, undefined);
    this.worker = worker;
    nodeHosts?.exemptFromDeadlock(worker.channel);
  }

  override call(method: MethodEntry, request: unknown, options: WaitOptions | undefined): unknown {
    try {
      return super.call(method, request, options);
    } catch (error) {
      if (this.teardown !== undefined) {
        this.worker.isFailureKnown = true;
        this.worker.stop();
      }
      throw error;
    }
  }

  override send(method: MethodEntry, request: unknown): void {
    super.send(method, request);
    if (this.teardown === undefined) this.worker.countOneWayCall();
  }
}

/** The events and the lifetime of a worker with a blocking client. */
export class SyncWorkerControls<P extends Protocol> extends SyncClientControls<P> {
  /** @internal */
  declare readonly connection: SyncWorkerConnection;

  /** Lets the worker finish and run its exit hooks, for at most `closeTimeout`. It does not block, and never rejects. */
  override close(): Promise<void> {
    const { connection } = this;
    connection.close();
    connection.worker.stop();
    return connection.worker.ended;
  }

  /** Stops the worker wherever it is, and resolves when it has ended. No exit hook runs. */
  kill(): Promise<void> {
    const ended = this.close();
    this.connection.worker.kill();
    return ended;
  }

  /** Always throws, since a worker ends with its client. */
  override unbind(): never {
    return refuseUnbind();
  }
}

/**
 * Starts a thread that calls `serve`, and gives a blocking client of it. The handlers may be asynchronous, so
 * synchronous code can use this to wait for promises. An idle worker does not keep the process alive.
 *
 * @throws A `ZxError` if an argument is wrong, or if there are no threads over shared memory, as in a browser.
 * @example
 * const words = startWorkerSync(Words, new URL("./worker.js", import.meta.url));
 * const { isKnown } = words.check({ word: "zirconia" });
 */
export function startWorkerSync<P extends Protocol>(
  protocol: P,
  module: URL | string,
  options: Omit<WorkerOptions, "startTimeout"> = {},
): SyncWorkerClient<P> {
  if (typeof module === "function" || nodeHosts === undefined) {
    const cure =
      nodeHosts === undefined ? "use" : "give the URL of the worker's module, which starts such a thread, or use";
    throw new ZxError(
      Status.NOT_SUPPORTED,
      "a blocking call needs a thread of Node over shared memory, since messages from any other worker cannot arrive " +
        `while the caller is blocked; ${cure} startWorker and await its calls`,
    );
  }
  const settings = toSettings(protocol, module, options);
  return createClient(settings.table, new SyncWorkerControls(new SyncWorkerConnection(settings)));
}
