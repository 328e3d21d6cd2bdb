import { fileURLToPath } from "node:url";
import { EventEmitter } from "eventemitter3";
import { checkTimeout, isUrl, Status, ZxError } from "../../channel/index.js";
import { type OpenRequest, ServiceDirectory } from "../../svc/index.js";
import { writeNow } from "../../thread/index.js";
import type { LogRecord } from "../logs/index.js";
import type { DynamicChild } from "../manifest/index.js";
import type { ResolverOptions } from "../resolve/index.js";
import type { ComponentExit } from "../runner/index.js";
import { type Blueprint, blueprintAt, type Instance } from "./instance.js";
import { Manager } from "./manager.js";
import { openDirectory } from "./requests.js";

const DEFAULT_STOP_TIMEOUT_MS = 5000;

/** Settings for a realm. */
export interface RealmOptions extends ResolverOptions {
  /** Run the components on this thread. By default each has a thread of its own. */
  readonly inline?: boolean | undefined;
  /** Milliseconds that a component has to stop before it is killed. 5000 by default. */
  readonly stopTimeout?: number | undefined;
  /**
   * Configuration values by moniker, as in `{ ".": { loud: true } }`. They take the place of those that the package, the
   * parent or a route would give.
   */
  readonly config?: Readonly<Record<string, Readonly<Record<string, unknown>>>> | undefined;
  /** The folder that keeps the components' storage. Without it, storage is deleted when the realm ends. */
  readonly storage?: string | undefined;
  /** Gets each log message. By default its `text` goes to standard output. */
  readonly onLog?: ((record: LogRecord) => void) | undefined;
}

/** What a realm tells its listeners. */
export interface RealmEvents {
  /** A component has started. */
  start: (moniker: string) => void;
  /** A component's run has ended. */
  stop: (moniker: string, exit: ComponentExit) => void;
}

/** One component of a realm, at one moment. */
export interface ComponentInfo {
  /** Its place in the realm. */
  readonly moniker: string;
  /** Where its manifest comes from. */
  readonly url: string;
  /** A running component is "serving" once it has added something to its outgoing directory. */
  readonly state: "stopped" | "running" | "serving" | "stopping" | "destroyed" | "unresolved";
  /** For "unresolved": why its manifest cannot be loaded. */
  readonly error?: Error | undefined;
  /** How its last run ended. */
  readonly lastExit?: ComponentExit | undefined;
}

/** @internal A program that has been started. An eager one starts with the root. */
export interface ProgramState {
  readonly moniker: string;
  readonly isEager: boolean;
  readonly isRunning: boolean;
  readonly isServing: boolean;
  readonly hasFailed: boolean;
}

/** A tree of components. A moniker names one of them: `child/grandchild`, `collection:name`, or "." for the root. */
export class Realm extends EventEmitter<RealmEvents> implements AsyncDisposable {
  private readonly manager: Manager;
  private exposedDirectory: ServiceDirectory | undefined;
  private closing: Promise<void> | undefined;

  private constructor(blueprint: Blueprint, options: RealmOptions) {
    super();
    const {
      inline = false,
      stopTimeout = DEFAULT_STOP_TIMEOUT_MS,
      onLog = printRecord,
      config = {},
      storage,
    } = options;
    checkTimeout(stopTimeout);
    if (typeof onLog !== "function") throw new ZxError(Status.INVALID_ARGS, "onLog must be a function");
    this.manager = new Manager(blueprint, {
      inline,
      stopTimeout,
      config,
      storage,
      onLog,
      onStart: (moniker) => this.emit("start", moniker),
      onStop: (moniker, exit) => this.emit("stop", moniker, exit),
    });
  }

  /**
   * Makes the realm whose root is at a component URL or a manifest's path. Nothing runs until it is started or
   * connected to.
   *
   * @example
   * await using realm = await Realm.create("echo-realm/meta/echo_realm.cml");
   * const { reason, error } = await realm.run("echo_client");
   * @throws {ResolveError} If the root cannot be found.
   * @throws {ManifestError} If its manifest is wrong.
   */
  static async create(root: string | URL, options: RealmOptions = {}): Promise<Realm> {
    const url = isUrl(root) && root.protocol === "file:" ? fileURLToPath(root) + root.hash : String(root);
    return Realm.fromBlueprint(blueprintAt(url, options), options);
  }

  /** @internal */
  static async fromBlueprint(blueprint: Blueprint, options: RealmOptions): Promise<Realm> {
    const realm = new Realm(blueprint, options);
    realm.manager.log.warnOfManifests(realm.manager.root);
    await realm.manager.launcher.preload(realm.manager.root);
    return realm;
  }

  /** What the root exposes. Connecting starts the server. It closes with the realm. */
  get exposed(): ServiceDirectory {
    this.exposedDirectory ??= this.openExposed(".");
    return this.exposedDirectory;
  }

  /** Starts a component, by default the root, and its eager children. Rejects if its manifest, program or configuration is amiss. */
  async start(moniker = "."): Promise<void> {
    await this.manager.lifecycle.start(this.find(moniker));
  }

  /**
   * Starts a component unless it is running, and says how it ended. One without a program ends with its eager
   * children. Rejects only if the moniker leads nowhere.
   */
  async run(moniker = "."): Promise<ComponentExit> {
    return this.runToEnd(this.find(moniker));
  }

  /** Stops a component and all below it, clients before their servers. The next connection starts it again. */
  async stop(moniker = "."): Promise<void> {
    await this.manager.lifecycle.stop(this.find(moniker));
  }

  /** Stops a component and all below it for good. Without a moniker, this ends the realm and frees all it holds. */
  async destroy(moniker = "."): Promise<void> {
    const instance = this.find(moniker);
    if (instance.parent) return this.manager.lifecycle.destroy(instance);
    this.closing ??= this.manager.close().then(() => this.exposedDirectory?.close());
    return this.closing;
  }

  /** Adds a child to a collection of the component `parent`, and gives its moniker. */
  async createChild(parent: string, collection: string, child: DynamicChild): Promise<string> {
    const { lifecycle } = this.manager;
    const made = lifecycle.createChild(this.find(parent), collection, child);
    try {
      await this.manager.launcher.preload(made.child);
      if (made.isEager) await this.manager.lifecycle.start(made.child);
    } catch (error) {
      await lifecycle.destroy(made.child);
      throw error;
    }
    return made.child.moniker;
  }

  /** A component and all below it, parents first. */
  list(moniker = "."): ComponentInfo[] {
    this.manager.launcher.pollThreads();
    return Array.from(this.find(moniker).walk(), ([instance, error]) => {
      const { run, isDestroyed, lastExit } = this.manager.lifecycle.stateOf(instance);
      let state: ComponentInfo["state"] = error ? "unresolved" : "stopped";
      if (isDestroyed) state = "destroyed";
      else if (run?.isStopping) state = "stopping";
      else if (run) state = run.isServing ? "serving" : "running";
      return { moniker: instance.moniker, url: instance.url, state, error, lastExit };
    });
  }

  /** What a component exposes to its parent. The caller closes it. */
  openExposed(moniker: string): ServiceDirectory {
    const instance = this.find(moniker);
    return connectTo((request) => this.manager.directoriesOf(instance).openExposed(request));
  }

  /** A component's namespace, with what it uses under `svc`. The caller closes it. */
  openNamespace(moniker: string): ServiceDirectory {
    const directories = this.manager.directoriesOf(this.find(moniker));
    return connectTo((request) => directories.openNamespace(request));
  }

  /** A component's outgoing directory, for as long as this run lasts. It starts the component. The caller closes it. */
  openOutgoing(moniker: string): ServiceDirectory {
    const instance = this.find(moniker);
    return connectTo((request) => this.manager.startFor(instance, request, (run) => run.open(request)));
  }

  /** @internal The programs that have been started, once the connections that were asked for are routed. */
  programs(): ProgramState[] {
    const { root, launcher, lifecycle } = this.manager;
    launcher.pollThreads();
    launcher.flushRequests();
    const eager = new Set([root]);
    return Array.from(root.walk()).flatMap(([instance, error]) => {
      const isEager = eager.has(instance);
      if (isEager && !error) for (const child of instance.eagerChildren()) eager.add(child);
      const { run, lastExit } = lifecycle.stateOf(instance);
      if (run ? !run.hasProgram : !lastExit) return [];
      const [isRunning, isServing, hasFailed] = [
        run !== undefined,
        run?.isServing === true,
        lastExit?.reason === "failed",
      ];
      return { moniker: instance.moniker, isEager, isRunning, isServing, hasFailed };
    });
  }

  /** @internal Tells the programs that nothing in the process can run any more. False if all had been told before. */
  endStalled(): boolean {
    const runs = Array.from(this.manager.root.walk(), ([instance]) => this.manager.lifecycle.stateOf(instance).run);
    return runs.filter((run) => run?.endIfStalled()).length > 0;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.destroy();
  }

  private find(moniker: string): Instance {
    return this.manager.root.find(moniker);
  }

  private async runToEnd(instance: Instance): Promise<ComponentExit> {
    try {
      const started = this.manager.lifecycle.start(instance);
      // Without a pause, in which an eager child could finish and so be run a second time.
      const run = started instanceof Promise ? await started : started;
      return await (run.hasProgram ? run.exited : this.awaitEagerChildren(instance));
    } catch (error) {
      return { reason: "failed", error: error as Error };
    }
  }

  private async awaitEagerChildren(top: Instance): Promise<ComponentExit> {
    const endings: (ComponentExit | Promise<ComponentExit> | undefined)[] = [];
    const instances = top.eagerChildren();
    for (const instance of instances) {
      const { run, lastExit } = this.manager.lifecycle.stateOf(instance);
      if (run?.hasProgram === false) for (const child of instance.eagerChildren()) instances.push(child);
      else endings.push(run?.exited ?? lastExit);
    }
    const exits = await Promise.all(endings);
    const worst = ["failed", "killed", "stopped"].flatMap(
      (reason) => exits.find((exit) => exit?.reason === reason) ?? [],
    );
    return worst[0] ?? { reason: "finished" };
  }
}

function connectTo(open: (request: OpenRequest) => void): ServiceDirectory {
  return new ServiceDirectory(openDirectory(open));
}

function printRecord({ text }: LogRecord): void {
  writeNow(1, `${text}\n`);
}
