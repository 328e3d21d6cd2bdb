// Gives each call to the first free worker, and keeps the others in order until one is free.
import type { Loop } from "../../async-loop/index.js";
import {
  type Caller,
  type CallOptions,
  EventHub,
  type Failure,
  FidlError,
  failOneWay,
  type MethodEntry,
  type MethodTable,
  refuseOptions,
  type Teardown,
  voluntary,
} from "../../binding/index.js";
import { now, Status } from "../../channel/index.js";
import { refuseCall } from "../client/closable-client.js";
import { startTimeLimit } from "../host/time-limit.js";
import { CallQueue } from "./call-queue.js";
import type { PoolSettings } from "./options.js";
import type { PoolWorker } from "./pool-worker.js";
import { QueuedCall } from "./queued-call.js";
import { WorkerSet, type WorkerSetOwner } from "./worker-set.js";

const CLOSED: Teardown = /* @__PURE__ */ voluntary("the pool was closed");

export class Pool implements Caller, WorkerSetOwner {
  readonly settings: PoolSettings;
  readonly table: MethodTable;
  readonly loop: Loop;
  readonly hub: EventHub;
  readonly workerSet: WorkerSet;
  /** Resolves when the pool has closed and its workers have ended. */
  readonly closed: Promise<void>;
  isClosing = false;
  private hasEnded = false;
  readonly queue: CallQueue;
  private isDispatching = false;
  /** Those who wait in `ready`. */
  private readonly senders: ((outcome?: Promise<never>) => void)[] = [];
  /** Each sender that `ready` has let go may make one call, even if others have filled the queue meanwhile. */
  private permits = 0;
  private resolveClosed: ((ended: Promise<void>) => void) | undefined;
  private cancelDrainTimeout: (() => void) | undefined;

  constructor(settings: PoolSettings) {
    this.settings = settings;
    this.table = settings.table;
    this.loop = settings.loop;
    this.hub = new EventHub(this);
    this.queue = new CallQueue(settings.loop, () => this.changed());
    this.workerSet = new WorkerSet(settings, this);
    this.closed = new Promise((resolve) => {
      this.resolveClosed = resolve;
    });
    this.workerSet.grow();
  }

  call(method: MethodEntry, request: unknown, options: CallOptions | undefined): Promise<unknown> {
    const refusal = (options == null ? undefined : refuseOptions(options)) ?? this.admit();
    if (refusal !== undefined) return refuseCall(method, request, refusal);
    const worker = this.findFree();
    const reply =
      worker?.call(method, request, options) ??
      new Promise((resolve) => {
        const call = new QueuedCall(this.table, method, request);
        call.resolve = resolve;
        this.queue.add(call, options);
      });
    this.workerSet.grow();
    return reply;
  }

  send(method: MethodEntry, request: unknown): void {
    const refusal = this.admit();
    const worker = this.findFree();
    if (refusal !== undefined) failOneWay(method, request, refusal);
    else if (worker !== undefined) worker.send(method, request);
    else this.queue.add(new QueuedCall(this.table, method, request), undefined);
    this.workerSet.grow();
  }

  whenReady(): Promise<void> {
    if (this.isClosing) return this.rejectSender();
    return new Promise((resolve) => {
      this.senders.push(resolve);
      this.releaseSenders();
    });
  }

  /** Takes no more calls, and closes the workers once the calls that it has are done. */
  close(): void {
    if (this.isClosing) return;
    this.stopTakingCalls();
    this.watchDrain(now());
    this.changed();
  }

  kill(): void {
    const killed = voluntary("the pool was killed");
    this.stopTakingCalls();
    this.end(killed, (worker) => worker.kill(killed));
  }

  changed(): void {
    // A call that cannot be written ends at once, on the stack of the loop below.
    if (this.isDispatching || this.hasEnded) return;
    const { queue, workerSet } = this;
    this.isDispatching = true;
    try {
      while (queue.first !== undefined && this.dispatch(queue.first));
    } finally {
      this.isDispatching = false;
    }
    workerSet.grow();
    if (this.senders.length > 0) this.releaseSenders();
    if (this.isClosing && this.isDrained()) this.end(CLOSED, (worker) => worker.end(CLOSED));
  }

  cannotStart(teardown: Teardown): void {
    const isKnown = this.queue.size === 0 || this.queue.failAll(teardown);
    if (!isKnown && this.settings.onError === undefined)
      console.error(new FidlError(this.table.protocol.name, teardown));
  }

  /** Lets a slow iterator of events slow the workers. */
  throttle(): void {
    for (const worker of this.workerSet.workers) worker.throttle();
  }

  inOwnContext(callListeners: () => void): void {
    callListeners();
  }

  /** Sends the oldest call, unless no worker can take it. */
  private dispatch(call: QueuedCall): boolean {
    const { queue, workerSet } = this;
    const free = workerSet.findFree();
    const worker = free ?? workerSet.findQuick(call);
    if (worker === undefined) return false;
    queue.shift();
    if (free === undefined) workerSet.watchForSlowCalls();
    // Other calls can follow only one that has itself gone through the worker's gate.
    if (free === undefined || (queue.size > 0 && free.canTakeAhead(call))) worker.sendAhead(call);
    else worker.runQueued(call);
    return true;
  }

  private findFree(): PoolWorker | undefined {
    return this.queue.size === 0 ? this.workerSet.findFree() : undefined;
  }

  /** The calls that would have to wait even if every worker had started. It is negative if there is room for more. */
  private get backlog(): number {
    return this.queue.size + this.workerSet.load - this.settings.size * this.settings.concurrency;
  }

  /** Why a new call is refused, if it is. */
  private admit(): Failure | undefined {
    const { maxQueue } = this.settings;
    if (this.isClosing) return CLOSED;
    if (this.permits > 0) {
      this.permits--;
    } else if (maxQueue !== Infinity && this.backlog >= maxQueue) {
      const message = `the pool's queue is full, as its maxQueue is ${maxQueue}; await $.ready() before each call`;
      return { reason: "WRITE_FAILURE", status: Status.NO_RESOURCES, message };
    }
    return undefined;
  }

  /** Keeps a few calls waiting, so that no worker goes idle while its next call is being prepared. */
  private releaseSenders(): void {
    const { maxQueue, size } = this.settings;
    const room = (maxQueue === Infinity ? size : maxQueue) - this.backlog;
    // A permit that was never used must not hold senders up for good.
    if (this.queue.size + this.workerSet.load === 0) this.permits = Math.min(this.permits, room - 1);
    for (const resolve of this.senders.splice(0, Math.max(0, room - this.permits))) {
      this.permits++;
      resolve();
    }
  }

  private rejectSender(): Promise<never> {
    return Promise.reject(new FidlError(this.table.protocol.name, CLOSED));
  }

  private stopTakingCalls(): void {
    this.isClosing = true;
    for (const resolve of this.senders.splice(0)) resolve(this.rejectSender());
  }

  private isDrained(): boolean {
    return this.queue.size === 0 && !this.workerSet.workers.some((worker) => worker.isAwaitedByCallers);
  }

  private watchDrain(lastProgress: number): void {
    const { drainTimeout } = this.settings;
    const check = (): void => {
      const latest = Math.max(lastProgress, ...this.workerSet.workers.map((worker) => worker.idleSince));
      if (latest > lastProgress) {
        this.watchDrain(latest);
        return;
      }
      const late = voluntary(`the pool was closed, and no call ended within its drainTimeout of ${drainTimeout} ms`);
      this.end(late, (worker) => {
        worker.timeToFinish = 0;
        worker.end(late);
      });
    };
    this.cancelDrainTimeout = startTimeLimit(check, Math.max(0, lastProgress + drainTimeout - now()), false);
  }

  private end(teardown: Teardown, endWorker: (worker: PoolWorker) => void): void {
    this.hasEnded = true;
    this.cancelDrainTimeout?.();
    this.resolveClosed?.(this.workerSet.endAll(endWorker));
    // Only now, since a worker that ends gives back the calls that it had not started.
    this.queue.failAll(teardown);
    this.hub.end(teardown);
    this.hub.clear();
  }
}
