// Serves a service whose instances come from several components. Each is named `SOURCE,INSTANCE`.
import type { Cancellable, Loop } from "../../async-loop/index.js";
import {
  DirectoryServer,
  DirectoryWatcher,
  type Folder,
  insert,
  joinPath,
  type Leaf,
  type Opening,
  type OpenRequest,
  remove,
  splitPath,
} from "../../svc/index.js";
import type { ComponentSource, Route } from "../routing/index.js";
import type { Instance } from "./instance.js";
import type { Lifecycle } from "./lifecycle.js";
import { markPending, openDirectory } from "./requests.js";

type Source = ComponentSource<Instance>;

/** How an aggregate reaches its sources. */
export interface AggregateRouting {
  /** Follows the route again, as the collections are now. */
  route(): Route<Instance>;
  report(reason: string): void;
  connect(source: Source, request: OpenRequest): Opening;
}

/** The watch on one source's instances. */
interface Watch {
  readonly source: Source;
  readonly entries: Set<string>;
  watcher?: Disposable | undefined;
  /** Whether the source has told of all the instances that it had at first. */
  isCurrent: boolean;
}

const CHANGES = ["create", "start", "destroy"] as const;

/** One opening of an aggregated service. It follows its sources for as long as it has a connection or a watcher. */
export class Aggregate {
  private readonly loop: Loop;
  private readonly lifecycle: Lifecycle;
  private readonly routing: AggregateRouting;
  private readonly server: DirectoryServer;
  private readonly folder: Folder = new Map();
  private readonly watches = new Map<string, Watch>();
  /** The request, until every source is current. */
  private request: OpenRequest | undefined;
  private pending: Cancellable | undefined;
  private outstanding = 0;
  private isUpdateDue = false;
  private isClosed = false;

  constructor({ loop, lifecycle }: { loop: Loop; lifecycle: Lifecycle }, routing: AggregateRouting) {
    this.loop = loop;
    this.lifecycle = lifecycle;
    this.routing = routing;
    this.server = new DirectoryServer(loop);
  }

  open(route: Route<Instance>, request: OpenRequest): void {
    for (const member of route.type === "aggregate" ? route.members : []) {
      if (member.type === "failure" && !member.expected) this.routing.report(member.message);
    }
    const [first] = splitPath(request.path);
    if (first !== undefined) {
      // An instance's name says which source has it, so the others need not be asked, or started.
      const [, sourceName = "", name = ""] = /^([^,]*),(.+)$/.exec(first) ?? [];
      const source = sourcesOf(route).get(sourceName);
      this.server.open(new Map(source && [[first, this.entryFor(source, name)]]), request);
      return;
    }
    this.pending = markPending(this.loop, request);
    this.request = request;
    this.server.onUnused = () => this.close();
    for (const change of CHANGES) this.lifecycle.on(change, this.updateSoon);
    this.update(route);
  }

  /** Many children often change in a row, and each update routes them all. */
  private readonly updateSoon = (): void => {
    if (this.isUpdateDue) return;
    this.isUpdateDue = true;
    this.loop.post(() => {
      this.isUpdateDue = false;
      if (!this.isClosed) this.update(this.routing.route());
    });
  };

  private update(route: Route<Instance>): void {
    const sources = sourcesOf(route);
    // Counted like a source, so that the request is not served before the last has been asked.
    this.outstanding++;
    for (const [name, watch] of this.watches) {
      const { instance } = watch.source;
      // A source that has stopped is watched again once something else has started it.
      const hasRestarted = watch.watcher === undefined && this.lifecycle.stateOf(instance).run?.isStopping === false;
      if (sources.get(name)?.instance === instance && !hasRestarted) continue;
      this.endWatch(watch);
      this.watches.delete(name);
    }
    for (const [name, source] of sources) if (!this.watches.has(name)) this.watches.set(name, this.watch(name, source));
    this.countCurrent();
  }

  private watch(sourceName: string, source: Source): Watch {
    const watch: Watch = { source, entries: new Set(), isCurrent: false };
    this.outstanding++;
    watch.watcher = new DirectoryWatcher(
      openDirectory((request) => this.routing.connect(source, request)),
      this.loop,
      ({ kind, name }) => {
        const entry = `${sourceName},${name}`;
        if (kind === "idle") {
          this.markCurrent(watch);
        } else if (kind === "removed") {
          if (watch.entries.delete(entry)) remove(this.folder, entry);
        } else if (kind !== "deleted" && !watch.entries.has(entry)) {
          this.add(watch, entry, name);
        }
      },
      // Why a source cannot be watched is in the log, and the others are still of use.
      () => this.endWatch(watch),
    );
    return watch;
  }

  private add(watch: Watch, entry: string, name: string): void {
    try {
      insert(this.folder, entry, this.entryFor(watch.source, name));
      watch.entries.add(entry);
    } catch (error) {
      this.routing.report(`an instance of ${watch.source.instance.label} is left out: ${(error as Error).message}`);
    }
  }

  private entryFor(source: Source, name: string): Leaf {
    return {
      kind: "directory",
      open: (request) => this.routing.connect(source, { ...request, path: joinPath(name, request.path) }),
    };
  }

  private endWatch(watch: Watch): void {
    watch.watcher?.[Symbol.dispose]();
    watch.watcher = undefined;
    for (const entry of watch.entries) remove(this.folder, entry);
    watch.entries.clear();
    this.markCurrent(watch);
  }

  private markCurrent(watch: Watch): void {
    if (watch.isCurrent) return;
    watch.isCurrent = true;
    this.countCurrent();
  }

  private countCurrent(): void {
    const { request } = this;
    if (--this.outstanding > 0 || request === undefined) return;
    this.request = undefined;
    this.pending?.cancel();
    this.server.open(this.folder, request);
  }

  private close(): void {
    this.isClosed = true;
    for (const change of CHANGES) this.lifecycle.off(change, this.updateSoon);
    for (const watch of this.watches.values()) this.endWatch(watch);
    this.watches.clear();
  }
}

/** The components that provide an aggregate, by the names that their instances begin with. */
function sourcesOf(route: Route<Instance>): Map<string, Source> {
  const sources = new Map<string, Source>();
  for (const member of route.type === "aggregate" ? route.members : []) {
    if (member.type !== "component") continue;
    let name = member.instance.moniker.replaceAll("/", "+");
    // One component can provide two services that end up under one name.
    while (sources.has(name)) name += "~";
    sources.set(name, member);
  }
  return sources;
}
