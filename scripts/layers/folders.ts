// The rules that hold inside every folder of src/: it is small, and its parts import each other one way.
import type { Graph } from "./graph.js";

const MAX_FILES = 16;

export function crowdedFolders(graph: Graph): string[] {
  const counts = new Map<string, number>();
  for (const file of graph.keys()) {
    const folder = file.slice(0, file.lastIndexOf("/"));
    counts.set(folder, (counts.get(folder) ?? 0) + 1);
  }
  return [...counts]
    .filter(([, count]) => count > MAX_FILES)
    .map(([folder, count]) => `${folder} has ${count} modules; give a folder of over ${MAX_FILES} subfolders`);
}

/** Lists the cycles among the files and subfolders of each folder. A subfolder counts as one part. */
export function cycles(graph: Graph): string[] {
  const edges = new Map<string, Set<string>>();
  for (const [file, imports] of graph) {
    for (const { target } of imports) {
      if (target === undefined || !graph.has(target)) continue;
      const [from, to] = siblingParts(file, target);
      // The order of the layers has a check of its own.
      if (from.split("/").length > 2) edges.set(from, (edges.get(from) ?? new Set<string>()).add(to));
    }
  }
  const found: string[] = [];
  const done = new Set<string>();
  const visit = (part: string, path: readonly string[]): void => {
    if (path.includes(part)) {
      found.push(`import cycle: ${[...path.slice(path.indexOf(part)), part].join(" -> ")}`);
    } else if (!done.has(part)) {
      for (const next of edges.get(part) ?? []) visit(next, [...path, part]);
      done.add(part);
    }
  };
  for (const part of edges.keys()) visit(part, []);
  return found;
}

/** The entries of the deepest common folder that hold the two files. */
function siblingParts(first: string, second: string): [string, string] {
  const [a, b] = [first.split("/"), second.split("/")];
  let depth = 1;
  while (depth < a.length && a[depth - 1] === b[depth - 1]) depth++;
  return [a.slice(0, depth).join("/"), b.slice(0, depth).join("/")];
}
