// Starts, stops and destroys the instances of one realm.
import { EventEmitter } from "eventemitter3";
import PQueue from "p-queue";
import { Status, startTimer, ZxError } from "../../channel/index.js";
import type { Opening } from "../../svc/index.js";
import { quote } from "../../text/index.js";
import { checkDynamicChild, type DynamicChild, declarationsOf } from "../manifest/index.js";
import { shutdownOrder } from "../routing/index.js";
import type { ComponentExit } from "../runner/index.js";
import type { Instance } from "./instance.js";
import type { Launcher } from "./launcher.js";
import type { RealmLog } from "./log.js";
import type { Run } from "./run.js";

interface LifecycleEvents {
  create: (instance: Instance) => void;
  start: (instance: Instance) => void;
  stop: (instance: Instance, exit: ComponentExit) => void;
  destroy: (instance: Instance) => void;
}

interface State {
  /** Orders the actions on one instance. */
  queue?: PQueue;
  run?: Run | undefined;
  lastExit?: ComponentExit;
  /** Set from the moment that the destruction is asked for. */
  destruction?: Promise<void>;
  isDestroyed?: boolean;
}

export class Lifecycle extends EventEmitter<LifecycleEvents> {
  private readonly launcher: Launcher;
  private readonly log: RealmLog;
  private readonly stopTimeout: number;
  private readonly states = new WeakMap<Instance, State>();
  /** Runs whose handles have yet to close. */
  private readonly closingRuns = new Set<Promise<void>>();

  constructor(launcher: Launcher, log: RealmLog, stopTimeout: number) {
    super();
    this.launcher = launcher;
    this.log = log;
    this.stopTimeout = stopTimeout;
  }

  stateOf(instance: Instance): Readonly<State> {
    return this.state(instance);
  }

  /**
   * The instance's run, which is started if need be. This is synchronous unless another action is under way, so that
   * a server can start while its client blocks the thread. Throws, or rejects, if it cannot be started.
   */
  start(instance: Instance): Run | Promise<Run> {
    this.launcher.pollThreads();
    const { run, queue } = this.state(instance);
    if (run && !run.isStopping) return run;
    if (!queue || queue.size + queue.pending === 0) return this.startTree(instance);
    // A destruction in the queue may be waiting for the very client that asks.
    this.checkAlive(instance);
    return queue.add(() => this.startTree(instance));
  }

  /** As `start`, with callbacks, which are called at once unless another action is under way. */
  withRun(instance: Instance, use: (run: Run) => Opening, failed: (error: Error) => void): Opening {
    try {
      const run = this.start(instance);
      return run instanceof Promise ? run.then(use).catch(failed) : use(run);
    } catch (error) {
      return failed(error as Error);
    }
  }

  /** Stops an instance and all below it, clients first. Its dynamic children are destroyed. */
  stop(instance: Instance): Promise<void> {
    return this.enqueue(instance, () => this.stopTree(instance, false));
  }

  /** As `stop`, but the instances can never start again. */
  destroy(instance: Instance): Promise<void> {
    const state = this.state(instance);
    state.destruction ??= this.enqueue(instance, async () => {
      await this.stopTree(instance, true);
      state.isDestroyed = true;
      if (instance.collection !== undefined) instance.parent?.removeChild(instance);
      this.emit("destroy", instance);
    });
    return state.destruction;
  }

  /** Resolves once every run that has ended has let go of its thread and handles. */
  async settled(): Promise<void> {
    await Promise.all(this.closingRuns);
  }

  /** Adds a child to a collection, and says whether it is meant to start at once. */
  createChild(parent: Instance, collection: string, request: DynamicChild): { child: Instance; isEager: boolean } {
    this.checkAlive(parent);
    const offers = checkDynamicChild(parent.manifest(), collection, request);
    const name = `${collection}:${request.name}`;
    if (parent.child(name)) throw new ZxError(Status.ALREADY_EXISTS, `${parent.label} already has a child "${name}"`);
    const absent = offers.find(({ source }) => source.base.includes(":") && !parent.child(source.base.slice(1)));
    if (absent) throw new ZxError(Status.INVALID_ARGS, `there is no ${quote(absent.source.base)} to offer from`);
    const child = parent.addChild(name, request.url, offers);
    child.configOverrides = request.config;
    this.emit("create", child);
    return { child, isEager: request.startup === "eager" || child.collectionEntry?.durability === "single_run" };
  }

  private startTree(top: Instance): Run {
    const running = this.state(top).run;
    if (running) return running;
    const run = this.startOne(top);
    const eager = top.eagerChildren();
    for (const child of eager) {
      const { run: other, queue, destruction } = this.state(child);
      if (other || destruction) continue;
      if (queue && queue.size + queue.pending > 0) {
        queue.add(() => this.startTree(child)).catch(ignoreLoggedError);
        continue;
      }
      try {
        this.startOne(child);
        for (const inner of child.eagerChildren()) eager.push(inner);
      } catch {
        ignoreLoggedError();
      }
    }
    return run;
  }

  private startOne(instance: Instance): Run {
    const state = this.state(instance);
    this.checkAlive(instance);
    let run: Run;
    try {
      run = this.launcher.launch(instance, {
        log: (entry) => this.log.write(instance, entry),
        ended: (exit) => this.ended(instance, run, exit),
      });
    } catch (error) {
      state.lastExit = { reason: "failed", error: error as Error };
      this.log.note(instance, "error", `cannot be started: ${(error as Error).message}`);
      throw error;
    }
    state.run = run;
    this.emit("start", instance);
    return run;
  }

  private ended(instance: Instance, run: Run, exit: ComponentExit): void {
    const state = this.state(instance);
    state.run = undefined;
    state.lastExit = exit;
    const gone = run.gone.then(() => void this.closingRuns.delete(gone));
    this.closingRuns.add(gone);
    if (instance.collectionEntry?.durability === "single_run") {
      this.destroy(instance);
    } else if (!run.isStopping && instance.children.some(endsWithParent)) {
      this.enqueue(instance, async () => {
        for (const wave of shutdownOrder(instance, instance.children.filter(endsWithParent))) {
          await Promise.all(wave.filter((member) => member !== instance).map((member) => this.destroy(member)));
        }
      });
    }
    this.emit("stop", instance, exit);
  }

  private async stopTree(instance: Instance, isDestroying: boolean): Promise<void> {
    // Unwinds the stack, which a deep realm would overflow.
    await undefined;
    this.launcher.flushRequests();
    const { children } = instance;
    const stopMember = (member: Instance): Promise<void> => {
      if (member === instance) return this.stopProgram(instance);
      return isDestroying || endsWithParent(member) ? this.destroy(member) : this.stop(member);
    };
    for (const wave of children.length > 0 ? shutdownOrder(instance, children) : [[instance]]) {
      await Promise.all(wave.map(stopMember));
    }
    // The program may have created or resolved more children before it stopped.
    const known = new Set(children);
    const late = instance.children.filter((child) => !known.has(child));
    await Promise.all(late.map(stopMember));
  }

  private async stopProgram(instance: Instance): Promise<void> {
    const { run } = this.state(instance);
    if (!run) return;
    const cancel = startTimer(() => run.kill(), stopTimeoutOf(instance) ?? this.stopTimeout);
    run.stop();
    await run.gone;
    cancel();
    this.launcher.flushRequests();
  }

  private checkAlive(instance: Instance): void {
    // A child that was first resolved after its parent's end is not marked as destroyed itself.
    const isOrphan = instance.parent !== undefined && this.hasDestroyedAncestor(instance.parent);
    if (this.state(instance).destruction || isOrphan) {
      throw new ZxError(Status.NOT_FOUND, `${instance.label} has been destroyed`);
    }
  }

  private hasDestroyedAncestor(from: Instance): boolean {
    for (let each: Instance | undefined = from; each; each = each.parent) {
      if (this.states.get(each)?.isDestroyed) return true;
    }
    return false;
  }

  private enqueue(instance: Instance, action: () => Promise<void>): Promise<void> {
    const state = this.state(instance);
    state.queue ??= new PQueue({ concurrency: 1 });
    return state.queue.add(action);
  }

  private state(instance: Instance): State {
    const state = this.states.get(instance) ?? {};
    this.states.set(instance, state);
    return state;
  }
}

/** An eager child that cannot start takes nothing else down. */
function ignoreLoggedError(): void {}

function endsWithParent(child: Instance): boolean {
  return child.collection !== undefined && child.collectionEntry?.durability !== "persistent";
}

/** The `__stop_timeout_ms` of the nearest environment that has one. */
function stopTimeoutOf(instance: Instance): number | undefined {
  for (let each = instance; each.parent; each = each.parent) {
    const manifest = each.parent.manifest();
    if (!manifest.environments) continue;
    const { children, collections } = declarationsOf(manifest);
    const entry = each.collection === undefined ? children.get(each.name) : collections.get(each.collection);
    const timeout = manifest.environments.find(({ name }) => `#${name}` === entry?.environment)?.__stop_timeout_ms;
    if (timeout !== undefined) return timeout;
  }
  return undefined;
}
