// The directories that the realm serves for one instance: its namespace, and what it exposes.
import type { Loop } from "../../async-loop/index.js";
import { tap } from "../../binding/index.js";
import { Status, ZxError } from "../../channel/index.js";
import {
  DirectoryServer,
  type Folder,
  insert,
  type Leaf,
  type OpenRequest,
  refuse,
  splitPath,
} from "../../svc/index.js";
import { quote } from "../../text/index.js";
import { type CapabilityId, declarationsOf } from "../manifest/index.js";
import { exposedBy, namespaceOf, type Route, routeExpose, routeUse } from "../routing/index.js";
import type { ProgramInfo } from "../runner/index.js";
import type { Instance } from "./instance.js";
import type { RealmLog } from "./log.js";
import { PLATFORM } from "./platform.js";
import type { Requester, Router } from "./router.js";

export class Directories {
  private readonly instance: Instance;
  private readonly pkg: Leaf;
  private readonly router: Router;
  private readonly server: DirectoryServer;
  private readonly asUser: Requester;
  private readonly asExposer: Requester;
  /** For folders that show a dictionary which a program serves. Its names are known only by asking. */
  private readonly fallbacks = new WeakMap<Folder, Leaf>();
  private namespace: Folder | undefined;
  private exposed: Folder | undefined;

  constructor(instance: Instance, pkg: Leaf, { router, loop, log }: { router: Router; loop: Loop; log: RealmLog }) {
    this.pkg = pkg;
    this.instance = instance;
    this.router = router;
    this.server = new DirectoryServer(loop);
    this.server.onMissing = (folder, request) => this.openMissing(folder, request);
    const requester = (verb: string): Requester => ({
      instance,
      server: this.server,
      addFallback: (folder, fallback) => this.fallbacks.set(folder, fallback),
      report: ({ kind, name }, reason) => {
        tap?.routeFailed(instance.moniker, name, reason);
        const message = `cannot ${verb} ${kind} ${quote(name)}: ${reason}`;
        log.note(instance, "warn", message);
        return `${instance.label} ${message}`;
      },
    });
    this.asUser = requester("use");
    this.asExposer = requester("expose");
  }

  /** The top level of the namespace. */
  mounts(): ProgramInfo["mounts"] {
    this.namespace ??= this.buildNamespace();
    return Array.from(this.namespace, ([name, node]) => ({
      name,
      kind: node instanceof Map ? "directory" : node.kind,
    }));
  }

  openNamespace(request: OpenRequest): void {
    this.namespace ??= this.buildNamespace();
    this.server.open(this.namespace, request);
  }

  openExposed(request: OpenRequest): void {
    this.exposed ??= new Map(exposedBy(this.instance.manifest()).map((id) => [id.name, this.exposedEntry(id)]));
    this.server.open(this.exposed, request);
  }

  close(): void {
    this.server.close();
  }

  private buildNamespace(): Folder {
    const { instance, router, asUser } = this;
    const root: Folder = new Map();
    const entries = namespaceOf(instance.manifest());
    // A dictionary is spread out over its path, where it gives way to what is used by name.
    entries.sort((a, b) => Number(a.use.kind === "dictionary") - Number(b.use.kind === "dictionary"));
    for (const { path, use } of entries) {
      const route = (): Route<Instance> => routeUse(instance, use, PLATFORM);
      const found = use.kind === "dictionary" ? route() : undefined;
      const entry = router.entryFor(asUser, use, route);
      if (found?.type !== "dictionary" && tryInsert(root, path, entry)) continue;
      tryInsert(root, path, new Map());
      const { folder, rest } = deepestFolder(root, path);
      if (rest !== "") continue;
      if (found?.type === "dictionary") router.fill(folder, asUser, found);
      else if (found?.type === "program-dictionary") this.fallbacks.set(folder, entry);
      else if (found?.type === "failure" && !found.expected) asUser.report(use, found.message);
    }
    tryInsert(root, "pkg", this.pkg);
    tryInsert(root, "svc", new Map());
    return root;
  }

  private exposedEntry(id: CapabilityId): Leaf {
    return this.router.entryFor(this.asExposer, id, () => routeExpose(this.instance, id, PLATFORM));
  }

  private openMissing(top: Folder, request: OpenRequest): void {
    const { folder, rest } = deepestFolder(top, request.path);
    const fallback = this.fallbacks.get(folder);
    if (fallback) fallback.open({ ...request, path: rest });
    else this.refuseUndeclared(top, request);
  }

  /** Refuses a path that the manifest does not declare, and logs the line that would declare it. */
  private refuseUndeclared(folder: Folder, request: OpenRequest): void {
    const names = splitPath(request.path);
    const [first = ""] = names;
    if (folder === this.exposed) {
      // Routing says which line is lacking, and knows that a .cmx component declares nothing.
      const kind = names.length > 1 ? "service" : "protocol";
      this.exposedEntry({ kind, name: first }).open({ ...request, path: names.slice(1).join("/") || "." });
      return;
    }
    const inSvc = folder === this.namespace && first === "svc" ? names.slice(1) : undefined;
    const [name, ...rest] = folder === this.namespace?.get("svc") ? names : (inSvc ?? []);
    if (name === undefined) {
      const advice = `its manifest uses no directory or storage there, as { storage: "data", path: "/data" } would`;
      const reason = `${this.instance.label} has nothing at ${quote(request.path)}`;
      refuse(request.channel, Status.NOT_FOUND, folder === this.namespace ? `${reason}: ${advice}` : reason);
      return;
    }
    const kind = rest.length > 0 ? "service" : "protocol";
    const { file, legacy } = declarationsOf(this.instance.manifest());
    const line = legacy ? `${quote(name)} to its "sandbox.services"` : `{ ${kind}: ${quote(name)} } to its "use"`;
    refuse(
      request.channel,
      Status.NOT_FOUND,
      this.asUser.report({ kind, name }, `${file} does not use it; add ${line}`),
    );
  }
}

/** The last folder along `path`, and what remains of the path below it. */
function deepestFolder(top: Folder, path: string): { folder: Folder; rest: string } {
  const names = splitPath(path);
  let folder = top;
  for (let next = folder.get(names[0] ?? ""); next instanceof Map; next = folder.get(names[0] ?? "")) {
    folder = next;
    names.shift();
  }
  return { folder, rest: names.join("/") };
}

/** False if the path is taken. */
function tryInsert(root: Folder, path: string, node: Folder | Leaf): boolean {
  try {
    insert(root, path, node);
    return true;
  } catch (error) {
    if (error instanceof ZxError) return false;
    throw error;
  }
}
