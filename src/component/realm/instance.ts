// The tree of component instances. It resolves manifests on demand, and knows nothing of running them.
import { basename, dirname } from "node:path";
import { Status, ZxError } from "../../channel/index.js";
import { quote } from "../../text/index.js";
import {
  closest,
  declarationsOf,
  formatPlace,
  type Link,
  type Manifest,
  type ManifestCollection,
  placeOf,
} from "../manifest/index.js";
import { Resolver, type ResolverOptions } from "../resolve/index.js";
import type { RouteNode } from "../routing/index.js";
import type { ComponentMain } from "../runner/index.js";

/** A few manifests that each name the next twice would otherwise fill the memory. */
const MAX_INSTANCES = 100_000;

/** Where `ffx component run` puts a realm. Fuchsia's tutorials spell their monikers with it. */
const FFX_PREFIX = /^\/?(core\/)?ffx-laboratory\\?:[^/]+/;

/** What a URL stands for. */
export interface Definition {
  readonly packageRoot: string;
  readonly manifest: Manifest;
  /** Undefined for a manifest that was built in code. */
  readonly manifestPath?: string;
  /** A mock's program, in place of the manifest's. */
  readonly main?: ComponentMain;
}

/** Where the components of a realm come from. */
export interface Blueprint {
  readonly url: string;
  /** What logs call the root. */
  readonly name: string;
  readonly root: Definition;
  /** Gives the same object whenever a URL means the same component. */
  resolve(url: string, parent: Definition): Definition;
}

/** The name of a component, going by its manifest's file. */
export function nameOfManifest(path: string): string {
  return basename(path).replace(/\.cm[lx]?$/, "");
}

/** A resolver that also looks for packages in the working folder and beside each of `packageRoots`. */
export function resolverAround(packageRoots: readonly string[], options: ResolverOptions): Resolver {
  const folders = [...(options.packagePaths ?? []), ...packageRoots.map((root) => dirname(root)), process.cwd()];
  return new Resolver({ ...options, packagePaths: [...new Set(folders)] });
}

/** The realm whose root is at a URL or path. Throws a `ResolveError` or a `ManifestError`. */
export function blueprintAt(url: string, options: ResolverOptions): Blueprint {
  const resolver = resolverAround([resolverAround([], options).resolveRoot(url).packageRoot], options);
  const root = resolver.resolveRoot(url);
  return {
    url,
    name: nameOfManifest(root.manifestPath),
    root,
    resolve: (childUrl, parent) => resolver.resolveChild(childUrl, parent.packageRoot),
  };
}

export class Instance implements RouteNode<Instance> {
  readonly name: string;
  readonly url: string;
  readonly moniker: string;
  readonly parent: Instance | undefined;
  dynamicOffers: readonly Link[] | undefined;
  /** The configuration values that the parent gave a dynamic child. */
  configOverrides: Readonly<Record<string, unknown>> | undefined;
  private readonly tree: { readonly blueprint: Blueprint; size: number };
  private readonly childrenByName = new Map<string, Instance>();
  private definition: Definition | undefined;

  /** A child of `origin`, or the root of a new tree. */
  constructor(origin: Instance | Blueprint, name = "", url: string = origin.url) {
    this.name = name;
    this.url = url;
    this.parent = origin instanceof Instance ? origin : undefined;
    this.tree = origin instanceof Instance ? origin.tree : { blueprint: origin, size: 0 };
    this.moniker = this.parent?.parent ? `${this.parent.moniker}/${name}` : name || ".";
    this.tree.size++;
  }

  /** What logs call it. */
  get label(): string {
    return this.parent ? this.moniker : this.tree.blueprint.name;
  }

  /** The collection of a dynamic child. */
  get collection(): string | undefined {
    return this.name.includes(":") ? this.name.slice(0, this.name.indexOf(":")) : undefined;
  }

  /** How the parent's manifest declares the collection of a dynamic child. */
  get collectionEntry(): ManifestCollection | undefined {
    const { parent, collection } = this;
    return parent && collection !== undefined
      ? declarationsOf(parent.manifest()).collections.get(collection)
      : undefined;
  }

  /** Whether its storage is deleted with it: it lies in a collection, and the nearest setting does not say to keep it. */
  get hasTransientStorage(): boolean {
    let isTransient = false;
    for (let each: Instance | undefined = this; each; each = each.parent) {
      const entry = each.collectionEntry;
      if (entry?.persistent_storage !== undefined) return !entry.persistent_storage;
      isTransient ||= entry !== undefined && entry.durability !== "persistent";
    }
    return isTransient;
  }

  /** Its children, of which it has none until it is resolved. */
  get children(): Instance[] {
    return [...this.childrenByName.values()];
  }

  /** Throws a `ResolveError` or a `ManifestError`. */
  resolve(): Definition {
    if (this.definition) return this.definition;
    const { blueprint } = this.tree;
    const definition = this.parent ? blueprint.resolve(this.url, this.parent.resolve()) : blueprint.root;
    const { children = [] } = definition.manifest;
    if (children.length > 0) this.checkNotInsideItself(definition);
    this.checkRoomFor(children.length);
    this.definition = definition;
    for (const { name, url } of children) this.childrenByName.set(name, new Instance(this, name, url));
    return definition;
  }

  manifest(): Manifest {
    return this.resolve().manifest;
  }

  child(name: string): Instance | undefined {
    this.resolve();
    return this.childrenByName.get(name);
  }

  childrenIn(collection: string): Instance[] {
    return this.children.filter((child) => child.collection === collection);
  }

  eagerChildren(): Instance[] {
    const { children } = declarationsOf(this.manifest());
    return this.children.filter(({ name }) => children.get(name)?.startup === "eager");
  }

  addChild(name: string, url: string, offers: readonly Link[]): Instance {
    this.checkRoomFor(1);
    const child = new Instance(this, name, url);
    child.dynamicOffers = offers;
    this.childrenByName.set(name, child);
    return child;
  }

  /** Takes a dynamic child out of the tree. Offers from it go too, or a later child of that name would get them. */
  removeChild(child: Instance): void {
    if (!this.childrenByName.delete(child.name)) return;
    const removed = [child];
    for (const each of removed) for (const inner of each.children) removed.push(inner);
    this.tree.size -= removed.length;
    const collections = [...declarationsOf(this.manifest()).collections.values()];
    if (!collections.some((each) => each.allowed_offers === "static_and_dynamic")) return;
    const source = `#${child.name}`;
    for (const sibling of this.childrenByName.values()) {
      if (sibling.dynamicOffers?.length) {
        sibling.dynamicOffers = sibling.dynamicOffers.filter((offer) => offer.source.base !== source);
      }
    }
  }

  /** The names along a moniker, which may begin with "/" or "./", or be an absolute one of ffx. */
  namesIn(moniker: string): string[] {
    if (typeof moniker !== "string") throw new ZxError(Status.INVALID_ARGS, "a moniker must be a string");
    const split = (text: string): string[] => text.split("/").filter((part) => part !== "" && part !== ".");
    const names = split(moniker);
    return this.child(names[0] ?? "") ? names : split(moniker.replace(FFX_PREFIX, ""));
  }

  /** The instance at a moniker. */
  find(moniker: string): Instance {
    let found: Instance = this;
    for (const name of this.namesIn(moniker)) {
      const child = found.child(name);
      if (child === undefined) {
        const names = found.children.map((each) => each.name);
        const near = closest(name, names);
        const listed = names.slice(0, 10).join(", ") + (names.length > 10 ? ", ..." : "");
        const hint = near
          ? `did you mean "${near}"?`
          : `${found.label} has ${listed ? `the children ${listed}` : "no children"}`;
        throw new ZxError(Status.NOT_FOUND, `there is no component ${quote(moniker)}; ${hint}`);
      }
      found = child;
    }
    return found;
  }

  /** This instance and all below it, parents first, each with what kept it from being resolved. */
  *walk(): Generator<[instance: Instance, error: Error | undefined]> {
    const stack: Instance[] = [this];
    for (let next = stack.pop(); next; next = stack.pop()) {
      let error: Error | undefined;
      try {
        next.resolve();
      } catch (thrown) {
        error = thrown as Error;
      }
      yield [next, error];
      for (const child of next.children.reverse()) stack.push(child);
    }
  }

  private checkNotInsideItself(definition: Definition): void {
    for (let inner: Instance = this; inner.parent && inner.collection === undefined; inner = inner.parent) {
      if (inner.parent.definition !== definition || !this.parent) continue;
      const entry = declarationsOf(this.parent.manifest()).children.get(this.name) ?? {};
      const reason = `${quote(this.url)} is among its own descendants, so the realm would have no end`;
      throw new ZxError(Status.INVALID_ARGS, `${formatPlace(placeOf(entry))}: ${reason}`);
    }
  }

  private checkRoomFor(count: number): void {
    if (count === 0 || this.tree.size + count <= MAX_INSTANCES) return;
    throw new ZxError(Status.NO_RESOURCES, `a realm holds at most ${MAX_INSTANCES} components`);
  }
}
