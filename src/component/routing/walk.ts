// Follows declarations from a user to a source. A list of steps takes the place of recursion, so depth costs no stack.
import {
  type CapabilityId,
  type Declarations,
  declarationsOf,
  formatPlace,
  type Link,
  type ManifestCapability,
  placeOf,
} from "../manifest/index.js";
import { notExposed, notOffered, notProvided } from "./advice.js";
import { checkKeysAreDisjoint, checkProgramCanServe, hasKey, programDictionary } from "./dictionary.js";
import {
  accessTo,
  checkLink,
  checkRights,
  type DictionaryPart,
  describe,
  extendedBy,
  hopsOf,
  type Request,
  requestFor,
  type StepFailure,
  through,
  toArray,
} from "./request.js";
import { exposes, findAmong, likelySource, offersTo, referenceTo } from "./tree.js";
import type {
  AggregateSource,
  ComponentSource,
  DictionarySource,
  HostCapability,
  Platform,
  Route,
  RouteNode,
} from "./types.js";
import { notSimulated, unsupportedPartOf } from "./unsupported.js";

// Dictionaries can refer to each other, and a component can have itself as a child.
const MAX_LENGTH = 10_000;
const MAX_STEPS = 200_000;
/** Every route through a dictionary walks all that it extends, so those hops count for more, to be refused sooner. */
const EXTENDS_HOP_COST = 8;

/** One walk through the tree. Each method is a step; it queues further steps or ends a branch. */
export class Walk<N extends RouteNode<N>, H extends HostCapability> {
  private readonly platform: Platform<H>;
  private readonly steps: (() => void)[] = [];
  private readonly ends: AggregateSource<N, H>["members"][number][] = [];
  /** The request where the route first fans out. */
  private fork: Request<N> | undefined;
  private overrun: Route<N, H> | undefined;

  constructor(platform: Platform<H>) {
    this.platform = platform;
  }

  /** Runs `first` and every step that follows from it. */
  run(first: (walk: this) => void): Route<N, H> {
    first(this);
    for (const step of this.steps) {
      if (this.overrun) break;
      step();
    }
    const [end] = this.ends;
    if (this.overrun) return this.overrun;
    if (end && !this.fork) return end;
    return { type: "aggregate", members: this.ends, hops: this.fork ? hopsOf(this.fork) : [] };
  }

  /** Follows declarations of `at`. Several make an aggregate. */
  follow(at: N, links: readonly Link[], request: Request<N>): void {
    if (links.length > 1) this.fork ??= request;
    if (request.length > MAX_LENGTH || this.steps.length > MAX_STEPS) {
      const message = `the route of ${describe(request.want)} does not end: it loops, or has more than ${MAX_LENGTH} hops`;
      this.overrun = {
        type: "failure",
        reason: "too-long",
        instance: at,
        message,
        expected: false,
        hops: hopsOf(request),
      };
      return;
    }
    for (const link of links) this.steps.push(() => this.cross(at, link, request));
  }

  /** Looks among what `instance` exposes to its parent. */
  intoExposes(instance: N, request: Request<N>): void {
    const declarations = this.resolve(instance, request);
    if (!declarations) return;
    const { want } = request;
    const links = declarations.find("parent", want);
    if (links.length > 0) this.follow(instance, links, request);
    else if (declarations.legacy && want.kind === "protocol") this.endAtComponent(instance, {}, request);
    else
      this.fail(
        instance,
        request,
        notExposed(declarations, want, () => likelySource(instance, want) ?? "self"),
      );
  }

  private cross(at: N, link: Link, before: Request<N>): void {
    this.platform.onHop?.(before.want.extensions === undefined ? 1 : EXTENDS_HOP_COST);
    const request = through(before, at, link);
    const { base } = link.source;
    const unsupported = unsupportedPartOf(link, declarationsOf(at.manifest()), this.platform);
    const failure: StepFailure | undefined = unsupported
      ? { reason: "unsupported", message: `${formatPlace(placeOf(link.entry))}: ${notSimulated(unsupported)}` }
      : checkLink(before.want, link);
    if (failure) this.fail(at, request, failure);
    else if (base === "parent") this.intoParent(at, request);
    else if (base === "self") this.intoSelf(at, request);
    else if (base === "framework") this.intoHost("framework", at, this.platform.framework, request);
    else if (base !== "void") this.intoChild(at, base.slice(1), request);
    else {
      const message = `${formatPlace(placeOf(link.entry))} routes ${describe(link)} from "void"`;
      this.fail(at, request, { reason: "void", message });
    }
  }

  private intoParent(child: N, request: Request<N>): void {
    const { parent } = child;
    if (!parent) {
      // The host has a disk, so it provides storage of any name, and any directory that is to back storage.
      const { want, storage } = request;
      if (want.kind === "storage" || (storage && want.kind === "directory")) this.endAtStorage(undefined, request);
      else this.intoHost("host", child, this.platform.offered, request);
      return;
    }
    const declarations = this.resolve(parent, request);
    if (!declarations) return;
    const links = offersTo(declarations, child, request.want);
    if (links.length > 0) {
      this.follow(parent, links, request);
      return;
    }
    const target = referenceTo(child);
    const inFramework = findAmong(this.platform.framework, request.want);
    const guess = (): string => (inFramework ? "framework" : (likelySource(parent, request.want, target) ?? "parent"));
    this.fail(parent, request, notOffered(declarations, request.want, target, guess));
  }

  private intoChild(parent: N, name: string, request: Request<N>): void {
    const declarations = declarationsOf(parent.manifest());
    if (declarations.collections.has(name)) {
      this.fork ??= request;
      for (const member of parent.childrenIn(name))
        if (exposes(member, request.want)) this.intoExposes(member, request);
    } else {
      const child = parent.child(name);
      if (child) this.intoExposes(child, request);
      else this.fail(parent, request, { reason: "unresolved", message: `${parent.moniker} has no child "${name}"` });
    }
  }

  private intoSelf(instance: N, request: Request<N>): void {
    const declarations = declarationsOf(instance.manifest());
    const { want } = request;
    // Validation has made sure that whatever is routed from self is declared.
    const declaration = declarations.capability(want) ?? {};
    const underlying = declarations.underlyingLink(declaration);
    if (want.kind === "config") {
      this.ends.push({ type: "config", instance, declaration, hops: hopsOf(request) });
    } else if (want.kind === "storage" && underlying) {
      const storage = { instance, name: want.name };
      this.follow(instance, [underlying], { ...request, want: { ...want, subdir: "" }, storage });
    } else if (want.kind !== "dictionary") {
      this.endAtComponent(instance, declaration, request);
    } else if (declaration.path !== undefined) {
      this.intoDictionary({ type: "program", path: declaration.path, instance, entries: [], request });
    } else {
      const part = { type: "declared", instance, entries: declarations.allTo(`self/${want.name}`), request } as const;
      if (underlying) this.follow(instance, [underlying], extendedBy(request, part));
      else this.intoDictionary(part);
    }
  }

  private intoHost(type: "host" | "framework", at: N, available: readonly CapabilityId[], request: Request<N>): void {
    const { want } = request;
    const provider = type === "host" ? "the host, which is the parent of the root," : "the framework";
    // The entries of the host's dictionaries are of the same type as the dictionaries.
    const capability = findAmong(available as readonly H[], want);
    const failure = capability
      ? checkRights(want, capability.rights, provider)
      : notProvided(provider, want, available);
    if (failure) {
      const place = request.hops && formatPlace(placeOf(request.hops.top.link.entry));
      this.fail(at, request, { ...failure, message: `${place}: ${failure.message}` });
    } else if (want.kind === "dictionary") {
      this.intoDictionary({ type, instance: at, entries: capability?.entries ?? [], request });
    } else if (capability) {
      this.ends.push({ type, instance: at, capability, ...accessTo(want, request, capability.rights) });
    }
  }

  /** Opens a dictionary. `base` is the part that extends no other, and its request has the parts that extend it. */
  private intoDictionary(base: DictionaryPart<N>): void {
    const { want, pending, length } = base.request;
    const parts = [...toArray(want.extensions).reverse(), base];
    const [outermost = base] = parts;
    const collision = checkKeysAreDisjoint(parts);
    if (collision) {
      this.fail(outermost.instance, outermost.request, collision);
    } else if (pending) {
      const fallback = base.type === "program" ? base : outermost;
      const part = parts.find((each) => hasKey(each, pending.top.name)) ?? fallback;
      this.lookUp(part, { ...part.request, length });
    } else if (outermost.type === "program") {
      this.lookUp(outermost, outermost.request);
    } else {
      // A caller that has seen this dictionary before does not read the entries, and so does not pay for them.
      const listEntries = (): DictionarySource<N, H>["entries"] => parts.flatMap((part) => this.entriesOf(part));
      this.ends.push({
        type: "dictionary",
        instance: outermost.type === "declared" ? outermost.instance : undefined,
        name: outermost.request.want.name,
        get entries() {
          return listEntries();
        },
        served: base.type === "program" ? programDictionary(base.instance, base.path, base.request) : undefined,
        hops: hopsOf(outermost.request),
      });
    }
  }

  private entriesOf(part: DictionaryPart<N>): DictionarySource<N, H>["entries"] {
    // Several offers of one service are one entry.
    const unique = new Map(part.entries.map((id) => [describe(id), id]));
    return Array.from(unique.values(), ({ kind, name }) => {
      const route = (): Route<N, H> => {
        const pending = { top: requestFor<N>({ kind, name }).want, rest: undefined };
        return new Walk<N, H>(this.platform).run((walk) => walk.lookUp(part, { ...part.request, pending }));
      };
      return { kind, name, route };
    });
  }

  /** Looks up the top of `request.pending` in one part of a dictionary. */
  private lookUp(part: DictionaryPart<N>, request: Request<N>): void {
    const { instance } = part;
    if (part.type === "program") {
      const failure = checkProgramCanServe(request);
      if (failure) this.fail(instance, request, failure);
      else this.ends.push(programDictionary(instance, part.path, request));
      return;
    }
    const { top: want = request.want, rest: pending } = request.pending ?? {};
    const inner = { ...request, want, pending };
    if (part.type !== "declared") {
      this.intoHost(part.type, instance, part.entries, inner);
      return;
    }
    const declarations = declarationsOf(instance.manifest());
    const target = `self/${request.want.name}`;
    const links = declarations.find(target, want);
    const guess = (): string => likelySource(instance, want) ?? "parent";
    if (links.length > 0) this.follow(instance, links, inner);
    else this.fail(instance, inner, notOffered(declarations, want, target, guess));
  }

  private endAtComponent(instance: N, declared: ManifestCapability, request: Request<N>): void {
    const { want } = request;
    const { kind, name } = want;
    const failure = checkRights(want, declared.rights, formatPlace(placeOf(declared)));
    const path = declared.path ?? `/svc/${name}`;
    const access = accessTo(want, request, declared.rights);
    const source: ComponentSource<N> = { type: "component", instance, capability: { kind, name }, path, ...access };
    if (failure) this.fail(instance, request, failure);
    else if (request.storage) this.endAtStorage(source, request);
    else this.ends.push(source);
  }

  private endAtStorage(backing: ComponentSource<N> | undefined, request: Request<N>): void {
    const { want, storage } = request;
    const { instance, name = want.name } = storage ?? {};
    const subdir = storage ? want.subdir : "";
    this.ends.push({ type: "storage", instance, name, backing, subdir, hops: hopsOf(request) });
  }

  private resolve(instance: N, request: Request<N>): Declarations | undefined {
    try {
      return declarationsOf(instance.manifest());
    } catch (error) {
      const message = `${instance.moniker} cannot be resolved: ${error instanceof Error ? error.message : error}`;
      this.fail(instance, request, { reason: "unresolved", message });
      return undefined;
    }
  }

  private fail(instance: N, request: Request<N>, failure: StepFailure): void {
    const { reason } = failure;
    const hops = hopsOf(request);
    const expected = reason === "void" || hops[0]?.link.availability === "transitional";
    this.ends.push({
      type: "failure",
      reason,
      instance,
      expected,
      hops,
      get message(): string {
        return failure.message;
      },
    });
  }
}
