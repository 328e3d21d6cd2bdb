import { fileURLToPath } from "node:url";
import { EventEmitter } from "eventemitter3";
import { checkTimeout, Status, ZxError } from "../../channel/index.js";
import { type OpenRequest, ServiceDirectory } from "../../svc/index.js";
import { writeNow } from "../../thread/index.js";
import type { LogRecord } from "../logs/index.js";
import type { DynamicChild } from "../manifest/index.js";
import type { ResolverOptions } from "../resolve/index.js";
import type { ComponentExit } from "../runner/index.js";
import { type Blueprint, blueprintAt, type Instance } from "./instance.js";
import { Manager } from "./manager.js";
import { openDirectory } from "./open-directory.js";

const DEFAULT_STOP_TIMEOUT_MS = 5000;

/** Settings for a realm. */
export interface RealmOptions extends ResolverOptions {
  /** Run the components on this thread. By default each has a thread of its own. */
  readonly inline?: boolean | undefined;
  /** Milliseconds that a component has to stop before it is killed. 5000 by default. */
  readonly stopTimeout?: number | undefined;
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

/** A tree of components. A moniker names one of them: `child/grandchild`, `collection:name`, or "." for the root. */
export class Realm extends EventEmitter<RealmEvents> implements AsyncDisposable {
  private readonly manager: Manager;
  private exposedDirectory: ServiceDirectory | undefined;
  private closing: Promise<void> | undefined;

  private constructor(blueprint: Blueprint, options: RealmOptions) {
    super();
    const { inline = false, stopTimeout = DEFAULT_STOP_TIMEOUT_MS, onLog = printRecord } = options;
    checkTimeout(stopTimeout);
    if (typeof onLog !== "function") throw new ZxError(Status.INVALID_ARGS, "onLog must be a function");
    this.manager = new Manager(blueprint, {
      inline,
      stopTimeout,
      onLog,
      onStart: (moniker) => this.emit("start", moniker),
      onStop: (moniker, exit) => this.emit("stop", moniker, exit),
    });
  }

  /**
   * Makes the realm whose root is at a component URL or a manifest's path. Nothing runs until it is started or
   * connected to. Rejects with a `ResolveError` or a `ManifestError`.
   */
  static async create(root: string | URL, options: RealmOptions = {}): Promise<Realm> {
    const url = root instanceof URL && root.protocol === "file:" ? fileURLToPath(root) + root.hash : String(root);
    return Realm.fromBlueprint(blueprintAt(url, options), options);
  }

  /** @internal */
  static async fromBlueprint(blueprint: Blueprint, options: RealmOptions): Promise<Realm> {
    const realm = new Realm(blueprint, options);
    await realm.manager.launcher.preload(realm.manager.root);
    return realm;
  }

  /** What the root exposes. Connecting starts the server. It closes with the realm. */
  get exposed(): ServiceDirectory {
    this.exposedDirectory ??= this.openExposed(".");
    return this.exposedDirectory;
  }

  /** Starts a component, by default the root, and its eager children. Rejects if it has no manifest or program file. */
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
