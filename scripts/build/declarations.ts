// Turns what tsc declares into what the package publishes:
// - Only what an entry point leads to stays. The rest names Node's types, which a project need not have.
// - The declarations are CommonJS (.d.cts), which both kinds of module may import. An entry's .d.ts exports them again,
//   so a class is one type in a project that has both kinds, as it is one value when the project runs.
// - They use nothing that TypeScript 5.4 lacks at ES2020.
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import type { Node, Span } from "oxc-parser";
import { type DeclarationFile, nodesOf, type Part, readDeclarationFile, type Statement } from "./declaration-file.js";
import { DIST, exportedFiles } from "./paths.js";

const HOST_TYPES = `/// <reference lib="esnext.disposable" />
// These merge with the types of the DOM, of Node and of ES2022, and stand in for them in a project that has none.
declare global {
    interface AbortSignal {}
    interface URL {}
    interface ReadableStream<R = any> {}
    interface WritableStream<W = any> {}
    interface Error { cause?: unknown }
    interface ErrorOptions { cause?: unknown }
}
export {};
`;

export function publishDeclarations(): void {
  const entries = exportedFiles(".d.ts");
  const { files, used } = findUsed(entries);
  const emitted = readdirSync(DIST, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".d.ts"));
  for (const name of emitted) rmSync(join(DIST, name));

  writeFileSync(join(DIST, "host-types.d.cts"), HOST_TYPES);
  for (const file of files) {
    if (!file.statements.some(({ parts }) => parts.some((part) => used.has(part)))) continue;
    const toDist = relative(dirname(file.path), DIST).replaceAll(sep, "/") || ".";
    const head = entries.includes(file.path) ? `import "${toDist}/host-types.cjs";\n` : "";
    writeFileSync(file.path.replace(/\.ts$/, ".cts"), `${head}${print(file, used)}\nexport {};\n`);
  }
  for (const path of entries) writeFileSync(path, `export * from "./${basename(path, ".d.ts")}.cjs";\n`);
}

/** The parts that the entries' exports lead to, and the files on the way. */
function findUsed(entries: string[]): { files: DeclarationFile[]; used: Set<Part> } {
  const files = new Map<string, DeclarationFile>();
  const used = new Set<Part>();
  const partsAt = (path: string): Part[] => {
    const file = files.get(path) ?? readDeclarationFile(path);
    files.set(path, file);
    return file.statements.flatMap((statement) => statement.parts);
  };
  /** False if the file has no such export. */
  const useExport = (path: string, name: string): boolean => {
    const exporters = partsAt(path).filter(({ exportName, links }) =>
      exportName === "*"
        ? links.some((link) => useExport(link.path, name))
        : exportName !== undefined && (name === "*" || name === exportName),
    );
    for (const part of exporters) use(part, path);
    return exporters.length > 0;
  };
  const use = (part: Part, path: string): void => {
    if (used.has(part)) return;
    used.add(part);
    if (part.exportName === "*") return;
    for (const link of part.links) {
      if (!useExport(link.path, link.name)) {
        throw new Error(
          `${path} is public and needs ${link.name}, which ${link.path} lacks: is that marked @internal?`,
        );
      }
    }
    for (const other of partsAt(path)) {
      if (other.localName !== undefined && part.namesUsed.includes(other.localName)) use(other, path);
    }
  };
  for (const path of entries) useExport(path, "*");
  return { files: [...files.values()], used };
}

function print({ text, statements }: DeclarationFile, used: Set<Part>): string {
  const kept = statements.flatMap((statement, index) => {
    const parts = statement.parts.filter((part) => used.has(part));
    if (parts.length === 0) return [];
    if (statement.isList) return printList(text, statement, parts);
    // The text since the statement before holds this one's comment.
    const span = { start: statements[index - 1]?.end ?? 0, end: statement.end };
    return printPortably(text, span, nodesOf(parts[0]?.node)).trim();
  });
  return kept
    .join("\n")
    .replace(/^\/\/\/ <reference .*\n/gm, "")
    .replace(/^(?! *\/?\*).*$/gm, (code) => code.replace(/((?:from |import\()"\.[^"]*)\.js"/g, '$1.cjs"'));
}

function printList(text: string, { start, end }: Statement, parts: Part[]): string {
  const names = parts.map(({ node }) => text.slice(node.start, node.end));
  return text.slice(start, end).replace(/\{[^}]*\}/, () => `{ ${names.join(", ")} }`);
}

function printPortably(text: string, { start, end }: Span, nodes: Node[]): string {
  let printed = "";
  let position = start;
  for (const node of nodes) {
    if (node.type !== "TSTypeReference" || node.start < position) continue;
    const name = text.slice(node.typeName.start, node.typeName.end);
    const args = node.typeArguments?.params.map((arg) => printPortably(text, arg, nodesOf(arg))) ?? [];
    const portable = portableType(name, args);
    if (portable === undefined) continue;
    printed += text.slice(position, node.start) + portable;
    position = node.end;
  }
  return printed + text.slice(position, end);
}

/**
 * Iterators take a second argument only since TypeScript 5.6, and views their buffer since 5.7. These forms are as
 * precise there, and compile before it. They use built-in names alone, so a user's own declarations can repeat them.
 */
function portableType(name: string, [first, second]: string[]): string | undefined {
  if (/^(Async)?IterableIterator$/.test(name) && second !== undefined) {
    return `(${name.replace("Iterable", "")}<${first}, ${second}> & ${name}<${first}>)`;
  }
  if (!/^((Big)?(Int|Uint|Float)\d+\w*Array|DataView)$/.test(name) || first === undefined) return undefined;
  if (first === "ArrayBufferLike") return name;
  if (first === "ArrayBuffer" && name !== "DataView") return `ReturnType<${name}["slice"]>`;
  return `(${name} & { readonly buffer: ${first} })`;
}
