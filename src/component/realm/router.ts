// Takes a request to the source that its route ends at.
import type { Loop } from "../../async-loop/index.js";
import { type CloseCause, Status } from "../../channel/index.js";
import {
  type DirectoryServer,
  type Folder,
  joinPath,
  type Leaf,
  type Opening,
  type OpenRequest,
  refuse,
  restrictRequest,
} from "../../svc/index.js";
import { quote } from "../../text/index.js";
import { askRouter, type Registry, type RuntimeCapability } from "../dictionary/index.js";
import type { CapabilityId } from "../manifest/index.js";
import type { DictionarySource, HostCapability, ProgramDictionarySource, Route } from "../routing/index.js";
import type { Storage } from "../storage/index.js";
import { Aggregate } from "./aggregate.js";
import type { Instance } from "./instance.js";
import type { Lifecycle } from "./lifecycle.js";
import { markPending } from "./requests.js";

/** The component on whose behalf a route is followed. */
export interface Requester {
  readonly instance: Instance;
  /** Serves the folders that the realm makes up for the component, such as dictionaries. */
  readonly server: DirectoryServer;
  /** Logs why the component cannot have a capability, and gives that message. */
  report(id: CapabilityId, reason: string): string;
  /** Sends the requests for names that `folder` lacks to `fallback`. */
  addFallback(folder: Folder, fallback: Leaf): void;
}

/** Serves one of the framework's capabilities for `instance`, and takes over the request's channel. */
export type FrameworkServer = (instance: Instance, request: OpenRequest) => void;

/** What routes can end at. */
export interface Sources {
  readonly loop: Loop;
  readonly lifecycle: Lifecycle;
  readonly storage: Storage;
  readonly registry: Registry;
  readonly framework: ReadonlyMap<string, FrameworkServer>;
}

/** One capability, as one component asks for it. */
interface Wanted {
  readonly requester: Requester;
  readonly id: CapabilityId;
  route(): Route<Instance>;
}

export class Router {
  private readonly sources: Sources;

  constructor(sources: Sources) {
    this.sources = sources;
  }

  /** A directory entry for a capability. It is routed anew whenever it is opened. */
  entryFor(requester: Requester, id: CapabilityId, route: () => Route<Instance>): Leaf {
    return {
      kind: id.kind === "protocol" || id.kind === "event_stream" ? "protocol" : "directory",
      open: (request) => this.connect({ requester, id, route }, request),
    };
  }

  /** Adds an entry to `folder` for each capability in a dictionary, unless its name is taken. */
  fill(folder: Folder, requester: Requester, { entries, served }: DictionarySource<Instance, HostCapability>): Folder {
    for (const entry of entries) {
      if (!folder.has(entry.name)) folder.set(entry.name, this.entryFor(requester, entry, entry.route));
    }
    if (served)
      requester.addFallback(
        folder,
        this.entryFor(requester, { kind: "dictionary", name: served.name }, () => served),
      );
    return folder;
  }

  private connect(wanted: Wanted, asked: OpenRequest): Opening {
    const { requester, id } = wanted;
    const route = wanted.route();
    const request = "rights" in route ? restrictRequest(asked, route.rights) : asked;
    if (request === undefined) return;
    switch (route.type) {
      case "component":
        return this.connectToProgram(wanted, route, below(route.subdir, request));
      case "dictionary":
        return requester.server.open(this.fill(new Map(), requester, route), request);
      case "program-dictionary":
        return this.connectToDictionary(wanted, route, request);
      case "aggregate":
        return new Aggregate(this.sources, {
          route: wanted.route,
          report: (reason) => requester.report(id, reason),
          connect: (source, inner) => this.connectToProgram(wanted, source, inner),
        }).open(route, request);
      case "storage": {
        const { moniker } = requester.instance;
        return this.sources.storage.open({ moniker, provider: route.instance?.moniker, name: route.name }, request);
      }
      case "failure": {
        const reason = route.expected ? route.message : requester.report(id, route.message);
        return refuse(request.channel, Status.NOT_FOUND, reason);
      }
      default: {
        const serve = route.type === "framework" && this.sources.framework.get(route.capability.name);
        if (serve) return serve(route.instance, below(route.subdir, request));
        const reason = "it is routed, but not simulated; a component has `log` for logging";
        return refuse(request.channel, Status.NOT_SUPPORTED, requester.report(id, reason));
      }
    }
  }

  private connectToProgram(
    { requester, id }: Wanted,
    { instance, path }: { readonly instance: Instance; readonly path: string },
    request: OpenRequest,
  ): Opening {
    return this.sources.lifecycle.withRun(
      instance,
      (run) => run.open(below(path.slice(1), request)),
      (error) => {
        // The server's own log has said why it failed to start.
        const isLogged = this.sources.lifecycle.stateOf(instance).lastExit?.error === error;
        requester.report(id, `${instance.label} ${isLogged ? "cannot be started" : "has been destroyed"}`);
        refuse(request.channel, Status.NOT_FOUND, error);
      },
    );
  }

  private connectToDictionary(wanted: Wanted, route: ProgramDictionarySource<Instance>, request: OpenRequest): void {
    const { requester, id } = wanted;
    const subject = `the dictionary ${quote(route.name)} that ${route.instance.label} serves`;
    const fail = ({ message, error }: CloseCause): void => {
      const reason = requester.report(id, message);
      refuse(request.channel, Status.NOT_FOUND, error instanceof Error ? error : reason);
    };

    const open = (dictionary: Folder): void => {
      let found: RuntimeCapability | undefined = dictionary;
      for (const { name } of route.keys) found = found instanceof Map ? found.get(name) : undefined;
      if (found === undefined) {
        fail({ message: `${subject} has no ${quote(route.keys.map(({ name }) => name).join("/"))}` });
      } else if (found instanceof Map) {
        // A connection to the folder outlasts this answer of the router's, so each entry asks again.
        const entries = Array.from(found, ([name, entry]): [string, Leaf] => {
          const kind = entry instanceof Map ? "dictionary" : entry.kind;
          const key = { kind, name } as const;
          return [name, this.entryFor(requester, key, () => ({ ...route, keys: [...route.keys, key] }))];
        });
        requester.server.open(new Map(entries), request);
      } else if ((found.kind === "protocol") !== (id.kind === "protocol")) {
        fail({ message: `${subject} has a ${found.kind} under that name` });
      } else {
        found.open(below(route.subdir, request));
      }
    };
    const pending = markPending(this.sources.loop, request);
    askRouter(
      this.sources.registry,
      this.sources.loop,
      (inner) => this.connectToProgram(wanted, route, inner),
      (result) => {
        pending.cancel();
        if (result instanceof Map) open(result);
        else fail({ ...result, message: `${subject} failed: ${result.message}` });
      },
    );
  }
}

/** The request as it is sent to a directory that has its target at `path`. */
function below(path: string, request: OpenRequest): OpenRequest {
  return path === "" ? request : { ...request, path: joinPath(path, request.path) };
}
