// A manifest as routing reads it: one declaration for each name, source and target, defaults filled in, and indexed.
import { derived, isBuiltIn, isCmx, placeOf } from "./places.js";
import type {
  Availability,
  CapabilityKind,
  Manifest,
  ManifestCapability,
  ManifestChild,
  ManifestCollection,
  ManifestExpose,
  ManifestOffer,
  ManifestUse,
} from "./types.js";
import { append, listOf, namesOf } from "./values.js";

/** An offer that comes with a dynamic child, which is its target. `from` may name a sibling as `#collection:name`. */
export type DynamicOffer = Omit<ManifestOffer, "to" | "target_availability">;

/** A capability, by kind and name. */
export interface CapabilityId {
  readonly kind: CapabilityKind;
  readonly name: string;
}

/** A parsed `from`. */
export interface Source {
  /** `parent`, `self`, `framework`, `debug`, `void`, `#name` or, in a dynamic offer, `#collection:name`. */
  readonly base: string;
  /** The dictionaries to look inside, outermost first. */
  readonly dictionaries: readonly string[];
}

/** One step of a route: a use, offer or expose of one name from one source. */
export interface Link extends CapabilityId {
  /** The name at the source. `name` is the one after `as`. */
  readonly sourceName: string;
  readonly source: Source;
  /** `self` for a use; `parent` or `framework` for an expose; `#name`, `all` or `self/name` for an offer. */
  readonly target: string;
  readonly availability: Availability;
  readonly weak: boolean;
  /** The entry as written. `placeOf` knows where. */
  readonly entry: ManifestUse | ManifestOffer | ManifestExpose | DynamicOffer;
}

/** A use of one capability. */
export interface Use extends Link {
  readonly entry: ManifestUse;
  /** Its place in the namespace. Runners, configuration, events and numbered handles have none. */
  readonly path: string | undefined;
}

/** Splits a `from` such as `#child/outer/inner`. */
export function parseSource(from: string): Source {
  const [base = "", ...dictionaries] = from.split("/");
  return { base, dictionaries };
}

const VOID = parseSource("void");
const IN_SVC: readonly CapabilityKind[] = ["protocol", "service", "dictionary"];

function keyOf(target: string, { kind, name }: CapabilityId): string {
  return `${target} ${kind} ${name}`;
}

/** The index of one manifest. Every look-up takes constant time. */
export class Declarations {
  /** The manifest's file, or the name of one built in code. */
  readonly file: string;
  /** A .cmx component declares no exposes: whatever it puts in its outgoing /svc can be reached. */
  readonly legacy: boolean;
  readonly children: ReadonlyMap<string, ManifestChild>;
  readonly collections: ReadonlyMap<string, ManifestCollection>;
  readonly uses: readonly Use[];
  readonly offers: readonly Link[];
  readonly exposes: readonly Link[];
  /** By kind and then by name, so that a hop of a route builds no key. */
  private readonly capabilities = new Map<string, Map<string, ManifestCapability>>();
  private readonly underlyingLinks = new Map<ManifestCapability, Link | undefined>();
  private readonly links = new Map<string, Link[]>();
  private readonly byTarget = new Map<string, Link[]>();

  constructor(manifest: Manifest) {
    this.file = placeOf(manifest).file;
    this.legacy = isCmx(placeOf(manifest.program ?? manifest).file);
    this.children = new Map(manifest.children?.map((child) => [child.name, child]));
    this.collections = new Map(manifest.collections?.map((collection) => [collection.name, collection]));
    for (const entry of manifest.capabilities ?? []) {
      const { kind, names } = namesOf(entry);
      this.underlyingLinks.set(entry, this.makeUnderlyingLink(entry));
      const byName = this.capabilities.get(kind) ?? new Map();
      this.capabilities.set(kind, byName);
      for (const name of names) byName.set(name, entry);
    }
    this.uses = (manifest.use ?? []).flatMap((entry) =>
      this.linksOf(entry, "self").map((link) => ({ ...link, entry, path: namespacePath(entry, link) })),
    );
    this.exposes = (manifest.expose ?? []).flatMap((entry) => this.linksOf(entry, entry.to ?? "parent"));
    this.offers = (manifest.offer ?? []).flatMap((entry) =>
      listOf(entry.to)
        .filter((target) => entry.target_availability !== "unknown" || this.hasTarget(target))
        .flatMap((target) => this.linksOf(entry, target)),
    );
    for (const link of [...this.offers, ...this.exposes]) {
      append(this.links, keyOf(link.target, link), link);
      append(this.byTarget, link.target, link);
    }
  }

  /** The entry of `capabilities` that declares this. */
  capability(id: CapabilityId): ManifestCapability | undefined {
    return this.capabilities.get(id.kind)?.get(id.name);
  }

  /** The offers or exposes that bring `id` to exactly `target`. Only a service can have several. */
  find(target: string, id: CapabilityId): readonly Link[] {
    return this.links.get(keyOf(target, id)) ?? [];
  }

  /** Every offer or expose to exactly `target`. */
  allTo(target: string): readonly Link[] {
    return this.byTarget.get(target) ?? [];
  }

  /** The offers that bring `id` to the child or collection `#name`, with those to "all". */
  offersTo(target: string, id: CapabilityId): readonly Link[] {
    const named = this.find(target, id);
    return named.length > 0 ? named : this.find("all", id).filter(({ source }) => source.base !== target);
  }

  /** Whether the `to` of an offer names something that exists. */
  hasTarget(target: string): boolean {
    if (target.startsWith("self/")) return this.capability({ kind: "dictionary", name: target.slice(5) }) !== undefined;
    return target === "all" || this.children.has(target.slice(1)) || this.collections.has(target.slice(1));
  }

  /** Whether this manifest has what `source` refers to. It cannot know about its parent or the framework. */
  hasSource({ base, dictionaries: [dictionary] }: Source, id: CapabilityId): boolean {
    if (base.includes(":")) return this.collections.has(base.slice(1, base.indexOf(":")));
    if (base.startsWith("#")) return this.hasTarget(base) || this.isCapabilitySource(base);
    if (base !== "self") return true;
    return this.capability(dictionary === undefined ? id : { kind: "dictionary", name: dictionary }) !== undefined;
  }

  /** Whether `#name` means a capability from which another is derived, as an admin protocol is from storage. */
  isCapabilitySource(base: string): boolean {
    if (!base.startsWith("#") || this.hasTarget(base)) return false;
    const name = base.slice(1);
    const declared = this.capability({ kind: "storage", name }) ?? this.capability({ kind: "dictionary", name });
    return declared !== undefined;
  }

  /** The link to what a capability is built on: a storage's backing directory, or the dictionary that one extends. */
  underlyingLink(capability: ManifestCapability): Link | undefined {
    return this.underlyingLinks.get(capability);
  }

  private makeUnderlyingLink(capability: ManifestCapability): Link | undefined {
    const { from, backing_dir: directory, subdir = ".", extends: base } = capability;
    const availability = "same_as_target";
    let entry: ManifestExpose;
    if (base !== undefined) {
      const slash = base.lastIndexOf("/");
      entry = { dictionary: base.slice(slash + 1), from: base.slice(0, slash), availability };
    } else if (from !== undefined && directory !== undefined) {
      entry = { directory, from, subdir, rights: ["rw*"], availability };
    } else {
      return undefined;
    }
    return this.linksOf(derived(entry, capability), "self")[0];
  }

  /** Expands one entry into a link for each of its names and sources. */
  linksOf(entry: Link["entry"], target: string): Link[] {
    const { kind, names } = namesOf(entry);
    const weak = "dependency" in entry && entry.dependency !== "strong";
    const mayBeAbsent = "source_availability" in entry && entry.source_availability === "unknown";
    const sources = listOf(entry.from ?? "parent").map(parseSource);
    return names.flatMap((sourceName) =>
      sources.map((source) => {
        const absent = mayBeAbsent && !this.hasSource(source, { kind, name: sourceName });
        const availability = entry.availability ?? (absent ? "optional" : "required");
        const name = entry.as ?? sourceName;
        return { kind, name, sourceName, source: absent ? VOID : source, target, availability, weak, entry };
      }),
    );
  }
}

function namespacePath(entry: ManifestUse, { kind, name }: CapabilityId): string | undefined {
  if (entry.path !== undefined || entry.numbered_handle !== undefined) return entry.path;
  if (kind === "event_stream" && !entry.subscriptions) return "/svc/fuchsia.component.EventStream";
  return IN_SVC.includes(kind) ? `/svc/${name}` : undefined;
}

const cache = new WeakMap<Manifest, Declarations>();

/** The index of a manifest that came from `loadManifest` or `buildManifest`. It is built once. */
export function declarationsOf(manifest: Manifest): Declarations {
  const declarations = cache.get(manifest) ?? new Declarations(manifest);
  cache.set(manifest, declarations);
  return declarations;
}

/**
 * The sources that may satisfy a use. Logging was offered as a protocol in 2022 and travels in a dictionary today;
 * the built-in shards and .cmx manifests accept both.
 */
export function sourcesOf({ entry, name, source }: Use): Source[] {
  const either =
    (isBuiltIn(entry) && entry.from === "parent/diagnostics") ||
    (name === "fuchsia.logger.LogSink" && isCmx(placeOf(entry).file));
  return either ? [parseSource("parent/diagnostics"), parseSource("parent")] : [source];
}
