// What a walk carries from hop to hop, and how each declaration on the way narrows it.
import {
  AVAILABILITY_RANK,
  type Availability,
  type CapabilityId,
  expandRights,
  formatPlace,
  type Link,
  placeOf,
} from "../manifest/index.js";
import type { Found, Hop, RouteFailureReason } from "./types.js";

/** A linked list, so that the branches of an aggregate share what they have in common. */
export interface Stack<T> {
  readonly top: T;
  readonly rest: Stack<T> | undefined;
}

/** A capability that is looked for, and what its users so far ask of it. */
export interface Want<N = unknown> extends CapabilityId {
  readonly availability: Exclude<Availability, "same_as_target"> | undefined;
  readonly rights: readonly string[] | undefined;
  readonly subdir: string;
  /** For a dictionary: the dictionaries that extend it on this route, the nearest to the source first. */
  readonly extensions?: Stack<DictionaryPart<N>> | undefined;
}

/** The entries that one place adds to a dictionary. A dictionary with `extends` has several parts. */
export type DictionaryPart<N> = {
  readonly instance: N;
  readonly entries: readonly CapabilityId[];
  /** The request as it reached this part. Its `want` has the part's name. */
  readonly request: Request<N>;
} & (
  | { readonly type: "declared" }
  | { readonly type: "host" | "framework" }
  | { readonly type: "program"; readonly path: string }
);

/** The state of a walk. */
export interface Request<N> {
  readonly want: Want<N>;
  /** While `want` is a dictionary that the route goes through: the names to look up inside it, outermost first. */
  readonly pending: Stack<Want<N>> | undefined;
  readonly hops: Stack<Hop<N>> | undefined;
  /** How many declarations and dictionaries the walk has passed. A limit on it ends loops. */
  readonly length: number;
  /** Set once a route of storage has reached its declaration, and goes on to the backing directory. */
  readonly storage?: { readonly instance: N; readonly name: string } | undefined;
}

/** Why a walk cannot go on. */
export interface StepFailure {
  readonly reason: RouteFailureReason;
  readonly message: string;
}

/** A request before its first hop. */
export function requestFor<N>({ kind, name }: CapabilityId): Request<N> {
  const want = { kind, name, availability: undefined, rights: undefined, subdir: "" };
  return { want, pending: undefined, hops: undefined, length: 0 };
}

/** The elements of a stack, the top one first. */
export function toArray<T>(stack: Stack<T> | undefined): T[] {
  const elements: T[] = [];
  for (let rest = stack; rest; rest = rest.rest) elements.push(rest.top);
  return elements;
}

/** The hops so far, from the user onwards. */
export function hopsOf<N>(request: Request<N>): Hop<N>[] {
  return toArray(request.hops).reverse();
}

/** How to open `want` at its source. A directory gets the rights of the declaration nearest its user that states any. */
export function accessTo<N>(want: Want, request: Request<N>, granted?: readonly string[]): Found<N> {
  const hops = hopsOf(request);
  if (want.kind !== "directory") return { hops, subdir: "", rights: undefined };
  const rights = hops.find(({ link }) => link.kind === "directory" && link.entry.rights)?.link.entry.rights ?? granted;
  return { hops, subdir: want.subdir, rights: rights && expandRights(rights) };
}

/** A capability as messages name it. */
export function describe({ kind, name }: CapabilityId): string {
  return `${kind} "${name}"`;
}

/** Fails if `want` asks for more than `granted`. `grantor` says who grants it. */
export function checkRights(
  want: Want,
  granted: readonly string[] | undefined,
  grantor: string,
): StepFailure | undefined {
  if (!granted || !want.rights) return undefined;
  const available = expandRights(granted);
  const lacking = want.rights.filter((right) => !available.includes(right));
  if (lacking.length === 0) return undefined;
  const message = `${grantor} grants ${describe(want)} only the rights ${JSON.stringify(granted)}, without ${lacking.join(", ")}`;
  return { reason: "rights", message };
}

/** Fails if `link` promises less than `want` needs. */
export function checkLink(want: Want, link: Link): StepFailure | undefined {
  const { availability, entry } = link;
  const place = (): string => formatPlace(placeOf(entry));
  if (
    want.availability &&
    availability !== "same_as_target" &&
    AVAILABILITY_RANK[availability] < AVAILABILITY_RANK[want.availability]
  ) {
    const how = link.source.base === "void" ? 'from "void"' : `as "${availability}"`;
    const advice = `route it as "${want.availability}" there, or give its users availability: "${availability}"`;
    return {
      reason: "availability",
      message: `${describe(want)} is ${want.availability}, but ${place()} routes it ${how}; ${advice}`,
    };
  }
  return entry.rights && checkRights(want, entry.rights, place());
}

/** The request as it arrives at the source of `link`. */
export function through<N>(request: Request<N>, instance: N, link: Link): Request<N> {
  const { entry, source } = link;
  const before = request.want;
  let want: Want<N> = {
    kind: link.kind,
    name: link.sourceName,
    availability: link.availability === "same_as_target" ? before.availability : link.availability,
    rights: entry.rights && link.kind === "directory" ? expandRights(entry.rights) : before.rights,
    subdir: joinSubdirs(entry.subdir, before.subdir),
    extensions: before.extensions,
  };
  let { pending } = request;
  for (let index = source.dictionaries.length - 1; index >= 0; index--) {
    const name = source.dictionaries[index] as string;
    pending = { top: want, rest: pending };
    want = { kind: "dictionary", name, availability: want.availability, rights: undefined, subdir: "" };
  }
  const hops = { top: { instance, link }, rest: request.hops };
  return { want, pending, hops, storage: request.storage, length: request.length + 1 + source.dictionaries.length };
}

/** The request for the dictionary that `part` extends. It names each member, since spreads made deep chains slow. */
export function extendedBy<N>(
  { want, pending, hops, storage, length }: Request<N>,
  part: DictionaryPart<N>,
): Request<N> {
  const { kind, name, availability, rights, subdir } = want;
  const extensions = { top: part, rest: want.extensions };
  return { want: { kind, name, availability, rights, subdir, extensions }, pending, hops, storage, length };
}

function joinSubdirs(outer: string | undefined, inner: string): string {
  if (!outer || outer === ".") return inner;
  return inner === "" ? outer : `${outer}/${inner}`;
}
