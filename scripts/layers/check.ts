import { isBuiltin } from "node:module";
import { join } from "node:path";
import { readText } from "../../src/files/index.js";
import { crowdedFolders, cycles } from "./folders.js";
import { type Graph, type Import, type Manifest, readGraph } from "./graph.js";
import { BROWSER_ENTRIES, CODEGEN_ENTRY, DIRECT_IMPORTS, isLayer, layerOf, mayImport, TOOLCHAIN } from "./rules.js";

/** Lists each breach of the layer rules in the project at `root`. */
export function checkLayers(root: string): string[] {
  const manifest: Manifest = JSON.parse(readText(join(root, "package.json")));
  const graph = readGraph(root, manifest);
  const errors: string[] = [];
  for (const [file, imports] of graph) {
    if (!isLayer(layerOf(file))) errors.push(`${file} is in no layer; add its folder to scripts/layers/rules.ts`);
    for (const each of imports) {
      const reason = whyForbidden(file, each, graph, manifest);
      if (reason) errors.push(`${file} imports "${each.specifier}", but ${reason}`);
    }
  }
  return [
    ...errors,
    ...cycles(graph),
    ...crowdedFolders(graph),
    ...BROWSER_ENTRIES.flatMap((entry) => browserErrors(graph, entry)),
  ];
}

function whyForbidden(
  file: string,
  { specifier, target }: Import,
  graph: Graph,
  manifest: Manifest,
): string | undefined {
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
  const isPublic = to === "entry" || target === `src/${to}/index.ts` || DIRECT_IMPORTS.includes(target);
  return isPublic ? undefined : `it must go through src/${to}/index.ts`;
}

function browserErrors(graph: Graph, entry: string): string[] {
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
