import type { CapabilityId, Link, Manifest, ManifestCapability } from "../manifest/index.js";

/** What routing needs to know of a component instance. `Self` is the implementing class. */
export interface RouteNode<Self> {
  /** Its name among its siblings: `name`, or `collection:name` for a dynamic child. The root's is not read. */
  readonly name: string;
  /** What messages call it. */
  readonly moniker: string;
  readonly parent: Self | undefined;
  /** What `checkDynamicChild` gave for a dynamic child. */
  readonly dynamicOffers?: readonly Link[] | undefined;
  /** Resolves the instance if need be. What this throws becomes the route's failure. */
  manifest(): Manifest;
  /** The child with this `name`, which need not be resolved yet. */
  child(name: string): Self | undefined;
  /** The present members of a collection. */
  childrenIn(collection: string): Iterable<Self>;
}

/** A capability that comes from outside the components. */
export interface HostCapability extends CapabilityId {
  /** For a dictionary: what it holds. */
  readonly entries?: readonly HostCapability[];
  /** For a directory: the most that may be asked for. By default, anything. */
  readonly rights?: readonly string[];
}

/** What the host provides. Routes lead to these very objects, so a subtype `H` can carry the implementation. */
export interface Platform<H extends HostCapability = HostCapability> {
  /** What the root gets `from: "parent"`. */
  readonly offered: readonly H[];
  /** What any component gets `from: "framework"`. */
  readonly framework: readonly H[];
  /** Called for each declaration that a walk passes. It may throw, to limit the work of many routes together. */
  readonly onHop?: (cost: number) => void;
}

/** One declaration that a route passes, in the manifest of `instance`. */
export interface Hop<N> {
  readonly instance: N;
  readonly link: Link;
}

interface Walked<N> {
  /** From the user towards the source, as far as the walk got. */
  readonly hops: readonly Hop<N>[];
}

/** What routes that reach a source have in common. */
export interface Found<N> extends Walked<N> {
  /** For a directory: the path below the source's directory, or "". */
  readonly subdir: string;
  /** For a directory: the rights to open it with, spelled out. Undefined if nothing on the route limits them. */
  readonly rights: readonly string[] | undefined;
}

/** A component serves the capability at `path` in its outgoing directory. */
export interface ComponentSource<N> extends Found<N> {
  readonly type: "component";
  readonly instance: N;
  readonly capability: CapabilityId;
  /** As in `/svc/fuchsia.examples.Echo`. It does not include `subdir`. */
  readonly path: string;
}

/** The host serves the capability: above the root, or as the framework on behalf of `instance`. */
export interface HostSource<N, H> extends Found<N> {
  readonly type: "host" | "framework";
  /** The component that said `from: "framework"`, or the root. */
  readonly instance: N;
  readonly capability: H;
}

/** A service whose instances come from several sources. It is a snapshot: route again when a collection changes. */
export interface AggregateSource<N, H> extends Walked<N> {
  readonly type: "aggregate";
  /** One route for each source, broken ones too. The hops of each start at the user. */
  readonly members: readonly Exclude<Route<N, H>, AggregateSource<N, H>>[];
}

/** A whole dictionary. Its entries are routed when they are asked for. */
export interface DictionarySource<N, H> extends Walked<N> {
  readonly type: "dictionary";
  /** The component that declares the dictionary, or undefined for one of the host or the framework. */
  readonly instance: N | undefined;
  /** Its name where it is declared. */
  readonly name: string;
  /** If it extends a dictionary that a program serves: that dictionary, which has the keys that `entries` lacks. */
  readonly served: ProgramDictionarySource<N> | undefined;
  readonly entries: readonly (CapabilityId & { route(): Route<N, H> })[];
}

/** A dictionary that a program serves, or something inside it. Only the running program knows its contents. */
export interface ProgramDictionarySource<N> extends Found<N> {
  readonly type: "program-dictionary";
  readonly instance: N;
  readonly name: string;
  /** Where the program serves the dictionary's router in its outgoing directory. */
  readonly path: string;
  /** What to look up, outermost first. It is empty if the route asks for the whole dictionary. */
  readonly keys: readonly CapabilityId[];
}

/** Storage, in which each user gets a folder of its own. */
export interface StorageSource<N> extends Walked<N> {
  readonly type: "storage";
  /** The component that declares the storage, or undefined if the host offers it to the root. */
  readonly instance: N | undefined;
  /** Its name where it is declared. */
  readonly name: string;
  /** The source of its `backing_dir`, or undefined if that is the host. */
  readonly backing: ComponentSource<N> | undefined;
  /** The path of the storage below the backing directory's source, or "". */
  readonly subdir: string;
}

/** A configuration value that a manifest declares. */
export interface ConfigSource<N> extends Walked<N> {
  readonly type: "config";
  readonly instance: N;
  /** The entry of `capabilities` that has the type and the value. */
  readonly declaration: ManifestCapability;
}

/** Why a route has no source. */
export type RouteFailureReason =
  | "not-offered"
  | "not-exposed"
  | "not-in-dictionary"
  | "key-collision"
  | "not-provided"
  | "void"
  | "availability"
  | "rights"
  | "unresolved"
  | "unsupported"
  | "too-long";

/** A route that leads nowhere. */
export interface RouteFailure<N> extends Walked<N> {
  readonly type: "failure";
  readonly reason: RouteFailureReason;
  /** The component at which the route breaks. */
  readonly instance: N;
  /** Says which manifest is at fault and, where a line is missing, quotes it. */
  readonly message: string;
  /** The manifests allow for this: an optional route ends in `void`, or a transitional one is incomplete. */
  readonly expected: boolean;
}

/** Where a route ends. */
export type Route<N, H = HostCapability> =
  | ComponentSource<N>
  | HostSource<N, H>
  | AggregateSource<N, H>
  | DictionarySource<N, H>
  | ProgramDictionarySource<N>
  | StorageSource<N>
  | ConfigSource<N>
  | RouteFailure<N>;
