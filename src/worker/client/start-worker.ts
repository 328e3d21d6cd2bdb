import {
  type CallOptions,
  type ClientBase,
  ClientControls,
  type ClientMethods,
  failOneWay,
  type MethodEntry,
  type Protocol,
  type Teardown,
  voluntary,
} from "../../binding/index.js";
import { now } from "../../channel/index.js";
import type { WorkerSource } from "../host/start-host.js";
import { startTimeLimit } from "../host/time-limit.js";
import { createClient, refuseCall, refuseUnbind } from "./closable-client.js";
import { toSettings, type WorkerOptions } from "./options.js";
import { WorkerConnection } from "./worker-connection.js";

/** An asynchronous client of `P` that owns its worker. */
export type WorkerClient<P extends Protocol> = ClientMethods<P, CallOptions, "async"> &
  ClientBase<WorkerControls<P>> &
  AsyncDisposable;

const CLOSED: Teardown = /* @__PURE__ */ voluntary("the worker was closed");

/** The connection to a worker that is in no pool. */
class SoleConnection extends WorkerConnection {
  /** When the worker must have finished. Undefined until it is closed. */
  deadline: number | undefined;

  override call(method: MethodEntry, request: unknown, options: CallOptions | undefined): Promise<unknown> {
    if (this.deadline === undefined) return super.call(method, request, options);
    return refuseCall(method, request, CLOSED);
  }

  override send(method: MethodEntry, request: unknown): void {
    if (this.deadline === undefined) super.send(method, request);
    else failOneWay(method, request, CLOSED);
  }

  /** Takes no more calls, and ends once those that are pending have. */
  override close(): void {
    if (this.deadline !== undefined) return;
    const timeLimit = this.timeToFinish;
    this.deadline = now() + timeLimit;
    if (!this.hasPendingCalls) {
      this.closeNow(CLOSED);
      return;
    }
    const late = voluntary(
      `the worker was closed, and the call did not end within its closeTimeout of ${timeLimit} ms`,
    );
    this.worker.ended.then(startTimeLimit(() => this.closeNow(late), timeLimit, false));
  }

  closeNow(teardown: Teardown): void {
    this.timeToFinish = Math.max(0, (this.deadline ?? 0) - now());
    this.end(teardown);
    this.hub?.clear();
  }

  protected callsSettled(): void {
    if (this.deadline !== undefined && this.teardown === undefined) this.closeNow(CLOSED);
  }
}

/** The events and the lifetime of a worker. */
export class WorkerControls<P extends Protocol> extends ClientControls<P> {
  /** @internal */
  declare readonly connection: SoleConnection;

  /** False once the worker has been closed, or has ended. */
  override get isOpen(): boolean {
    return super.isOpen && this.connection.deadline === undefined;
  }

  /**
   * Takes no more calls, lets the worker finish those that it has and run its exit hooks, and resolves when it has
   * ended. After `closeTimeout` the calls that are left reject, and the worker is stopped. It never rejects.
   */
  override close(): Promise<void> {
    this.connection.close();
    return this.connection.worker.ended;
  }

  /** Stops the worker wherever it is, and resolves when it has ended. Pending calls reject, and no exit hook runs. */
  kill(): Promise<void> {
    const { connection } = this;
    connection.closeNow(voluntary("the worker was killed"));
    connection.worker.kill();
    return connection.worker.ended;
  }

  /** Always throws, since a worker ends with its client. */
  override unbind(): never {
    return refuseUnbind();
  }
}

/**
 * Starts a worker that calls `serve`, and gives a client that can be used at once. A pending call keeps the process
 * alive, and an idle worker does not. If the worker fails to start or crashes, its calls reject with the cause.
 *
 * @throws A `ZxError` if an argument is wrong.
 * @example
 * await using jobs = startWorker(Jobs, new URL("./worker.ts", import.meta.url));
 * const { digest } = await jobs.hash({ data }, { signal });
 * @example
 * const jobs = startWorker(Jobs, () => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }));
 */
export function startWorker<P extends Protocol>(
  protocol: P,
  source: WorkerSource,
  options: WorkerOptions = {},
): WorkerClient<P> {
  const settings = toSettings(protocol, source, options);
  return createClient(settings.table, new WorkerControls(new SoleConnection(settings)));
}
