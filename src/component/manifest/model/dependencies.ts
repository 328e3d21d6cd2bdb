// The graph of dependencies inside one realm. Validation looks for cycles in this graph, and shutdown follows it.
import {
  type CapabilityId,
  type Declarations,
  declarationsOf,
  type Link,
  parseSource,
  type Source,
} from "./declarations.js";
import type { CapabilityKind, Manifest } from "./types.js";
import { append, namesOf } from "./values.js";

/**
 * `client` strongly depends on `server`. Each is `self`, `#name` for a child or collection, or something that only
 * passes a dependency on, such as `environment name`.
 */
export interface Edge {
  readonly client: string;
  readonly server: string;
  /** The entry that declares the dependency. */
  readonly entry: object;
}

// No running program serves these kinds, so they create no dependency.
const PASSIVE: readonly CapabilityKind[] = ["config", "event", "event_stream", "event_stream_deprecated"];

/** The node that provides what comes from `source`, if it is inside the realm. */
export function serverOf(declarations: Declarations, source: Source, id: CapabilityId): string | undefined {
  const { base, dictionaries } = source;
  if (PASSIVE.includes(id.kind)) return undefined;
  if (base.startsWith("#")) return declarations.isCapabilitySource(base) ? `capability ${base.slice(1)}` : base;
  if (base !== "self") return undefined;
  if (dictionaries.length > 0) return `capability ${dictionaries[0]}`;
  return id.kind === "dictionary" || id.kind === "storage" ? `capability ${id.name}` : "self";
}

/** The strong dependencies that a manifest declares. */
export function dependenciesOf(manifest: Manifest): Edge[] {
  const declarations = declarationsOf(manifest);
  const members = [...(manifest.children ?? []), ...(manifest.collections ?? [])];
  const edges = new Map<string, Edge>();
  const add = (client: string, server: string | undefined, entry: object): void => {
    if (server !== undefined && server !== client) edges.set(`${client}>${server}`, { client, server, entry });
  };
  const provider = ({ source, kind, sourceName, weak }: Link): string | undefined =>
    weak ? undefined : serverOf(declarations, source, { kind, name: sourceName });

  for (const use of declarations.uses) {
    const { base, dictionaries } = use.source;
    // A use from the component's own dictionary depends only on the source of that one entry.
    const wanted: CapabilityId = dictionaries[1] ? { kind: "dictionary", name: dictionaries[1] } : use;
    const links = base === "self" && !use.weak ? declarations.find(`self/${dictionaries[0]}`, wanted) : [use];
    for (const link of links) add("self", provider(link), use.entry);
  }
  const spread = new Set<string>();
  for (const offer of declarations.offers) {
    const server = provider(offer);
    if (offer.target !== "all") {
      add(offer.target.replace(/^self\//, "capability "), server, offer.entry);
    } else if (server !== undefined && !spread.has(server)) {
      spread.add(server);
      for (const { name } of members) add(`#${name}`, server, offer.entry);
    }
  }
  for (const entry of manifest.capabilities ?? []) {
    const { kind, names } = namesOf(entry);
    if (kind !== "storage" && kind !== "dictionary") continue;
    const from = entry.from ?? entry.extends ?? (entry.path === undefined ? "void" : "self");
    const server = serverOf(declarations, parseSource(from), { kind: "directory", name: "" });
    for (const name of names) add(`capability ${name}`, server, entry);
  }
  for (const { name, runners = [], resolvers = [], debug = [] } of manifest.environments ?? []) {
    for (const entry of [...runners, ...resolvers, ...debug]) {
      add(`environment ${name}`, serverOf(declarations, parseSource(entry.from), { kind: "runner", name }), entry);
    }
  }
  for (const member of members) {
    if (member.environment) add(`#${member.name}`, `environment ${member.environment.slice(1)}`, member);
  }
  return [...edges.values()];
}

/** The edges of one cycle, in order, if there is any. */
export function findCycle<E extends Pick<Edge, "client" | "server">>(edges: readonly E[]): E[] | undefined {
  const unexplored = new Map<string, E[]>();
  for (const edge of edges) append(unexplored, edge.client, edge);
  for (const start of unexplored.keys()) {
    const path: E[] = [];
    const depthOf = new Map([[start, 0]]);
    for (;;) {
      const node = path.at(-1)?.server ?? start;
      const edge = unexplored.get(node)?.pop();
      if (edge) {
        path.push(edge);
        const depth = depthOf.get(edge.server);
        if (depth !== undefined) return path.slice(depth);
        depthOf.set(edge.server, path.length);
      } else {
        depthOf.delete(node);
        if (!path.pop()) break;
      }
    }
  }
  return undefined;
}
