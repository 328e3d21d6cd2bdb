import { type CapabilityId, declarationsOf, type Manifest, type Use } from "../manifest/index.js";

/** One path of a component's namespace, and the use to route when it is opened. */
export interface NamespaceEntry {
  /** As in `/svc/fuchsia.examples.Echo` or `/config/data`. */
  readonly path: string;
  readonly use: Use;
}

/**
 * What a component finds in its namespace besides /pkg. Kinds that are not simulated are listed, and fail when routed.
 * Only dictionaries and event streams can share a path, and only a dictionary's path can have others inside it.
 */
export function namespaceOf(manifest: Manifest): NamespaceEntry[] {
  return declarationsOf(manifest).uses.flatMap((use) => (use.path === undefined ? [] : { path: use.path, use }));
}

/** What a component exposes to its parent, each once and under the name after `as`. */
export function exposedBy(manifest: Manifest): CapabilityId[] {
  const declarations = declarationsOf(manifest);
  return declarations
    .allTo("parent")
    .filter((link) => declarations.find("parent", link)[0] === link)
    .map(({ kind, name }) => ({ kind, name }));
}
