// The directories that the realm serves for one instance: its namespace, and what it exposes. Each entry is routed
// anew when it is opened.
import type { Loop } from "../../async-loop/index.js";
import { type ClientEnd, createEndpoints, tap } from "../../binding/index.js";
import { Status, ZxError } from "../../channel/index.js";
import {
  Directory,
  DirectoryServer,
  type Folder,
  insert,
  joinPath,
  type Leaf,
  type OpenRequest,
  refuse,
  ServiceDirectory,
  splitPath,
} from "../../svc/index.js";
import type { LogSeverity } from "../logs/index.js";
import { type CapabilityId, declarationsOf, quote } from "../manifest/index.js";
import {
  type AggregateSource,
  type ComponentSource,
  type DictionarySource,
  exposedBy,
  type HostCapability,
  type HostSource,
  namespaceOf,
  type Route,
  routeExpose,
  routeUse,
} from "../routing/index.js";
import type { ProgramInfo } from "../runner/index.js";
import type { Instance } from "./instance.js";
import { PLATFORM } from "./platform.js";

/** The rest of the realm. Each method that takes a request takes over its channel. */
export interface DirectoryHost {
  readonly loop: Loop;
  /** Starts the instance if need be. `failed` hears why that was impossible, before the request is refused. */
  openOutgoing(instance: Instance, request: OpenRequest, failed: (error: Error) => void): void;
  /** False, with the channel untouched, if the capability is not one that can be opened. */
  openFramework(source: HostSource<Instance, HostCapability>, request: OpenRequest): boolean;
  note(instance: Instance, severity: LogSeverity, message: string): void;
}

/** Says why a capability cannot be had. */
type Complaint = (cause: string) => void;

export class Directories {
  readonly #instance: Instance;
  readonly #host: DirectoryHost;
  readonly #server: DirectoryServer;
  #namespace: Folder | undefined;
  #exposed: Folder | undefined;

  constructor(instance: Instance, host: DirectoryHost) {
    this.#instance = instance;
    this.#host = host;
    this.#server = new DirectoryServer(host.loop);
    this.#server.onMissing = (folder, request) => this.#missing(folder, request);
  }

  /** The top level of the namespace. */
  mounts(): ProgramInfo["mounts"] {
    this.#namespace ??= this.#buildNamespace();
    return Array.from(this.#namespace, ([name, node]) => ({
      name,
      kind: node instanceof Map ? "directory" : node.kind,
    }));
  }

  openNamespace(request: OpenRequest): void {
    this.#namespace ??= this.#buildNamespace();
    this.#server.open(this.#namespace, request);
  }

  openExposed(request: OpenRequest): void {
    this.#exposed ??= new Map(exposedBy(this.#instance.manifest()).map((id) => [id.name, this.#exposedLeaf(id)]));
    this.#server.open(this.#exposed, request);
  }

  close(): void {
    this.#server.close();
  }

  #buildNamespace(): Folder {
    const root: Folder = new Map();
    const entries = namespaceOf(this.#instance.manifest());
    // A dictionary is spread out over its path, where it gives way to what is used by name.
    entries.sort((a, b) => Number(a.use.kind === "dictionary") - Number(b.use.kind === "dictionary"));
    for (const { path, use } of entries) {
      const route = (): Route<Instance> => routeUse(this.#instance, use, PLATFORM);
      const found = use.kind === "dictionary" ? route() : undefined;
      if (found?.type === "dictionary") {
        tryInsert(root, path, new Map());
        for (const [name, leaf] of this.#folderOf(found)) tryInsert(root, joinPath(path, name), leaf);
      } else if (
        !tryInsert(root, path, this.#leaf("use", use, route)) &&
        found?.type === "failure" &&
        !found.expected
      ) {
        this.#complaint("use", use)(found.message);
      }
    }
    tryInsert(root, "svc", new Map());
    return root;
  }

  #exposedLeaf(id: CapabilityId): Leaf {
    return this.#leaf("expose", id, () => routeExpose(this.#instance, id, PLATFORM));
  }

  #folderOf({ entries }: DictionarySource<Instance, HostCapability>): Folder {
    return new Map(entries.map((entry) => [entry.name, this.#leaf("use", entry, entry.route)]));
  }

  #leaf(verb: "use" | "expose", id: CapabilityId, route: () => Route<Instance>): Leaf {
    return {
      kind: id.kind === "protocol" || id.kind === "event_stream" ? "protocol" : "directory",
      open: (request) => this.#deliver(route(), request, this.#complaint(verb, id)),
    };
  }

  #complaint(verb: "use" | "expose", { kind, name }: CapabilityId): Complaint {
    return (cause) => {
      tap?.routeFailed(this.#instance.moniker, name, cause);
      this.#host.note(this.#instance, "warn", `cannot ${verb} ${kind} ${quote(name)}: ${cause}`);
    };
  }

  #deliver(route: Route<Instance>, request: OpenRequest, complain: Complaint): void {
    if (route.type === "component") {
      const path = joinPath(route.subdir ? joinPath(route.path, route.subdir) : route.path, request.path);
      const failed = (error: Error): void =>
        complain(
          `${route.instance.label} cannot be started: ${error instanceof ZxError ? error.summary : error.message}`,
        );
      this.#host.openOutgoing(route.instance, { ...request, path: path.slice(1) }, failed);
    } else if (route.type === "dictionary") {
      this.#server.open(this.#folderOf(route), request);
    } else if (route.type === "aggregate") {
      this.#openAggregate(route, request, complain);
    } else if (route.type === "failure") {
      if (!route.expected) complain(route.message);
      refuse(request.channel, Status.NOT_FOUND);
    } else if (!this.#host.openFramework(route, request)) {
      complain("it is routed, but not simulated; a component has `log` for logging and `dataDir` for its files");
      refuse(request.channel, Status.NOT_SUPPORTED);
    }
  }

  /** An instance is named `SOURCE,INSTANCE`, so only a listing needs to ask, and so to start, every source. */
  #openAggregate(
    { members }: AggregateSource<Instance, HostCapability>,
    request: OpenRequest,
    complain: Complaint,
  ): void {
    const sources = new Map<string, ComponentSource<Instance>>();
    for (const member of members) {
      if (member.type === "failure" && !member.expected) complain(member.message);
      if (member.type !== "component") continue;
      let name = member.instance.moniker.replaceAll("/", "+");
      // One component can provide two services that end up under one name.
      while (sources.has(name)) name += "~";
      sources.set(name, member);
    }
    const leafOf = (source: ComponentSource<Instance>, name: string): Leaf => ({
      kind: "directory",
      open: (inner) => this.#deliver(source, { ...inner, path: joinPath(name, inner.path) }, complain),
    });

    const [first] = splitPath(request.path);
    if (first !== undefined) {
      const [, sourceName = "", name = ""] = /^([^,]*),(.+)$/.exec(first) ?? [];
      const source = sources.get(sourceName);
      this.#server.open(new Map(source && [[first, leafOf(source, name)]]), request);
      return;
    }
    const listings = Array.from(sources, async ([sourceName, source]) => {
      const names = await this.#instancesAt(source, complain);
      return names.map((name) => [`${sourceName},${name}`, leafOf(source, name)] as const);
    });
    Promise.all(listings).then((entries) => this.#server.open(new Map(entries.flat()), request));
  }

  async #instancesAt(source: ComponentSource<Instance>, complain: Complaint): Promise<string[]> {
    using directory = new ServiceDirectory(openDirectory((request) => this.#deliver(source, request, complain)));
    // Why a source cannot be listed is in the log, and the others are still of use.
    const entries = await directory.list().catch(() => []);
    return entries.map(({ name }) => name);
  }

  #missing(folder: Folder, request: OpenRequest): void {
    const names = splitPath(request.path);
    const [first = ""] = names;
    if (folder === this.#exposed) {
      // Routing says which line is lacking, and knows that a .cmx component declares nothing.
      const kind = names.length > 1 ? "service" : "protocol";
      this.#exposedLeaf({ kind, name: first }).open({ ...request, path: names.slice(1).join("/") || "." });
      return;
    }
    const inSvc = folder === this.#namespace && first === "svc" ? names.slice(1) : undefined;
    const [name, ...rest] = folder === this.#namespace?.get("svc") ? names : (inSvc ?? []);
    if (name !== undefined) {
      const kind = rest.length > 0 ? "service" : "protocol";
      const { file, legacy } = declarationsOf(this.#instance.manifest());
      const line = legacy ? `${quote(name)} to its "sandbox.services"` : `{ ${kind}: ${quote(name)} } to its "use"`;
      this.#complaint("use", { kind, name })(`${file} does not use it; add ${line}`);
    }
    refuse(request.channel, Status.NOT_FOUND);
  }
}

/** A client end for the directory that `open` serves. */
export function openDirectory(open: (request: OpenRequest) => void, path = "."): ClientEnd<Directory> {
  const { clientEnd, serverEnd } = createEndpoints(Directory);
  try {
    open({ path, flags: 0n, channel: serverEnd.channel });
  } catch (error) {
    clientEnd.close();
    serverEnd.close();
    throw error;
  }
  return clientEnd;
}

function tryInsert(root: Folder, path: string, node: Folder | Leaf): boolean {
  try {
    insert(root, path, node);
    return true;
  } catch (error) {
    if (error instanceof ZxError) return false;
    throw error;
  }
}
