import { isBuiltin } from "node:module";
import { join } from "node:path";
import { readText } from "../../src/files/index.js";
import { type Graph, type Import, type Manifest, readGraph } from "./graph.js";
import { BROWSER_ENTRIES, CODEGEN_ENTRY, isLayer, layerOf, mayImport, TOOLCHAIN } from "./rules.js";

/** Lists each breach of the layer rules in the project at `root`. */
export function checkLayers(root: string): string[] {
  const manifest: Manifest = JSON.parse(readText(join(root, "package.json")));
  const graph = readGraph(root, manifest);
  const problems: string[] = [];
  for (const [file, imports] of graph) {
    if (!isLayer(layerOf(file))) problems.push(`${file} is in no layer; add its folder to scripts/layers/rules.ts`);
    for (const each of imports) {
      const reason = objection(file, each, graph, manifest);
      if (reason) problems.push(`${file} imports "${each.specifier}", but ${reason}`);
    }
  }
  return [...problems, ...cycles(graph), ...BROWSER_ENTRIES.flatMap((entry) => browserProblems(graph, entry))];
}

function objection(file: string, { specifier, target }: Import, graph: Graph, manifest: Manifest): string | undefined {
  if (target === undefined) {
    const name = specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
    return isBuiltin(specifier) || manifest.dependencies?.[name] ? undefined : `${name} is not among the dependencies`;
  }
  if (!graph.has(target)) return "that is no file in src/";
  const [from, to] = [layerOf(file), layerOf(target)];
  if (from === to) return undefined;
  // The generated code of a layer above the bindings reaches them the way that all generated code does.
  if (target === CODEGEN_ENTRY && file.includes("/gen/") && mayImport(from, "binding")) return undefined;
  if (!mayImport(from, to)) return `${to} is not below ${from}`;
  return to === "entry" || target === `src/${to}/index.ts` ? undefined : `it must go through src/${to}/index.ts`;
}

function cycles(graph: Graph): string[] {
  const found: string[] = [];
  const done = new Set<string>();
  const visit = (file: string, path: readonly string[]): void => {
    if (path.includes(file)) {
      found.push(`import cycle: ${[...path.slice(path.indexOf(file)), file].join(" -> ")}`);
    } else if (!done.has(file)) {
      for (const { target } of graph.get(file) ?? []) if (target) visit(target, [...path, file]);
      done.add(file);
    }
  };
  for (const file of graph.keys()) visit(file, []);
  return found;
}

function browserProblems(graph: Graph, entry: string): string[] {
  const found: string[] = [];
  // A map's iterator also yields what is added on the way, which makes this a breadth-first search.
  const routes = new Map([[entry, entry]]);
  for (const [file, route] of routes) {
    for (const { specifier, target } of graph.get(file) ?? []) {
      if (target === undefined ? isBuiltin(specifier) : TOOLCHAIN.includes(layerOf(target))) {
        found.push(`browsers cannot load ${route} -> ${target ?? specifier}`);
      } else if (target !== undefined && !routes.has(target)) {
        routes.set(target, `${route} -> ${target}`);
      }
    }
  }
  return found;
}
