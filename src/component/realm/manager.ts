// The component manager of one realm: it joins the tree, the lifecycle, the directories, the runners and the log.
import { join } from "node:path";
import { Binding, ServerEnd } from "../../binding/index.js";
import { pollOtherThreads, Status, startTimer, ZxError } from "../../channel/index.js";
import { type OpenRequest, refuse } from "../../svc/index.js";
import { type LogEntry, type LogRecord, type LogSeverity, makeRecord } from "../logs/index.js";
import { resolveProgram } from "../resolve/index.js";
import type { HostCapability, HostSource } from "../routing/index.js";
import {
  type ComponentExit,
  InlineModules,
  InlineProgram,
  MANAGER_TAG,
  ProgramLoop,
  runIn,
  ThreadRunner,
} from "../runner/index.js";
import { Directories, type DirectoryHost, openDirectory } from "./directories.js";
import { Realm as RealmProtocol } from "./gen/fuchsia.component.js";
import { type Blueprint, type Definition, Instance } from "./instance.js";
import { Lifecycle, type LifecycleHost } from "./lifecycle.js";
import { BINDER, REALM } from "./platform.js";
import { makeRealmServer, type RealmServerHost } from "./realm-server.js";
import { Run, type Starter } from "./run.js";

/** A module whose top level never finishes must not keep the rest of the realm from starting. */
const MAX_PRELOAD_MS = 10_000;

export interface ManagerSettings {
  readonly inline: boolean;
  readonly stopTimeout: number;
  onLog(record: LogRecord): void;
  onStart(moniker: string): void;
  onStop(moniker: string, exit: ComponentExit): void;
}

export class Manager implements LifecycleHost, DirectoryHost, RealmServerHost {
  readonly root: Instance;
  /** A loop of its own, so that it routes while a client on this thread blocks. */
  readonly loop: ProgramLoop = new ProgramLoop({ autoRun: true });
  readonly lifecycle: Lifecycle = new Lifecycle(this);
  readonly stopTimeout: number;
  readonly #settings: ManagerSettings;
  readonly #threads = new ThreadRunner(this.loop);
  readonly #modules = new InlineModules();
  readonly #directories = new Map<Instance, Directories>();

  constructor(blueprint: Blueprint, settings: ManagerSettings) {
    this.root = new Instance(blueprint);
    this.stopTimeout = settings.stopTimeout;
    this.#settings = settings;
  }

  /** Takes in what the threads have reported, since a client can learn of a crash before the realm does. */
  catchUp(): void {
    this.#threads.poll();
  }

  /** The instance's run, once it has one. */
  start(instance: Instance): Run | Promise<Run> {
    this.catchUp();
    return runIn(undefined, () => this.lifecycle.start(instance));
  }

  async close(): Promise<void> {
    await this.lifecycle.destroy(this.root);
    await this.lifecycle.settled();
    this.loop.shutdown();
    this.#threads.close();
  }

  directoriesOf(instance: Instance): Directories {
    if (this.lifecycle.stateOf(instance).isDestroyed) {
      throw new ZxError(Status.NOT_FOUND, `${instance.label} has been destroyed`);
    }
    const directories = this.#directories.get(instance) ?? new Directories(instance, this);
    this.#directories.set(instance, directories);
    return directories;
  }

  prepare(top: Instance): Promise<void> | undefined {
    if (!this.#settings.inline) return undefined;
    const definitions = new Set<Definition>();
    for (const [instance, error] of top.walk()) if (!error) definitions.add(instance.resolve());
    const loading = [...definitions].flatMap((definition) => {
      const path = modulePathOf(definition);
      const main = path === undefined ? undefined : this.#modules.load(path, dataDirOf(definition));
      return main instanceof Promise ? [main] : [];
    });
    if (loading.length === 0) return undefined;
    return new Promise((resolve) => {
      const cancel = startTimer(resolve, MAX_PRELOAD_MS);
      Promise.all(loading).then(cancel).then(resolve);
    });
  }

  launch(instance: Instance, ended: (exit: ComponentExit) => void): Run {
    return new Run(this.#starterFor(instance), {
      log: (entry) => this.#log(instance, entry),
      ended: (exit, detail) => {
        if (detail !== undefined) this.note(instance, "error", detail);
        if (exit.reason === "killed") this.note(instance, "warn", "did not stop in time, and was killed");
        ended(exit);
      },
    });
  }

  flush(): void {
    pollOtherThreads();
    this.loop.catchUp();
  }

  started(instance: Instance): void {
    guarded(() => this.#settings.onStart(instance.moniker));
  }

  stopped(instance: Instance, exit: ComponentExit): void {
    guarded(() => this.#settings.onStop(instance.moniker, exit));
  }

  failedToStart(instance: Instance, error: Error): void {
    this.note(instance, "error", `cannot be started: ${error.message}`);
  }

  destroyed(instance: Instance): void {
    this.#directories.get(instance)?.close();
    this.#directories.delete(instance);
  }

  note(instance: Instance, severity: LogSeverity, message: string): void {
    this.#log(instance, { severity, tags: [MANAGER_TAG], message });
  }

  openExposed(instance: Instance, request: OpenRequest): void {
    this.directoriesOf(instance).openExposed(request);
  }

  openOutgoing(instance: Instance, request: OpenRequest, failed: (error: Error) => void): void {
    this.#withRun(instance, request, failed, (run) => {
      if (!run.hasProgram) this.note(instance, "warn", `was asked for "${request.path}", but has no program`);
      run.open(request);
    });
  }

  openFramework({ instance, capability }: HostSource<Instance, HostCapability>, request: OpenRequest): boolean {
    if (capability.name === BINDER) {
      // A failure to start is in the log already.
      this.#withRun(instance, request, undefined, (run) => run.hold(request.channel));
    } else if (capability.name === REALM) {
      const binding = new Binding(RealmProtocol, makeRealmServer(instance, this), { loop: this.loop, concurrency: 1 });
      binding.bind(new ServerEnd(request.channel));
    }
    return capability.name === BINDER || capability.name === REALM;
  }

  #withRun(
    instance: Instance,
    { channel }: OpenRequest,
    failed: ((error: Error) => void) | undefined,
    use: (run: Run) => void,
  ): void {
    const fail = (error: unknown): void => {
      failed?.(error as Error);
      refuse(channel, Status.NOT_FOUND);
    };
    try {
      const run = this.start(instance);
      if (run instanceof Promise) run.then(use).catch(fail);
      else use(run);
    } catch (error) {
      fail(error);
    }
  }

  #starterFor(instance: Instance): Starter | undefined {
    const definition = instance.resolve();
    const { modulePath, args = [] } = (definition.main ? undefined : resolveProgram(definition)) ?? {};
    const code = definition.main ?? modulePath;
    if (code === undefined) return undefined;
    return (outgoing, observer) => {
      const directories = this.directoriesOf(instance);
      const dataDir = dataDirOf(definition);
      const info = { moniker: instance.moniker, args, dataDir, mounts: directories.mounts() };
      const ends = { namespace: openDirectory((request) => directories.openNamespace(request)), outgoing };
      if (typeof code === "function") return new InlineProgram(code, info, ends, observer);
      if (this.#settings.inline) return new InlineProgram(this.#modules.load(code, dataDir), info, ends, observer);
      return this.#threads.start(code, info, ends, observer);
    };
  }

  #log(instance: Instance, entry: LogEntry): void {
    // What a thread logged earlier may be the cause of this.
    this.catchUp();
    guarded(() => this.#settings.onLog(makeRecord(instance.moniker, instance.label, entry)));
  }
}

function dataDirOf({ packageRoot }: Definition): string {
  return join(packageRoot, "data");
}

/** A program that cannot be found is reported if it is ever started. */
function modulePathOf(definition: Definition): string | undefined {
  try {
    return definition.main ? undefined : resolveProgram(definition)?.modulePath;
  } catch {
    return undefined;
  }
}

/** Calls the host's code. What that throws is the host's unhandled rejection, and leaves the realm in order. */
function guarded(callback: () => void): void {
  runIn(undefined, () => {
    try {
      callback();
    } catch (error) {
      Promise.reject(error);
    }
  });
}
