import type { Loop } from "../../../async-loop/index.js";
import type { ClientEnd, Protocol, SyncClient } from "../../../binding/index.js";
import { type Directory, joinPath, RemoteDirectory, ServiceDirectory } from "../../../svc/index.js";
import { ComponentNamespace } from "../../../vfs/index.js";
import type { ProgramInfo } from "./types.js";

const MIN_SWEEP = 64;

/** Passes even the paths that it lacks to the realm, which can say what the manifest is missing. */
class RealmNamespace extends ComponentNamespace {
  constructor(root: RemoteDirectory, loop: Loop) {
    super({ loop });
    this.server.onMissing = (_, request) => root.open(request);
  }
}

/** A component's own side of its namespace, and the blocking clients that it has made there. */
export class Incoming {
  readonly namespace: ComponentNamespace;
  readonly svc: ServiceDirectory;
  private readonly root: RemoteDirectory;
  private clients: SyncClient<Protocol>[] = [];
  private sweepAt = MIN_SWEEP;

  constructor(end: ClientEnd<Directory>, mounts: ProgramInfo["mounts"], loop: Loop) {
    this.root = new RemoteDirectory(end);
    this.namespace = new RealmNamespace(this.root, loop);
    for (const { name, kind } of mounts) {
      this.namespace.add(name, {
        kind,
        open: (request) => this.root.open({ ...request, path: joinPath(name, request.path) }),
      });
    }
    this.svc = new ServiceDirectory(this.namespace.open("/svc"));
    for (const directory of [this.namespace, this.svc]) directory.onSyncClient = (client) => this.keep(client);
  }

  close(): void {
    for (const client of this.clients.splice(0)) client.$.close();
    this.svc.close();
    this.namespace.close();
    this.root.release();
  }

  private keep(client: SyncClient<Protocol>): void {
    if (this.clients.push(client) < this.sweepAt) return;
    this.clients = this.clients.filter((each) => each.$.isOpen);
    this.sweepAt = Math.max(MIN_SWEEP, 2 * this.clients.length);
  }
}
