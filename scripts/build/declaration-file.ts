// Reads a file of declarations as parts that can be kept or dropped one by one.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Node, parseSync, type Span } from "oxc-parser";

/** An export of another file of ours. The name "*" stands for all its exports. */
export interface Link {
  readonly path: string;
  readonly name: string;
}

/** A declaration, or one name in an import or export list. */
export interface Part {
  readonly node: Node;
  /** The name that this part has within its file. */
  readonly localName: string | undefined;
  /** "*" for `export * from`. */
  readonly exportName: string | undefined;
  /** May hold more than the part uses, such as the names of properties. */
  readonly namesUsed: readonly string[];
  readonly links: readonly Link[];
}

export interface Statement extends Span {
  /** Whether the parts are the names in a list between braces. */
  readonly isList: boolean;
  readonly parts: readonly Part[];
}

export interface DeclarationFile {
  readonly path: string;
  readonly text: string;
  readonly statements: readonly Statement[];
}

export function readDeclarationFile(path: string): DeclarationFile {
  const text = readFileSync(path, "utf8");
  const statements = parseSync(path, text).program.body.map((node) => {
    const parts = partsOf(node, path);
    const isList = parts.every((part) => part.node.type === "ImportSpecifier" || part.node.type === "ExportSpecifier");
    return { start: node.start, end: node.end, isList, parts };
  });
  return { path, text, statements };
}

/** A syntax node and all below it, parents first. */
export function nodesOf(value: unknown, found: Node[] = []): Node[] {
  if (typeof value !== "object" || value === null) return found;
  if ("type" in value) found.push(value as Node);
  for (const child of Object.values(value)) nodesOf(child, found);
  return found;
}

function partsOf(statement: Node, path: string): Part[] {
  const linksTo = (specifier: string, name: string): Link[] =>
    specifier.startsWith(".") ? [{ path: resolve(dirname(path), specifier.replace(/\.js$/, ".d.ts")), name }] : [];
  const blank = { node: statement, localName: undefined, exportName: undefined, namesUsed: [], links: [] };

  if (statement.type === "ImportDeclaration") {
    return statement.specifiers.map((node) => {
      const name = node.type === "ImportSpecifier" ? firstNameIn(node.imported) : "*";
      return { ...blank, node, localName: node.local.name, links: linksTo(statement.source.value, name) };
    });
  }
  if (statement.type === "ExportAllDeclaration") {
    return [{ ...blank, exportName: firstNameIn(statement.exported), links: linksTo(statement.source.value, "*") }];
  }
  if (statement.type === "ExportNamedDeclaration" && statement.declaration === null) {
    return statement.specifiers.map((node) => {
      const [name, from] = [firstNameIn(node.local), statement.source?.value];
      const uses = from === undefined ? { namesUsed: [name] } : { links: linksTo(from, name) };
      return { ...blank, node, exportName: firstNameIn(node.exported), ...uses };
    });
  }
  const isExported = statement.type === "ExportNamedDeclaration";
  const localName = declaredName(isExported ? (statement.declaration as Node) : statement);
  const nodes = nodesOf(statement);
  return [
    {
      node: statement,
      localName,
      exportName: isExported ? localName : statement.type === "ExportDefaultDeclaration" ? "default" : undefined,
      namesUsed: nodes.flatMap((node) => (node.type === "Identifier" ? node.name : [])),
      links: nodes.flatMap((node) =>
        node.type === "TSImportType" ? linksTo(node.source.value, firstNameIn(node.qualifier)) : [],
      ),
    },
  ];
}

function declaredName(node: Node): string {
  const named = node.type === "VariableDeclaration" ? node.declarations[0] : node;
  return firstNameIn(named !== undefined && "id" in named ? named.id : null);
}

/** The `a` of `a.b.c`, or "*" if there is no name. */
function firstNameIn(node: Node | null): string {
  return nodesOf(node).find((each) => each.type === "Identifier")?.name ?? "*";
}
