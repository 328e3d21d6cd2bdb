// Follows declarations from a user to a source. A list of steps takes the place of recursion, so depth costs no stack.
import {
  type CapabilityId,
  type CapabilityKind,
  type Declarations,
  declarationsOf,
  derived,
  expandRights,
  formatPlace,
  type Link,
  type ManifestCapability,
  placeOf,
} from "../manifest/index.js";
import { notExposed, notInFramework, notOffered, notProvided, unsupported } from "./advice.js";
import { checkLink, checkRights, describe, hopsOf, type Request, type StepFailure, through } from "./request.js";
import { exposes, likelySource, offersTo, referenceTo } from "./tree.js";
import type { AggregateSource, Found, HostCapability, Platform, Route, RouteNode } from "./types.js";

/** The kinds of capability that can be used. The others load, and fail when they are routed. */
const SIMULATED_KINDS: readonly CapabilityKind[] = ["protocol", "service", "directory", "dictionary"];

// Dictionaries can refer to each other, and a component can have itself as a child.
const MAX_LENGTH = 10_000;
const MAX_STEPS = 200_000;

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
    const request = through(before, at, link);
    const { base } = link.source;
    const failure = SIMULATED_KINDS.includes(link.kind)
      ? checkLink(before.want, link)
      : unsupported(`${link.kind} capabilities, such as "${link.name}" at ${formatPlace(placeOf(link.entry))}`);
    if (failure) this.fail(at, request, failure);
    else if (base === "parent") this.intoParent(at, request);
    else if (base === "self") this.intoSelf(at, request);
    else if (base === "framework") this.intoHost("framework", at, this.platform.framework, request);
    else if (base === "debug")
      this.fail(at, request, unsupported(`the debug protocols of environments, such as "${link.name}"`));
    else if (base !== "void") this.intoChild(at, base.slice(1), request);
    else {
      const message = `${formatPlace(placeOf(link.entry))} routes ${describe(link)} from "void"`;
      this.fail(at, request, { reason: "void", message });
    }
  }

  private intoParent(child: N, request: Request<N>): void {
    const { parent } = child;
    if (!parent) {
      this.intoHost("host", child, this.platform.offered, request);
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
    if (declarations.isCapabilitySource(`#${name}`)) {
      this.fail(
        parent,
        request,
        unsupported(`${describe(request.want)}, which is derived from the capability "${name}"`),
      );
    } else if (declarations.collections.has(name)) {
      this.fork ??= request;
      for (const member of parent.childrenIn(name))
        if (exposes(member, request.want)) this.intoExposes(member, request);
    } else {
      const child = parent.child(name);
      if (child) this.intoExposes(child, request);
      else this.fail(parent, request, { reason: "unresolved", message: `${parent.moniker} has no child "${name}"` });
    }
  }

  private intoSelf(at: N, request: Request<N>): void {
    const declarations = declarationsOf(at.manifest());
    const { want, pending } = request;
    // Validation has made sure that whatever is routed from self is declared.
    const capability = declarations.capability(want) ?? {};
    if (want.kind !== "dictionary") {
      this.endAtComponent(at, capability, request);
    } else if (capability.path !== undefined) {
      const place = formatPlace(placeOf(capability));
      this.fail(at, request, unsupported(`dictionaries that a program serves, such as "${want.name}" at ${place}`));
    } else if (pending) {
      this.intoDictionary(at, want.name, capability, { ...request, want: pending.top, pending: pending.rest });
    } else {
      const entries = declarations.allTo(`self/${want.name}`);
      this.endAtDictionary(entries, request, (walk, inner) => walk.intoDictionary(at, want.name, capability, inner));
    }
  }

  private intoDictionary(at: N, name: string, dictionary: ManifestCapability, request: Request<N>): void {
    const declarations = declarationsOf(at.manifest());
    const { want } = request;
    const target = `self/${name}`;
    const links = declarations.find(target, want);
    if (links.length > 0) {
      this.follow(at, links, request);
    } else if (dictionary.extends !== undefined) {
      const inherited = { [want.kind]: want.name, from: dictionary.extends, availability: "same_as_target" } as const;
      this.follow(at, declarations.linksOf(derived(inherited, dictionary), target), request);
    } else {
      this.fail(
        at,
        request,
        notOffered(declarations, want, target, () => likelySource(at, want) ?? "parent"),
      );
    }
  }

  private intoHost(type: "host" | "framework", at: N, available: readonly HostCapability[], request: Request<N>): void {
    const { want, pending } = request;
    const provider = type === "host" ? "the host, which is the parent of the root," : "the framework";
    const capability = findAmong(available, want);
    const entries = capability?.entries ?? [];
    const lacking = type === "framework" ? notInFramework : notProvided;
    const failure = capability ? checkRights(want, capability.rights, provider) : lacking(provider, want, available);
    if (failure) {
      const place = request.hops && formatPlace(placeOf(request.hops.top.link.entry));
      this.fail(at, request, { ...failure, message: `${place}: ${failure.message}` });
    } else if (pending) {
      this.intoHost(type, at, entries, { ...request, want: pending.top, pending: pending.rest });
    } else if (want.kind === "dictionary") {
      this.endAtDictionary(entries, request, (walk, inner) => walk.intoHost(type, at, entries, inner));
    } else {
      // The entries of the host's dictionaries are of the same type as the dictionaries.
      this.ends.push({ type, instance: at, capability: capability as H, ...arearlier(request, capability?.rights) });
    }
  }

  private endAtComponent(instance: N, declared: ManifestCapability, request: Request<N>): void {
    const { kind, name } = request.want;
    const failure = checkRights(request.want, declared.rights, formatPlace(placeOf(declared)));
    const path = declared.path ?? `/svc/${name}`;
    if (failure) this.fail(instance, request, failure);
    else
      this.ends.push({
        type: "component",
        instance,
        capability: { kind, name },
        path,
        ...arearlier(request, declared.rights),
      });
  }

  private endAtDictionary(
    contents: readonly CapabilityId[],
    request: Request<N>,
    lookUp: (walk: Walk<N, H>, request: Request<N>) => void,
  ): void {
    const unique = new Map(contents.map((id) => [describe(id), id]));
    const entries = Array.from(unique.values(), ({ kind, name }) => {
      const inner = { ...request, want: { ...request.want, kind, name, availability: undefined } };
      return {
        kind,
        name,
        route: (): Route<N, H> => new Walk<N, H>(this.platform).run((walk) => lookUp(walk, inner)),
      };
    });
    this.ends.push({ type: "dictionary", entries, hops: hopsOf(request) });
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

function findAmong(available: readonly HostCapability[], id: CapabilityId): HostCapability | undefined {
  return available.find(({ kind, name }) => kind === id.kind && name === id.name);
}

/** A directory is opened with the rights of the declaration nearest its user that states any. */
function arearlier<N>(request: Request<N>, granted: readonly string[] | undefined): Found<N> {
  const hops = hopsOf(request);
  if (request.want.kind !== "directory") return { hops, subdir: "", rights: undefined };
  const rights = hops.find(({ link }) => link.entry.rights)?.link.entry.rights ?? granted;
  return { hops, subdir: request.want.subdir, rights: rights && expandRights(rights) };
}
