// Which workers a pool has: it starts them as they are needed, backs off when they cannot start, and closes idle ones.
import { type EventHub, failureFrom, isPeerClose, type Teardown } from "../../binding/index.js";
import { now, Status, type ZxError } from "../../channel/index.js";
import { startTimeLimit } from "../host/time-limit.js";
import type { CallQueue } from "./call-queue.js";
import type { PoolSettings } from "./options.js";
import { PoolWorker, type PoolWorkerOwner } from "./pool-worker.js";
import type { QueuedCall } from "./queued-call.js";

/** After this many failed starts in a row, the calls that wait are told. */
const START_ATTEMPTS = 3;
const FIRST_BACK_OFF_MS = 50;
const MAX_BACK_OFF_MS = 1000;
const SLOW_CALL_MS = 10;
const MIN_IDLE_CHECK_MS = 20;

export interface WorkerSetOwner extends Omit<PoolWorkerOwner, "workerEnded"> {
  /** No worker is left, and none can be started. */
  cannotStart(teardown: Teardown): void;
}

export class WorkerSet implements PoolWorkerOwner {
  /** Those that are starting or serving, the oldest first. */
  readonly workers: PoolWorker[] = [];
  /** These also include the workers that have been closed and are still finishing. */
  private readonly running = new Set<PoolWorker>();
  private readonly settings: PoolSettings;
  private readonly owner: WorkerSetOwner;
  /** The failed starts since a new worker last got as far as a call. */
  private failures = 0;
  /** The worker that was started after the last failure. No other is started until it has got a call. */
  private trial: PoolWorker | undefined;
  private isWatchingCalls = false;
  private cancelBackOff: (() => void) | undefined;
  private cancelIdleCheck: (() => void) | undefined;

  constructor(settings: PoolSettings, owner: WorkerSetOwner) {
    this.settings = settings;
    this.owner = owner;
  }

  get hub(): EventHub {
    return this.owner.hub;
  }

  get queue(): CallQueue {
    return this.owner.queue;
  }

  get isClosing(): boolean {
    return this.owner.isClosing;
  }

  /** The calls that the workers have. */
  get load(): number {
    let load = 0;
    for (const worker of this.workers) load += worker.load;
    return load;
  }

  /** The free worker with the fewest calls. Among equals it is the oldest, so that spare workers stay idle and go. */
  findFree(): PoolWorker | undefined {
    let best: PoolWorker | undefined;
    for (const worker of this.workers) {
      if (!worker.isFree) continue;
      if (worker.load === 0) return worker;
      if (best === undefined || worker.load < best.load) best = worker;
    }
    return best;
  }

  /** The worker with the fewest calls among those that the call may be sent ahead to. */
  findQuick(call: QueuedCall): PoolWorker | undefined {
    let best: PoolWorker | undefined;
    for (const worker of this.workers) {
      if ((best === undefined || worker.load < best.load) && worker.canTakeAhead(call)) best = worker;
    }
    return best;
  }

  /** From now until no call is ahead, takes calls back from a worker whose running call proves slow. */
  watchForSlowCalls(): void {
    if (this.isWatchingCalls) return;
    this.isWatchingCalls = true;
    startTimeLimit(() => this.takeBackFromSlowWorkers(), SLOW_CALL_MS, false);
  }

  /** Starts workers until each call can have its own, or the pool is full. */
  grow(): void {
    const { workers, settings, owner } = this;
    if (workers.length >= settings.size || this.cancelBackOff !== undefined) return;
    if (this.trial !== undefined && this.trial.callCount > 0) this.forgetFailures();
    // A pool whose workers cannot start tries again only when it is called.
    const minSize = this.failures >= START_ATTEMPTS || owner.isClosing ? 0 : settings.minSize;
    const demand = owner.isClosing && owner.queue.size === 0 ? 0 : this.load + owner.queue.size;
    const wanted = Math.min(settings.size, Math.max(minSize, demand));
    while (workers.length < wanted && this.trial === undefined && this.cancelBackOff === undefined) this.start();
  }

  /** Ends every worker, and resolves when they have ended. */
  async endAll(end: (worker: PoolWorker) => void): Promise<void> {
    this.cancelBackOff?.();
    this.cancelIdleCheck?.();
    const running = [...this.running];
    for (const worker of running) end(worker);
    await Promise.all(running.map(({ worker }) => worker.ended));
  }

  changed(): void {
    this.owner.changed();
  }

  workerEnded(worker: PoolWorker, teardown: Teardown): void {
    this.workers.splice(this.workers.indexOf(worker), 1);
    const isTrial = worker === this.trial;
    if (isTrial) this.trial = undefined;
    if (worker.callCount > 0) {
      if (isTrial) this.forgetFailures();
    } else if (isPeerClose(teardown)) {
      // The calls that wait hear of it if it goes on.
      worker.worker.isFailureKnown = this.owner.queue.size > 0 && !this.workers.some(({ isServing }) => isServing);
      // Workers that were started together count as one attempt.
      this.startFailed(teardown, isTrial || this.failures === 0);
    }
    this.owner.changed();
  }

  private start(): void {
    let worker: PoolWorker;
    try {
      worker = new PoolWorker(this.settings, this);
    } catch (error) {
      const failure = { ...failureFrom("PEER_CLOSED", "start a worker", error), cause: error };
      this.startFailed(failure, true);
      return;
    }
    this.workers.push(worker);
    this.running.add(worker);
    worker.worker.ended.then(() => this.running.delete(worker));
    if (this.failures > 0) this.trial = worker;
    if (this.cancelIdleCheck === undefined) this.checkIdleAfter(this.settings.idleTimeout);
  }

  private startFailed(teardown: Teardown, isNewAttempt: boolean): void {
    // A start that has timed out has taken long enough.
    const hasTimedOut = (teardown.cause as Partial<ZxError> | undefined)?.status === Status.TIMED_OUT;
    if (isNewAttempt) this.failures = Math.max(this.failures + 1, hasTimedOut ? START_ATTEMPTS : 0);
    if (this.failures >= START_ATTEMPTS && this.workers.length === 0) this.owner.cannotStart(teardown);
    if (!isNewAttempt) return;
    const tryAgain = (): void => {
      this.cancelBackOff = undefined;
      this.owner.changed();
    };
    const delay = Math.min(MAX_BACK_OFF_MS, FIRST_BACK_OFF_MS * 2 ** (this.failures - 1));
    this.cancelBackOff?.();
    this.cancelBackOff = startTimeLimit(tryAgain, delay, false);
  }

  private forgetFailures(): void {
    this.failures = 0;
    this.trial = undefined;
  }

  private takeBackFromSlowWorkers(): void {
    this.isWatchingCalls = false;
    for (const worker of [...this.workers]) {
      const { ahead } = worker;
      if (ahead === undefined || ahead.size <= 1) continue;
      if (now() - ahead.lastProgress >= SLOW_CALL_MS) worker.takeBack();
      else this.watchForSlowCalls();
    }
    this.owner.changed();
  }

  private checkIdleAfter(delay: number): void {
    this.cancelIdleCheck = startTimeLimit(() => this.closeIdleWorkers(), Math.max(delay, MIN_IDLE_CHECK_MS), false);
  }

  private closeIdleWorkers(): void {
    const { idleTimeout, minSize } = this.settings;
    let nextCheck = idleTimeout;
    for (const worker of [...this.workers].reverse()) {
      if (!worker.isServing || worker.load > 0 || this.workers.length <= minSize) continue;
      const timeLeft = worker.idleSince + idleTimeout - now();
      if (timeLeft <= 0) worker.close();
      else nextCheck = Math.min(nextCheck, timeLeft);
    }
    if (this.workers.length > minSize) this.checkIdleAfter(nextCheck);
    else this.cancelIdleCheck = undefined;
  }
}
