import { type CapabilityId, isBuiltIn, sourcesOf, type Use } from "../manifest/index.js";
import { requestFor } from "./request.js";
import type { HostCapability, Platform, Route, RouteNode } from "./types.js";
import { Walk } from "./walk.js";

/** Finds the source of something that `instance` uses. It may resolve instances, but starts none and never throws. */
export function routeUse<N extends RouteNode<N>, H extends HostCapability>(
  instance: N,
  use: Use,
  platform: Platform<H>,
): Route<N, H> {
  const [first = use.source, ...fallbacks] = sourcesOf(use);
  const from = (source: Use["source"]): Route<N, H> =>
    new Walk<N, H>(platform).run((walk) => walk.follow(instance, [{ ...use, source }], requestFor(use)));

  let best = from(first);
  for (const source of fallbacks) {
    const other = from(source);
    if (progressOf(other) > progressOf(best)) best = other;
  }
  return best;
}

/** Finds the source of something that `instance` exposes to its parent, as when the host connects to the root. */
export function routeExpose<N extends RouteNode<N>, H extends HostCapability>(
  instance: N,
  id: CapabilityId,
  platform: Platform<H>,
): Route<N, H> {
  return new Walk<N, H>(platform).run((walk) => walk.intoExposes(instance, requestFor(id)));
}

/** Ranks routes. Of two broken routes, the one with more hops in the user's own manifests is reported. */
function progressOf<N, H>(route: Route<N, H>): number {
  if (route.type !== "failure") return Number.POSITIVE_INFINITY;
  return route.hops.filter(({ link }) => !isBuiltIn(link.entry)).length;
}
