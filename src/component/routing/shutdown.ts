import { append, declarationsOf, dependenciesOf, serverOf } from "../manifest/index.js";
import { referenceTo } from "./tree.js";
import type { RouteNode } from "./types.js";

/** For each node, the nodes that must outlive it. */
type Graph = Map<string, string[]>;

/**
 * The order in which to stop `realm`'s own program and its `children`: clients before the servers they strongly
 * depend on. The members of one wave can stop together. `realm` itself is in one of the waves: after its children,
 * except for those that it depends on.
 */
export function shutdownOrder<N extends RouteNode<N>>(realm: N, children: Iterable<N>): N[][] {
  const instances = new Map([["self", realm]]);
  for (const child of children) instances.set(`#${child.name}`, child);
  const graph = graphOf(realm, instances);
  const outlivesRealm = reachableFrom("self", graph);
  for (const node of instances.keys()) if (!outlivesRealm.has(node)) append(graph, node, "self");

  const clients = new Map([...instances.keys(), ...graph.keys()].map((node) => [node, 0]));
  for (const server of [...graph.values()].flat()) clients.set(server, (clients.get(server) ?? 0) + 1);

  const waves: N[][] = [];
  let ready = [...clients.keys()].filter((node) => clients.get(node) === 0);
  while (ready.length > 0) {
    waves.push(ready.flatMap((node) => instances.get(node) ?? []));
    const servers = ready.flatMap((node) => graph.get(node) ?? []);
    ready = servers.filter((server) => {
      const left = (clients.get(server) ?? 0) - 1;
      clients.set(server, left);
      return left === 0;
    });
  }
  // Dynamic offers can close a cycle that no manifest shows. Its members, and what they need, stop last.
  waves.push([...instances].filter(([node]) => clients.get(node) !== 0).map(([, instance]) => instance));
  return waves.filter((wave) => wave.length > 0);
}

// A collection is two nodes: its clients need `#name`, which needs the members, which need `offers to #name`.
function graphOf<N extends RouteNode<N>>(realm: N, instances: ReadonlyMap<string, N>): Graph {
  const manifest = realm.manifest();
  const declarations = declarationsOf(manifest);
  const graph: Graph = new Map();
  for (const { client, server } of dependenciesOf(manifest)) {
    const isCollection = client.startsWith("#") && declarations.collections.has(client.slice(1));
    append(graph, isCollection ? `offers to ${client}` : client, server);
  }
  for (const [node, instance] of instances) {
    if (!node.includes(":")) continue;
    append(graph, referenceTo(instance), node);
    append(graph, node, `offers to ${referenceTo(instance)}`);
    for (const { weak, source, kind, sourceName } of instance.dynamicOffers ?? []) {
      const server = weak ? undefined : serverOf(declarations, source, { kind, name: sourceName });
      if (server !== undefined) append(graph, node, server);
    }
  }
  return graph;
}

function reachableFrom(start: string, graph: Graph): Set<string> {
  const reached = new Set([start]);
  for (const node of reached) for (const server of graph.get(node) ?? []) reached.add(server);
  return reached;
}
