// Checks every route of a realm without running anything.
import { Status, ZxError } from "../../channel/index.js";
import { type CapabilityId, declarationsOf, isRealmBuilderServer, type Manifest, type Use } from "../manifest/index.js";
import { ResolveError, type ResolverOptions, resolveProgram } from "../resolve/index.js";
import {
  configMismatch,
  type DictionarySource,
  exposedBy,
  type HostCapability,
  type Platform,
  type Route,
  resolveConfig,
  routeExpose,
  routeUse,
  warningsOf,
} from "../routing/index.js";
import { blueprintAt, Instance } from "./instance.js";
import { PLATFORM } from "./platform.js";

/** One capability that a component uses or the root exposes, from one source. */
export interface AuditedRoute extends CapabilityId {
  /** Undefined for what the root exposes to the host. */
  readonly user: Instance | undefined;
  /** "absent": the manifests allow for its lack. "unsupported": it is of a kind that is not simulated. */
  readonly status: "ok" | "absent" | "unsupported" | "broken";
  /** A component, or a word such as "host". Undefined unless the route is ok. */
  readonly source: Instance | string | undefined;
  /** Why it is not ok. */
  readonly message: string;
}

/** One static component. */
export interface AuditedComponent {
  readonly instance: Instance;
  /** Why its manifest cannot be loaded. */
  readonly error: string | undefined;
  /** Why it could not be started, although its routes may be sound. */
  readonly startFailure: string | undefined;
  /** What its manifest asks for and we do not simulate. */
  readonly warnings: readonly string[];
  readonly routes: readonly AuditedRoute[];
}

// Many components can use one large dictionary or aggregate, so small manifests can describe very many routes.
const MAX_ENTRIES = 500_000;
const MAX_HOPS = 1_500_000;
const MORE_HOPS_PER_COMPONENT = 200;

/** Listing the hops of a finished route takes far less time than walking them. */
const LISTED_HOP_COST = 0.05;

/** A name shows at most this many dictionaries of its path, so that deep nesting does not make the report quadratic. */
const MAX_SHOWN_DEPTH = 8;

/** Gives the components, parents first. Throws if the root cannot be loaded, or if the realm has too many routes. */
export function auditRealm(url: string, options: ResolverOptions): AuditedComponent[] {
  const budget = new Budget();
  const components: AuditedComponent[] = [];
  const warningsByManifest = new Map<Manifest, readonly string[]>();
  for (const [instance, error] of new Instance(blueprintAt(url, options)).walk()) {
    if (error) {
      // The parent's manifest has a warning about the realm builder.
      if (isRealmBuilderServer(instance.url)) continue;
      components.push({ instance, error: error.message, startFailure: undefined, warnings: [], routes: [] });
      continue;
    }
    const manifest = instance.manifest();
    const warnings = warningsByManifest.get(manifest) ?? warningsOf(manifest, PLATFORM);
    warningsByManifest.set(manifest, warnings);
    budget.hopLimit += MORE_HOPS_PER_COMPONENT;
    const routes = routesOf(instance, budget);
    const isConfigRouted = !routes.some(({ kind, status }) => kind === "config" && status === "broken");
    const startFailure = whyStartFails(instance, isConfigRouted);
    components.push({ instance, error: undefined, startFailure, warnings, routes });
  }
  return components;
}

/** Counts the work of one audit, and throws once it passes a limit. */
class Budget {
  /** The platform to route on, which counts the hops of every walk. */
  readonly platform: Platform = { ...PLATFORM, onHop: (cost) => this.spend(0, cost) };
  hopLimit = MAX_HOPS;
  private entries = 0;
  private hops = 0;

  spend(entries: number, hops: number): void {
    this.entries += entries;
    this.hops += hops;
    if (this.entries <= MAX_ENTRIES && this.hops <= this.hopLimit) return;
    const limit =
      this.entries > MAX_ENTRIES ? `${MAX_ENTRIES} entries of dictionaries and aggregates` : `${this.hopLimit} hops`;
    throw new ZxError(
      Status.NO_RESOURCES,
      `the realm's routes have more than ${limit}, which is the limit for a check`,
    );
  }
}

/** The routes of what a component uses, and for the root also of what it exposes. */
function routesOf(instance: Instance, budget: Budget): AuditedRoute[] {
  const manifest = instance.manifest();
  const used = new RouteList(instance, budget);
  for (const use of declarationsOf(manifest).uses) {
    // A runner is checked with the program, and a numbered handle is not delivered.
    if (use.kind === "runner" || use.entry.numbered_handle !== undefined) continue;
    used.add(use, routeUse(instance, use, budget.platform), use);
  }
  const exposed = new RouteList(undefined, budget);
  for (const id of instance.parent ? [] : exposedBy(manifest))
    exposed.add(id, routeExpose(instance, id, budget.platform));
  return [...used.routes, ...exposed.routes];
}

/** The routes of one user. Dictionaries can hold each other many times over, so each is listed in full only once. */
class RouteList {
  readonly routes: AuditedRoute[] = [];
  private readonly user: Instance | undefined;
  private readonly budget: Budget;
  private readonly listed = new Map<Instance | undefined, Set<string>>();

  constructor(user: Instance | undefined, budget: Budget) {
    this.user = user;
    this.budget = budget;
  }

  /** Adds a route, or else each route that it is made of. The queue goes breadth first, to keep the names short. */
  add({ kind, name }: CapabilityId, first: Route<Instance>, use?: Use): void {
    const queue = [{ kind, path: [name], route: (): Route<Instance> => first }];
    for (const { kind, path, route: follow } of queue) {
      const route = follow();
      const queued = queue.length;
      if (route.type === "aggregate" && route.members.length > 0) {
        for (const member of route.members) queue.push({ kind, path, route: () => member });
      } else if (route.type === "dictionary" && this.isFirstVisit(route)) {
        const shown = path.length > MAX_SHOWN_DEPTH ? [name, "...", ...path.slice(2 - MAX_SHOWN_DEPTH)] : path;
        for (const entry of route.entries) queue.push({ ...entry, path: [...shown, entry.name] });
      }
      if (queue.length === queued) {
        this.routes.push({ kind, name: path.join("/"), user: this.user, ...outcomeOf(route, use) });
      }
      // Entries are counted when they are queued, so that the queue cannot outgrow the limit.
      this.budget.spend(queue.length - queued, route.hops.length * LISTED_HOP_COST);
    }
  }

  private isFirstVisit({ instance, name }: DictionarySource<Instance, HostCapability>): boolean {
    const names = this.listed.get(instance) ?? new Set();
    this.listed.set(instance, names);
    return !names.has(name) && Boolean(names.add(name));
  }
}

function outcomeOf(route: Route<Instance>, use: Use | undefined): Pick<AuditedRoute, "status" | "source" | "message"> {
  if (route.type === "failure") {
    const status = route.reason === "unsupported" ? "unsupported" : "broken";
    return { status: route.expected ? "absent" : status, source: undefined, message: keyPrefix(use) + route.message };
  }
  if (route.type === "config") {
    const message = configMismatch(use?.kind === "config" ? use.entry : route.declaration, route);
    if (message) return { status: "broken", source: undefined, message: keyPrefix(use) + message };
  }
  if (route.type === "aggregate") return { status: "ok", source: "collection", message: "" };
  const source = route.type === "host" || route.type === "framework" ? route.type : (route.instance ?? "host");
  return { status: "ok", source, message: "" };
}

function keyPrefix(use: Use | undefined): string {
  return use?.entry.key === undefined ? "" : `config key "${use.entry.key}": `;
}

function whyStartFails(instance: Instance, checksConfig: boolean): string | undefined {
  try {
    resolveProgram(instance.resolve());
    if (checksConfig) resolveConfig(instance, PLATFORM, { manifestPath: declarationsOf(instance.manifest()).file });
    return undefined;
  } catch (error) {
    // A runner that is not simulated is among the manifest's warnings.
    return error instanceof ResolveError && error.reason === "unsupported" ? undefined : (error as Error).message;
  }
}
