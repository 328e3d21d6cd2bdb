import { join, posix, relative, sep } from "node:path";
import { parseSync, Visitor } from "oxc-parser";
import { findFiles, readText } from "../../src/files/index.js";

export interface Import {
  readonly specifier: string;
  /** The source file that it means, from the project's root; undefined for Node and other packages. */
  readonly target: string | undefined;
}

/** The imports of each file in src/. Type-only and dynamic imports count like any other. */
export type Graph = ReadonlyMap<string, readonly Import[]>;

export interface Manifest {
  readonly name: string;
  readonly exports: Record<string, { "zirconia-source"?: string }>;
  readonly dependencies?: Record<string, string>;
}

export function readGraph(root: string, manifest: Manifest): Graph {
  const graph = new Map<string, Import[]>();
  for (const path of findFiles(join(root, "src"), (name) => /\.[cm]?[jt]s$/.test(name))) {
    const file = relative(root, path).replaceAll(sep, "/");
    const imports = specifiers(file, readText(path)).map((specifier) => ({
      specifier,
      target: resolveImport(file, specifier, manifest),
    }));
    graph.set(file, imports);
  }
  return graph;
}

function specifiers(file: string, text: string): string[] {
  const { program, errors } = parseSync(file, text);
  if (errors[0]) throw new Error(`${file}: ${errors[0].message}`);
  const found = new Set<string>();
  const add = ({ source }: { source: object | null }): void => {
    if (source && "value" in source && typeof source.value === "string") found.add(source.value);
  };
  new Visitor({
    ImportDeclaration: add,
    ImportExpression: add,
    ExportAllDeclaration: add,
    ExportNamedDeclaration: add,
    TSImportType: add,
  }).visit(program);
  return [...found];
}

function resolveImport(file: string, specifier: string, { name, exports }: Manifest): string | undefined {
  if (specifier.startsWith(".")) {
    const path = posix.join(posix.dirname(file), specifier);
    return file.endsWith(".js") ? path : path.replace(/\.js$/, ".ts");
  }
  if (specifier !== name && !specifier.startsWith(`${name}/`)) return undefined;
  return posix.normalize(exports[`.${specifier.slice(name.length)}`]?.["zirconia-source"] ?? specifier);
}
