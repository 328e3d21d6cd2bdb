// Puts together the parts of one realm. A connection passes through them in this order: the user's `Directories`, the
// `Router`, the `Lifecycle` (with the `Launcher`, if the server must be started) and the server's `Run`.
import { Status, ZxError } from "../../channel/index.js";
import { type OpenRequest, refuse } from "../../svc/index.js";
import type { LogRecord } from "../logs/index.js";
import { type ComponentExit, callHost, ProgramLoop } from "../runner/index.js";
import { Directories } from "./directories.js";
import { type Blueprint, Instance } from "./instance.js";
import { Launcher } from "./launcher.js";
import { Lifecycle } from "./lifecycle.js";
import { RealmLog } from "./log.js";
import { openDirectory } from "./open-directory.js";
import { BINDER, REALM } from "./platform.js";
import { serveRealm } from "./realm-server.js";
import { type FrameworkServer, Router } from "./router.js";
import type { Run } from "./run.js";

export interface ManagerSettings {
  readonly inline: boolean;
  readonly stopTimeout: number;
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
  private readonly directories = new Map<Instance, Directories>();

  constructor(blueprint: Blueprint, settings: ManagerSettings) {
    this.root = new Instance(blueprint);
    this.log = new RealmLog(settings.onLog, () => this.launcher.pollThreads());
    this.launcher = new Launcher(this.loop, settings.inline, (instance) => {
      const directories = this.directoriesOf(instance);
      const mounts = directories.mounts();
      return { mounts, namespace: openDirectory((request) => directories.openNamespace(request)) };
    });
    this.lifecycle = new Lifecycle(this.launcher, this.log, settings.stopTimeout);
    this.lifecycle.on("start", ({ moniker }) => callHost(() => settings.onStart(moniker)));
    this.lifecycle.on("stop", ({ moniker }, exit) => callHost(() => settings.onStop(moniker, exit)));
    this.lifecycle.on("destroy", (instance) => {
      this.directories.get(instance)?.close();
      this.directories.delete(instance);
    });
    this.router = new Router(this.lifecycle, this.frameworkServers());
  }

  directoriesOf(instance: Instance): Directories {
    if (this.lifecycle.stateOf(instance).isDestroyed) {
      throw new ZxError(Status.NOT_FOUND, `${instance.label} has been destroyed`);
    }
    const directories = this.directories.get(instance) ?? new Directories(instance, this.router, this.loop, this.log);
    this.directories.set(instance, directories);
    return directories;
  }

  /** Starts the instance for the sake of `request`, which is refused if that fails. The log then says why. */
  startFor(instance: Instance, { channel }: OpenRequest, use: (run: Run) => void): void {
    this.lifecycle.withRun(instance, use, () => refuse(channel, Status.NOT_FOUND));
  }

  async close(): Promise<void> {
    await this.lifecycle.destroy(this.root);
    await this.lifecycle.settled();
    this.loop.shutdown();
    this.launcher.close();
  }

  private frameworkServers(): Map<string, FrameworkServer> {
    const { loop, log, launcher, lifecycle } = this;
    const openExposed: FrameworkServer = (child, request) => this.directoriesOf(child).openExposed(request);
    return new Map<string, FrameworkServer>([
      [BINDER, (instance, request) => this.startFor(instance, request, (run) => run.hold(request.channel))],
      [
        REALM,
        (instance, { channel }) => serveRealm(instance, channel, { loop, log, launcher, lifecycle, openExposed }),
      ],
    ]);
  }
}
