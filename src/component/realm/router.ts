// Takes a request to the source that its route ends at.
import { Status, ZxError } from "../../channel/index.js";
import { type DirectoryServer, type Folder, joinPath, type Leaf, type OpenRequest, refuse } from "../../svc/index.js";
import type { CapabilityId } from "../manifest/index.js";
import type { ComponentSource, DictionarySource, HostCapability, Route } from "../routing/index.js";
import { openAggregate } from "./aggregate.js";
import type { Instance } from "./instance.js";
import type { Lifecycle } from "./lifecycle.js";

/** The component on whose behalf a route is followed. */
export interface Requester {
  /** Serves the folders that the realm makes up for it, such as dictionaries. */
  readonly server: DirectoryServer;
  /** Logs why it cannot have a capability. */
  report(id: CapabilityId, reason: string): void;
}

/** Serves one of the framework's capabilities for `instance`, and takes over the request's channel. */
export type FrameworkServer = (instance: Instance, request: OpenRequest) => void;

export class Router {
  private readonly lifecycle: Lifecycle;
  private readonly framework: ReadonlyMap<string, FrameworkServer>;

  constructor(lifecycle: Lifecycle, framework: ReadonlyMap<string, FrameworkServer>) {
    this.lifecycle = lifecycle;
    this.framework = framework;
  }

  /** A directory entry for a capability. It is routed anew whenever it is opened. */
  entryFor(requester: Requester, id: CapabilityId, route: () => Route<Instance>): Leaf {
    return {
      kind: id.kind === "protocol" || id.kind === "event_stream" ? "protocol" : "directory",
      open: (request) => this.connect(requester, id, route(), request),
    };
  }

  /** A folder with an entry for each capability in a dictionary. */
  folderFor(requester: Requester, { entries }: DictionarySource<Instance, HostCapability>): Folder {
    return new Map(entries.map((entry) => [entry.name, this.entryFor(requester, entry, entry.route)]));
  }

  private connect(requester: Requester, id: CapabilityId, route: Route<Instance>, request: OpenRequest): void {
    const report = (reason: string): void => requester.report(id, reason);
    if (route.type === "component") {
      this.connectToComponent(route, request, report);
    } else if (route.type === "dictionary") {
      requester.server.open(this.folderFor(requester, route), request);
    } else if (route.type === "aggregate") {
      for (const member of route.members) if (member.type === "failure" && !member.expected) report(member.message);
      openAggregate(route, request, requester.server, (source, inner) =>
        this.connectToComponent(source, inner, report),
      );
    } else if (route.type === "failure") {
      if (!route.expected) report(route.message);
      refuse(request.channel, Status.NOT_FOUND);
    } else if ((route.type === "host" || route.type === "framework") && this.framework.has(route.capability.name)) {
      this.framework.get(route.capability.name)?.(route.instance, request);
    } else {
      report("it is routed, but not simulated; a component has `log` for logging and `dataDir` for its files");
      refuse(request.channel, Status.NOT_SUPPORTED);
    }
  }

  private connectToComponent(
    source: ComponentSource<Instance>,
    request: OpenRequest,
    report: (reason: string) => void,
  ): void {
    const base = source.subdir ? joinPath(source.path, source.subdir) : source.path;
    const path = joinPath(base, request.path).slice(1);
    this.lifecycle.withRun(
      source.instance,
      (run) => run.open({ ...request, path }),
      (error) => {
        report(
          `${source.instance.label} cannot be started: ${error instanceof ZxError ? error.summary : error.message}`,
        );
        refuse(request.channel, Status.NOT_FOUND);
      },
    );
  }
}
