import {
  checkTimeout,
  type Handle,
  now,
  pollOtherThreads,
  Status,
  type WorkSource,
  workSources,
  ZxError,
} from "../channel/index.js";
import { mustEnter } from "./async-context.js";
import { type Driver, HostDriver } from "./driver.js";
import { FifoQueue, type Job, type ReadyQueue } from "./job.js";
import { holdProcess } from "./process-hold.js";
import { SignalWait, type WaitCallback } from "./signal-wait.js";
import { type Cancellable, Task } from "./task.js";
import { TimerHeap } from "./timer-heap.js";

/** Settings for a new loop. */
export interface LoopOptions {
  /** Run whenever there is work, as the default loop does. Otherwise the loop runs only when told to. */
  autoRun?: boolean | undefined;
  /** Gets what a task, wait callback or listener throws. By default that becomes an unhandled rejection. */
  onError?: ((error: unknown) => void) | undefined;
}

let defaultLoop: Loop | undefined;
let dispatchingLoop: Loop | undefined;
let findAmbientLoop: (() => Loop | undefined) | undefined;

/** The loop whose job is innermost on the stack. */
export function activeLoop(): Loop | undefined {
  return dispatchingLoop;
}

/** Lets code that no loop is running, such as an inline component after an `await`, keep a current loop of its own. */
export function setAmbientLoopFinder(find: (() => Loop | undefined) | undefined): void {
  findAmbientLoop = find;
}

/** Makes `loop` the thread's default, and gives the one that was. */
export function swapDefaultLoop(loop: Loop | undefined): Loop | undefined {
  const previous = defaultLoop;
  defaultLoop = loop;
  return previous;
}

function checkCallback(callback: unknown): void {
  if (typeof callback !== "function") throw new ZxError(Status.INVALID_ARGS, "a loop's callback must be a function");
}

function startRun(): { done: Promise<void>; end: () => void } {
  const release = holdProcess();
  let resolveDone: () => void;
  const done = new Promise<void>((resolve) => {
    resolveDone = resolve;
  });
  const end = (): void => {
    release();
    resolveDone();
  };
  return { done, end };
}

/** A dispatcher: it runs bindings, clients, waits and tasks, one at a time, in the order they became ready. */
export class Loop implements Disposable {
  /** @internal */
  protected ready: ReadyQueue = new FifoQueue();
  /** @internal */
  protected readonly timers: TimerHeap<Task> = new TimerHeap();
  /** @internal */
  protected driver: Driver = new HostDriver(this);
  /** @internal Whether a job of this loop is on the stack. */
  isDispatching = false;
  /** @internal */
  protected readonly watchers: Set<Job> = new Set();
  private readonly autoRun: boolean;
  private readonly onError: ((error: unknown) => void) | undefined;
  /** The call of `run` that has yet to end. */
  private running: { readonly done: Promise<void>; readonly end: () => void } | undefined;
  /** @internal Set by a `quit` that no run has obeyed yet. */
  protected isQuitting = false;
  /** Set from the `quit` that ends `run` until its caller goes on. A second `quit` meanwhile means the same run. */
  private isEndingRun = false;
  private hasShutDown = false;
  /** Whether the loop is among the `workSources`, which a blocked thread runs. */
  private isListed = false;

  /** Makes a loop that runs only when told to, unless `autoRun` is set. */
  constructor({ autoRun = false, onError }: LoopOptions = {}) {
    if (onError !== undefined) checkCallback(onError);
    this.autoRun = autoRun;
    this.onError = onError;
    if (autoRun) this.driver.start();
  }

  /** The thread's own loop, which runs by itself. If it is shut down, a new one takes its place. */
  static get default(): Loop {
    if (defaultLoop === undefined || defaultLoop.hasShutDown) defaultLoop = new Loop({ autoRun: true });
    return defaultLoop;
  }

  /** The loop that is running the caller, or else the default one. New bindings and clients use it. */
  static get current(): Loop {
    return dispatchingLoop ?? findAmbientLoop?.() ?? Loop.default;
  }

  /** Whether `shutdown` has been called. */
  get isShutDown(): boolean {
    return this.hasShutDown;
  }

  /** The loop's monotonic time, in milliseconds. */
  now(): number {
    return now();
  }

  /** Runs `callback` after the work that is already ready. */
  post(callback: () => void): Cancellable {
    this.checkOpen();
    checkCallback(callback);
    // Tasks run in the order of their deadlines, and this one's is now.
    if (this.timers.first !== undefined) this.releaseDueTimers();
    const task = new Task(callback);
    this.enqueue(task);
    return task;
  }

  /** Runs `callback` once `delay` milliseconds have passed. Unlike a host timer, it also fires while a call blocks. */
  postDelayed(callback: () => void, delay: number): Cancellable {
    this.checkOpen();
    checkCallback(callback);
    checkTimeout(delay);
    const task = new Task(callback, this.now() + delay, this.removeTimer);
    this.timers.add(task);
    this.list();
    this.timersChanged();
    return task;
  }

  /** Calls back once, when `handle` asserts one of `signals`. */
  wait(handle: Handle, signals: number, callback: WaitCallback): Cancellable {
    checkCallback(callback);
    return new SignalWait(this, handle, signals, callback);
  }

  /** Runs the loop, and keeps the process alive, until `quit` or `shutdown`. */
  run(): Promise<void> {
    if (this.hasShutDown || this.takeQuit()) return Promise.resolve();
    this.isEndingRun = false;
    this.running ??= startRun();
    this.driver.start();
    this.timersChanged();
    return this.running.done;
  }

  /** Runs what is ready or due, and whatever that makes ready, without waiting. False if there was nothing. */
  runUntilIdle(): boolean {
    if (this.isDispatching) throw new ZxError(Status.BAD_STATE, "cannot run a loop from one of its own callbacks");
    this.isEndingRun = false;
    pollOtherThreads();
    let ran = false;
    const wasRunning = this.running;
    while (!this.takeQuit() && this.running === wasRunning && this.runWhileBlocked()) ran = true;
    return ran;
  }

  /**
   * Ends `run` or `runUntilIdle` after the current callback. If neither is under way, the next one returns at once.
   * Pending work stays, and the loop can be run again.
   */
  quit(): void {
    if (!this.autoRun) this.driver.stop();
    const running = this.running;
    if (running === undefined) {
      this.isQuitting ||= !this.isEndingRun;
      return;
    }
    this.running = undefined;
    this.isEndingRun = true;
    // Queued before the run ends, so that it comes before whatever awaits the run.
    Promise.resolve().then(() => {
      this.isEndingRun = false;
    });
    running.end();
  }

  /** Ends the loop for good: its bindings and clients close, its waits are cancelled and its tasks dropped. */
  shutdown(): void {
    if (this.hasShutDown) return;
    this.hasShutDown = true;
    this.quit();
    this.driver.stop();
    for (const watcher of this.watchers) this.abandon(watcher);
    for (let timer = this.timers.first; timer !== undefined; timer = this.timers.first) timer.cancel();
    for (let job = this.ready.take(); job !== null; job = this.ready.take()) this.abandon(job);
    this.unlist();
  }

  [Symbol.dispose](): void {
    this.shutdown();
  }

  /** @internal */
  enqueue(job: Job): void {
    job.isQueued = true;
    this.ready.push(job);
    if (!this.isListed) this.list();
    this.driver.wake();
  }

  /** @internal */
  addWatcher(watcher: Job): void {
    this.checkOpen();
    this.watchers.add(watcher);
  }

  /** @internal */
  removeWatcher(watcher: Job): void {
    this.watchers.delete(watcher);
  }

  /** @internal Runs one ready job. False if there was none. */
  runOne(): boolean {
    const job = this.ready.take();
    if (job === null) {
      // An idle loop leaves `workSources` so that it can be collected. The default loop stays, to spare each call that.
      if (this !== defaultLoop && this.timers.first === undefined) this.unlist();
      return false;
    }
    job.isQueued = false;
    const outer = dispatchingLoop;
    dispatchingLoop = this;
    this.isDispatching = true;
    try {
      if (mustEnter(job.asyncContext)) job.asyncContext.runInAsyncScope(job.run, job);
      else job.run();
    } catch (error) {
      this.report(error);
    } finally {
      this.isDispatching = false;
      dispatchingLoop = outer;
    }
    return true;
  }

  /** @internal */
  runWhileBlocked(): boolean {
    if (this.isDispatching) return false;
    if (this.timers.first !== undefined) this.releaseDueTimers();
    return this.runOne();
  }

  /** @internal */
  timeToNextTimer(): number {
    if (this.isDispatching) return Infinity;
    return this.ready.isEmpty ? Math.max(0, (this.timers.first?.due ?? Infinity) - this.now()) : 0;
  }

  /** @internal */
  releaseDueTimers(): void {
    const time = this.now();
    for (let timer = this.timers.first; timer !== undefined && timer.due <= time; timer = this.timers.first) {
      this.timers.remove(timer);
      this.enqueue(timer);
    }
    this.timersChanged();
  }

  /** @internal Passes on what a user's callback threw. */
  report(error: unknown): void {
    try {
      if (this.onError === undefined) throw error;
      this.onError(error);
    } catch (unhandled) {
      Promise.reject(unhandled);
    }
  }

  /** @internal */
  checkOpen(): void {
    if (this.hasShutDown) throw new ZxError(Status.BAD_STATE, "the loop has shut down");
  }

  /** @internal */
  protected timersChanged(): void {
    this.driver.setAlarm(this.timers.first?.due ?? Infinity);
  }

  /** @internal Whether a `quit` is pending, which it then no longer is. */
  protected takeQuit(): boolean {
    const wasQuitting = this.isQuitting;
    this.isQuitting = false;
    return wasQuitting;
  }

  private readonly removeTimer = (task: Task): void => {
    this.timers.remove(task);
    this.timersChanged();
  };

  private abandon(job: Job): void {
    try {
      job.abandon();
    } catch (error) {
      this.report(error);
    }
  }

  private list(): void {
    this.isListed = true;
    workSources.add(this satisfies WorkSource);
  }

  private unlist(): void {
    if (!this.isListed) return;
    this.isListed = false;
    workSources.delete(this);
  }
}
