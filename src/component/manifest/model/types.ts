/** CML lets one value stand for a list of one. */
export type OneOrMany<T> = T | readonly T[];

/** Every kind of capability. `event` and `event_stream_deprecated` belong to the syntax of 2022. */
export const CAPABILITY_KINDS = [
  "protocol",
  "service",
  "directory",
  "dictionary",
  "storage",
  "runner",
  "resolver",
  "config",
  "event_stream",
  "event",
  "event_stream_deprecated",
] as const;

/** A kind of capability, spelled as its key in CML. */
export type CapabilityKind = (typeof CAPABILITY_KINDS)[number];

/** How much a component relies on a capability being there. */
export type Availability = "required" | "optional" | "transitional" | "same_as_target";

/** Orders availabilities from weakest to strongest. `same_as_target` has no place in that order. */
export const AVAILABILITY_RANK = { transitional: 0, optional: 1, required: 2 } as const;

/** Whether a route counts when components are put in order for shutdown. */
export type Dependency = "strong" | "weak" | "weak_for_migration";

/** Names the capabilities that an entry is about. An entry has exactly one of these keys. */
export type CapabilityNames = { readonly [Kind in CapabilityKind]?: OneOrMany<string> };

/** The type of a configuration value. */
export interface ConfigType {
  readonly type?: string;
  readonly max_size?: number;
  readonly max_count?: number;
  readonly element?: ConfigType;
}

/** An entry of `capabilities`: something that the component provides. */
export interface ManifestCapability extends CapabilityNames, ConfigType {
  readonly path?: string;
  readonly rights?: readonly string[];
  readonly from?: string;
  readonly extends?: string;
  readonly backing_dir?: string;
  readonly subdir?: string;
  readonly storage_id?: string;
  readonly delivery?: string;
  readonly value?: unknown;
}

/** What entries of `use`, `offer` and `expose` have in common. */
export interface ManifestRoute extends CapabilityNames {
  readonly from?: OneOrMany<string>;
  readonly as?: string;
  readonly rights?: readonly string[];
  readonly subdir?: string;
  readonly availability?: Availability;
  readonly scope?: OneOrMany<string>;
  readonly filter?: Readonly<Record<string, unknown>>;
  readonly modes?: readonly string[];
}

/** An entry of `use`: something in the component's namespace. */
export interface ManifestUse extends ManifestRoute, ConfigType {
  readonly from?: string;
  readonly path?: string;
  readonly dependency?: Dependency;
  readonly numbered_handle?: number;
  readonly key?: string;
  readonly default?: unknown;
  readonly subscriptions?: readonly unknown[];
}

/** An entry of `offer`: something handed to children, collections or one of the component's dictionaries. */
export interface ManifestOffer extends ManifestRoute {
  readonly from: OneOrMany<string>;
  readonly to: OneOrMany<string>;
  readonly dependency?: Dependency;
  readonly source_availability?: "required" | "unknown";
  readonly target_availability?: "required" | "unknown";
}

/** An entry of `expose`: something handed to the parent. */
export interface ManifestExpose extends ManifestRoute {
  readonly from: OneOrMany<string>;
  readonly to?: "parent" | "framework";
  readonly source_availability?: "required" | "unknown";
}

/** An entry of `children`. */
export interface ManifestChild {
  readonly name: string;
  readonly url: string;
  readonly startup?: "lazy" | "eager";
  readonly on_terminate?: "none" | "reboot";
  readonly environment?: string;
}

/** An entry of `collections`: a place for children that are created at run time. */
export interface ManifestCollection {
  readonly name: string;
  readonly durability: "transient" | "single_run" | "persistent";
  readonly environment?: string;
  readonly allowed_offers?: "static_only" | "static_and_dynamic";
  readonly allow_long_names?: boolean;
  readonly persistent_storage?: boolean;
}

/** A runner, resolver or debug protocol that an environment makes available. */
export interface ManifestRegistration extends CapabilityNames {
  readonly from: string;
  readonly as?: string;
  readonly scheme?: string;
}

/** An entry of `environments`. */
export interface ManifestEnvironment {
  readonly name: string;
  readonly extends?: "realm" | "none";
  readonly runners?: readonly ManifestRegistration[];
  readonly resolvers?: readonly ManifestRegistration[];
  readonly debug?: readonly ManifestRegistration[];
  readonly __stop_timeout_ms?: number;
}

/** The `program` section. Its runner decides what the other keys mean. */
export interface ManifestProgram {
  readonly runner?: string;
  /** Under the elf runner and the test runners, `bin/x` means the package's `bin/x.ts` or `bin/x.js`. */
  readonly binary?: string;
  /** A module of the package, named with its extension. It needs no runner. */
  readonly module?: string;
  readonly args?: readonly string[];
  /** Environment variables, each written as `NAME=value`. */
  readonly environ?: readonly string[];
  readonly [key: string]: unknown;
}

/** A component manifest in CML's own shape. Once loaded it has no `include`: the shards are merged in. */
export interface Manifest {
  readonly include?: readonly string[];
  readonly program?: ManifestProgram;
  readonly children?: readonly ManifestChild[];
  readonly collections?: readonly ManifestCollection[];
  readonly environments?: readonly ManifestEnvironment[];
  readonly capabilities?: readonly ManifestCapability[];
  readonly use?: readonly ManifestUse[];
  readonly offer?: readonly ManifestOffer[];
  readonly expose?: readonly ManifestExpose[];
  readonly facets?: Readonly<Record<string, unknown>>;
  readonly config?: Readonly<Record<string, ConfigType & { readonly mutability?: readonly string[] }>>;
}
