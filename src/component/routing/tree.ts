// Questions about the tree of instances that one manifest cannot answer.
import { type CapabilityId, type Declarations, declarationsOf, type Link } from "../manifest/index.js";
import type { RouteNode } from "./types.js";

/** Looking for a likely source resolves children, so only this many are asked. */
const MAX_GUESSES = 32;

/** How the parent's manifest refers to an instance: `#name`, or `#collection` for a dynamic child. */
export function referenceTo<N>({ name }: RouteNode<N>): string {
  return `#${name.split(":", 1)[0]}`;
}

/** The static and dynamic offers that bring `id` to `child`. */
export function offersTo<N>(parent: Declarations, child: RouteNode<N>, id: CapabilityId): readonly Link[] {
  const offers = parent.offersTo(referenceTo(child), id);
  const dynamic = child.dynamicOffers?.filter(({ kind, name }) => kind === id.kind && name === id.name);
  return dynamic ? [...offers, ...dynamic] : offers;
}

/** Whether an instance exposes `id` to its parent. One that cannot be resolved exposes nothing. */
export function exposes<N>(instance: RouteNode<N>, id: CapabilityId): boolean {
  try {
    return declarationsOf(instance.manifest()).find("parent", id).length > 0;
  } catch {
    // Its mistake is reported by the routes that really lead to it.
    return false;
  }
}

/** Where `instance` could take `id` from, as a `from` for advice: itself, or a child other than `except`. */
export function likelySource<N extends RouteNode<N>>(instance: N, id: CapabilityId, except = ""): string | undefined {
  const declarations = declarationsOf(instance.manifest());
  if (declarations.capability(id)) return "self";
  let guesses = 0;
  for (const name of declarations.children.keys()) {
    if (guesses++ === MAX_GUESSES) break;
    const child = `#${name}` === except ? undefined : instance.child(name);
    if (child && exposes(child, id)) return `#${name}`;
  }
  return undefined;
}

/** The element of `available` that has the kind and the name of `id`. */
export function findAmong<T extends CapabilityId>(available: readonly T[], id: CapabilityId): T | undefined {
  return available.find(({ kind, name }) => kind === id.kind && name === id.name);
}
