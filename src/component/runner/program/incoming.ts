import type { Loop } from "../../../async-loop/index.js";
import type { ClientEnd, Protocol, SyncClient } from "../../../binding/index.js";
import { type Directory, joinPath, RemoteDirectory, ServiceDirectory } from "../../../svc/index.js";
import { ComponentNamespace } from "../../../vfs/index.js";
import { OpenList } from "./open-list.js";
import type { ProgramInfo } from "./types.js";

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
  private readonly clients = new OpenList<SyncClient<Protocol>>((client) => client.$.isOpen);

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
    for (const directory of [this.namespace, this.svc]) directory.onSyncClient = (client) => this.clients.add(client);
  }

  close(): void {
    for (const client of this.clients.take()) client.$.close();
    this.svc.close();
    this.namespace.close();
    this.root.release();
  }
}
