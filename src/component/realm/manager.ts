// Puts together the parts of one realm. A connection passes through them in this order: the user's `Directories`, the
// `Router`, the `Lifecycle` (with the `Launcher`, if the server must be started) and the server's `Run`.
import { Status, ZxError } from "../../channel/index.js";
import { type OpenRequest, refuse } from "../../svc/index.js";
import { HostFolder } from "../../vfs/index.js";
import { Registry, serveCapabilities } from "../dictionary/index.js";
import type { LogRecord } from "../logs/index.js";
import { type ComponentExit, callHost, ProgramLoop } from "../runner/index.js";
import { Storage } from "../storage/index.js";
import { Directories } from "./directories.js";
import { type Blueprint, Instance } from "./instance.js";
import { Launcher, type LaunchSettings } from "./launcher.js";
import { Lifecycle } from "./lifecycle.js";
import { RealmLog } from "./log.js";
import { BINDER, CAPABILITIES, REALM } from "./platform.js";
import { serveRealm } from "./realm-server.js";
import { openDirectory } from "./requests.js";
import { type FrameworkServer, Router } from "./router.js";
import type { Run } from "./run.js";

export interface ManagerSettings extends LaunchSettings {
  readonly stopTimeout: number;
  readonly storage: string | undefined;
  onLog(record: LogRecord): void;
  onStart(moniker: string): void;
  onStop(moniker: string, exit: ComponentExit): void;
}

export class Manager {
  readonly root: Instance;
  /** A loop of its own, so that the realm routes while a client on this thread blocks. */
  readonly loop: ProgramLoop = new ProgramLoop({ autoRun: true });
  readonly log: RealmLog;
  readonly launcher: Launcher;
  readonly lifecycle: Lifecycle;
  private readonly router: Router;
  private readonly storage: Storage;
  private readonly registry = new Registry(this.loop);
  private readonly directories = new Map<Instance, Directories>();
  /** By the package's path. */
  private readonly packages = new Map<string, HostFolder>();

  constructor(blueprint: Blueprint, settings: ManagerSettings) {
    const { loop, registry } = this;
    this.root = new Instance(blueprint);
    this.log = new RealmLog(settings.onLog, () => this.launcher.pollThreads());
    this.launcher = new Launcher(this.root, loop, settings, (instance) => {
      const directories = this.directoriesOf(instance);
      const mounts = directories.mounts();
      return { mounts, namespace: openDirectory((request) => directories.openNamespace(request)) };
    });
    this.lifecycle = new Lifecycle(this.launcher, this.log, settings.stopTimeout);
    this.lifecycle.on("create", (instance) => this.log.warnOfManifests(instance));
    this.lifecycle.on("start", ({ moniker }) => callHost(() => settings.onStart(moniker)));
    this.lifecycle.on("stop", ({ moniker }, exit) => callHost(() => settings.onStop(moniker, exit)));
    this.lifecycle.on("destroy", (instance) => this.forget(instance));
    this.storage = new Storage({ directory: settings.storage, loop });
    const { lifecycle, storage } = this;
    this.router = new Router({ loop, lifecycle, storage, registry, framework: this.frameworkServers() });
  }

  directoriesOf(instance: Instance): Directories {
    if (this.lifecycle.stateOf(instance).isDestroyed) {
      throw new ZxError(Status.NOT_FOUND, `${instance.label} has been destroyed`);
    }
    const { router, loop, log } = this;
    const directories =
      this.directories.get(instance) ?? new Directories(instance, this.packageOf(instance), { router, loop, log });
    this.directories.set(instance, directories);
    return directories;
  }

  /** Starts the instance for the sake of `request`, which is refused if that fails. */
  startFor(instance: Instance, { channel }: OpenRequest, use: (run: Run) => void): void {
    this.lifecycle.withRun(instance, use, (error) => refuse(channel, Status.NOT_FOUND, error));
  }

  async close(): Promise<void> {
    await this.lifecycle.destroy(this.root);
    await this.lifecycle.settled();
    this.loop.shutdown();
    this.registry.close();
    this.launcher.close();
    this.storage.close();
    this.packages.clear();
  }

  private packageOf(instance: Instance): HostFolder {
    const { packageRoot } = instance.resolve();
    // The storage folder may lie inside a package, through which its components could read each other's files.
    const isPrivate = (path: string): boolean => this.storage.contains(path);
    const folder = this.packages.get(packageRoot) ?? new HostFolder(packageRoot, { loop: this.loop, isPrivate });
    this.packages.set(packageRoot, folder);
    return folder;
  }

  private forget(instance: Instance): void {
    this.directories.get(instance)?.close();
    this.directories.delete(instance);
    if (!instance.hasTransientStorage) return;
    try {
      this.storage.destroy(instance.moniker);
    } catch (error) {
      this.log.note(instance, "warn", `its storage cannot be deleted: ${(error as Error).message}`);
    }
  }

  private frameworkServers(): Map<string, FrameworkServer> {
    const { loop, log, launcher, lifecycle, registry } = this;
    const openExposed: FrameworkServer = (child, request) => this.directoriesOf(child).openExposed(request);
    const parts = { loop, log, launcher, lifecycle, openExposed };
    return new Map<string, FrameworkServer>([
      [BINDER, (instance, request) => this.startFor(instance, request, (run) => run.hold(request.channel))],
      [REALM, (instance, { channel }) => serveRealm(instance, channel, parts)],
      [
        CAPABILITIES,
        (instance, { channel }) =>
          serveCapabilities(channel, registry, loop, (text) => log.note(instance, "warn", text)),
      ],
      ["pkg", (instance, request) => this.packageOf(instance).open(request)],
    ]);
  }
}
