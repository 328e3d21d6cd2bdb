import { fileURLToPath } from "node:url";
import type { Protocol, Service } from "../binding/index.js";
import { isUrl, Status, ZxError } from "../channel/index.js";
import {
  append,
  buildManifest,
  type ComponentMain,
  type Definition,
  LOG_SINK,
  type Manifest,
  type ManifestCapability,
  type ManifestChild,
  type ManifestExpose,
  type ManifestOffer,
  type ManifestUse,
  Realm,
  type RealmOptions,
  resolverAround,
} from "../component/index.js";

/** How a child of a built realm starts. */
export interface ChildOptions {
  /** An eager child starts with the realm. By default a child starts when it is first connected to. */
  readonly startup?: "lazy" | "eager" | undefined;
  /** Values for its configuration. They take the place of those that its package or a route would give. */
  readonly config?: Readonly<Record<string, unknown>> | undefined;
}

/** A route in a built realm. It names capabilities of one kind. */
export interface RealmRoute {
  /** The protocols to route, or their discoverable names. */
  readonly protocol?: Protocol | string | readonly (Protocol | string)[];
  /** The services to route, or their names. */
  readonly service?: Service | string | readonly (Service | string)[];
  /** A mock has it at `/NAME`, in its namespace or its outgoing directory. */
  readonly directory?: string | readonly string[];
  /** The names of the dictionaries to route. */
  readonly dictionary?: string | readonly string[];
  /** Storage, which comes `from: "parent"`. A mock has it at `/NAME`. */
  readonly storage?: string | readonly string[];
  /** The names of configuration capabilities to route between real components. */
  readonly config?: string | readonly string[];
  /** `#child`, or another source of an offer in CML, such as `void`. */
  readonly from: string;
  /** `#child`, or `parent` for the test itself, which finds it in `realm.exposed`. */
  readonly to: string | readonly string[];
  /** The name under which the target gets it. */
  readonly as?: string;
  /** As in CML. The default is "required". */
  readonly availability?: "required" | "optional" | "transitional";
  /** As in CML: a weak route may form a cycle. */
  readonly dependency?: "strong" | "weak";
}

const KINDS = ["protocol", "service", "directory", "dictionary", "storage", "config"] as const;
const ROUTE_KEYS = [...KINDS, "from", "to", "as", "availability", "dependency"];
const NAME = "realm builder";

/** One capability on its way to one target. */
interface Step extends Pick<RealmRoute, "from" | "as" | "availability" | "dependency"> {
  readonly kind: (typeof KINDS)[number];
  readonly name: string;
  readonly to: string;
}

interface Child extends ManifestChild {
  /** A URL or path, or a mock. */
  readonly source: string | ComponentMain;
}

/**
 * Puts a realm together in code, from real components and mocks.
 *
 * @example
 * await using realm = await new RealmBuilder()
 *   .addChild("client", "meta/client.cml")
 *   .addMock("server", ({ outgoing }) => outgoing.addProtocol(Echo, fakeEcho))
 *   .addRoute({ protocol: Echo, from: "#server", to: "#client" })
 *   .build();
 * await realm.run("client");
 */
export class RealmBuilder {
  private readonly children: Child[] = [];
  private readonly steps: Step[] = [];
  private readonly config = new Map<string, Readonly<Record<string, unknown>>>();

  /** Adds the component at a URL or a manifest's path. Its manifest is used as it is. */
  addChild(name: string, url: string | URL, options: ChildOptions = {}): this {
    if (isUrl(url)) url = url.protocol === "file:" ? fileURLToPath(url) + url.hash : url.href;
    if (typeof url !== "string") throw invalid(`the child "${name}" needs a URL or path; a function goes to addMock`);
    return this.add(name, url, options);
  }

  /** Adds a function as a component. It runs on this thread, and uses and exposes whatever is routed to and from it. */
  addMock(name: string, main: ComponentMain, options: ChildOptions = {}): this {
    if (typeof main !== "function") throw invalid(`the mock "${name}" must be a function that takes its context`);
    return this.add(name, main, options);
  }

  /** Routes capabilities between children, or from a child to the test. */
  addRoute(route: RealmRoute): this {
    const stray = Object.keys(route).find((key) => !ROUTE_KEYS.includes(key));
    if (stray !== undefined) throw invalid(`a route has no "${stray}", only ${ROUTE_KEYS.join(", ")}`);
    const [kind, ...others] = KINDS.filter((key) => route[key] !== undefined);
    if (kind === undefined || others.length > 0) throw invalid(`a route needs exactly one of ${KINDS.join(", ")}`);
    const { protocol, service, directory, dictionary, storage, config, to: targets, ...rest } = route;
    const names = [route[kind]].flat().map(nameOf);
    for (const name of names) for (const to of [targets].flat()) this.steps.push({ ...rest, kind, name, to });
    return this;
  }

  /**
   * Makes the realm, inline unless told otherwise, and starts its eager children.
   *
   * @throws {ManifestError} If a name or a route is wrong.
   * @throws {ResolveError} If a child cannot be found.
   */
  async build(options: RealmOptions = {}): Promise<Realm> {
    const root = { packageRoot: process.cwd(), manifest: buildManifest(this.rootManifest(), NAME) };
    const finder = resolverAround([], options);
    const urls = this.children.flatMap(({ source }) => (typeof source === "string" ? source : []));
    const resolver = resolverAround(
      urls.map((url) => finder.resolveRoot(url).packageRoot),
      options,
    );
    const stepsOf = new Map<string, Step[]>();
    for (const step of this.steps) for (const end of [step.from, step.to]) append(stepsOf, end, step);
    const definitions = new Map<string, Definition>();
    for (const { name, url, source } of this.children) {
      const steps = [`#${name}`, "all"].flatMap((end) => stepsOf.get(end) ?? []);
      const mock = (main: ComponentMain): Definition => ({ ...root, manifest: mockManifest(name, steps), main });
      definitions.set(url, typeof source === "string" ? finder.resolveRoot(source) : mock(source));
    }
    const resolve = (url: string, parent: Definition): Definition =>
      (parent === root && definitions.get(url)) || resolver.resolveChild(url, parent.packageRoot);
    const config = new Map(Object.entries(options.config ?? {}));
    for (const [name, values] of this.config) config.set(name, { ...values, ...config.get(name) });
    const realm = await Realm.fromBlueprint(
      { url: "realm-builder://root", name: "realm", root, resolve },
      { ...options, inline: options.inline ?? true, config: Object.fromEntries(config) },
    );
    await realm.start();
    return realm;
  }

  private add(name: string, source: Child["source"], { startup = "lazy", config }: ChildOptions): this {
    if (config !== undefined) this.config.set(name, config);
    this.children.push({ name, url: `realm-builder://${this.children.length}`, startup, source });
    return this;
  }

  private rootManifest(): Manifest {
    const offer: ManifestOffer[] = [];
    const expose: ManifestExpose[] = [];
    for (const { kind, name, to, dependency, ...rest } of this.steps) {
      if (to === "parent") expose.push({ [kind]: name, ...rest });
      else offer.push({ [kind]: name, to, ...rest, ...(dependency && { dependency }) });
    }
    // Nearly every real manifest uses logging, in one of these two ways.
    for (const [kind, name] of [
      ["protocol", LOG_SINK],
      ["dictionary", "diagnostics"],
    ] as const) {
      const isRouted = this.steps.some((step) => (step.as ?? step.name) === name);
      if (!isRouted) offer.push({ [kind]: name, from: "parent", to: "all" });
    }
    return { children: this.children.map(({ source: _, ...child }) => child), offer, expose };
  }
}

function mockManifest(mock: string, steps: readonly Step[]): Manifest {
  const use = new Map<string, ManifestUse>();
  const capabilities = new Map<string, ManifestCapability>();
  const expose = new Map<string, ManifestExpose>();
  for (const { kind, name, from, to, as = name, availability } of steps) {
    const place = (at: string): object => (kind === "directory" ? { path: `/${at}`, rights: ["rw*"] } : {});
    if (to === `#${mock}` || (to === "all" && from !== `#${mock}`)) {
      const rights = kind === "directory" && { rights: ["r*"] };
      if (kind === "config") throw invalid(`the mock "${mock}" takes its configuration from addMock, not from a route`);
      const path = kind === "storage" && { path: `/${as}` };
      use.set(as, { [kind]: as, ...place(as), ...path, ...rights, ...(availability && { availability }) });
    }
    if (from === `#${mock}`) {
      capabilities.set(name, { [kind]: name, ...place(name) });
      expose.set(name, { [kind]: name, from: "self" });
    }
  }
  const manifest = { use: [...use.values()], capabilities: [...capabilities.values()], expose: [...expose.values()] };
  return buildManifest(manifest, `the mock "${mock}"`);
}

function nameOf(capability: Protocol | Service | string | undefined): string {
  const name = typeof capability === "string" ? capability : capability?.discoverableName;
  if (typeof name === "string") return name;
  throw invalid("a route takes names, or protocols and services that have a discoverable name");
}

function invalid(reason: string): ZxError {
  return new ZxError(Status.INVALID_ARGS, `${NAME}: ${reason}`);
}
