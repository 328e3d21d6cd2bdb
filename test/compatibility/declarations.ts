// Reads the published declarations: what each entry point exports, and what those exports refer to.

import { readFileSync } from "node:fs";
import { dirname, isAbsolute, resolve } from "node:path";
import { parseSync } from "oxc-parser";

// biome-ignore lint/suspicious/noExplicitAny: the tree is walked by property name, whatever the kind of node.
type Node = any;

/** All that a file declares under one name: a type and a value can share it, and a function has overloads. */
export interface Declaration {
  readonly name: string;
  readonly module: Module;
  readonly statements: Node[];
}

interface Link {
  readonly from?: string;
  readonly name: string;
  readonly typeOnly?: boolean;
}

export class Module {
  static readonly #loaded = new Map<string, Module>();

  readonly text: string;
  readonly comments: { start: number; end: number; value: string }[];
  readonly #declared = new Map<string, Declaration>();
  readonly #imports = new Map<string, Link>();
  readonly #exports = new Map<string, Link>();
  readonly #stars: string[] = [];

  static at(path: string): Module {
    if (!Module.#loaded.has(path)) Module.#loaded.set(path, new Module(path));
    return Module.#loaded.get(path) as Module;
  }

  private constructor(readonly path: string) {
    this.text = readFileSync(path, "utf8");
    const { program, comments } = parseSync(path, this.text);
    this.comments = comments;
    for (const statement of program.body) this.#add(statement);
  }

  /** The exports in order of name. One that leads to no declaration is an error. */
  exports() {
    return [...this.#exports]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, link]) => {
        const declaration = this.#follow(link);
        if (!declaration) throw new Error(`${this.path} exports ${name}, which is not declared`);
        return { name, declaration, typeOnly: link.typeOnly === true };
      });
  }

  /** What a name means in this file, unless it is a global or another package's. */
  lookUp(name: string, from?: string): Declaration | undefined {
    return this.#follow({ name, from });
  }

  #follow({ name, from }: Link): Declaration | undefined {
    if (from === undefined) {
      const imported = this.#imports.get(name);
      return imported ? this.#follow(imported) : this.#declared.get(name);
    }
    const path =
      from === "zirconia/codegen/v1" ? this.path.replace(/(.*[\\/]dist[\\/]).*/, "$1entry/codegen-v1.js") : from;
    if (!path.startsWith(".") && !isAbsolute(path)) return undefined;
    const other = Module.at(resolve(dirname(this.path), path.replace(/\.js$/, ".d.ts")));
    const link = other.#exports.get(name);
    return link ? other.#follow(link) : other.#stars.map((star) => other.lookUp(name, star)).find(Boolean);
  }

  #add(statement: Node) {
    const from = statement.source?.value;
    if (statement.type === "ExportAllDeclaration") this.#stars.push(from);
    for (const { type, local, imported, exported, exportKind } of statement.specifiers ?? []) {
      const typeOnly = exportKind === "type" || statement.exportKind === "type";
      if (type === "ExportSpecifier") this.#exports.set(exported.name, { from, name: local.name, typeOnly });
      else this.#imports.set(local.name, { from, name: imported?.name ?? "default" });
    }
    const node = statement.declaration ?? statement;
    const name = (node.declarations?.[0] ?? node).id?.name;
    if (name === undefined) return;
    if (!this.#declared.has(name)) this.#declared.set(name, { name, module: this, statements: [] });
    this.#declared.get(name)?.statements.push(statement);
    if (statement.declaration) this.#exports.set(name, { name });
  }
}

/** A syntax node and all below it. */
function* nodesOf(node: Node): Generator<Node> {
  if (typeof node !== "object" || node === null) return;
  if (node.type) yield node;
  for (const child of Object.values(node)) yield* nodesOf(child);
}

const firstName = (node: Node): string | undefined => node && (node.name ?? firstName(node.left ?? node.object));

/** The declarations of the package that this one mentions. */
export function referencesOf({ module, statements }: Declaration): Declaration[] {
  const nodes = [...nodesOf(statements)];
  const parameters = nodes.flatMap((node) => (node.type === "TSTypeParameter" ? node.name.name : []));
  return nodes.flatMap((node) => {
    const key = node.computed ? node.key : undefined;
    const name = firstName(
      node.typeName ?? node.exprName ?? node.superClass ?? node.expression ?? node.qualifier ?? key,
    );
    return (name && !parameters.includes(name) && module.lookUp(name, node.source?.value)) || [];
  });
}

/** The declaration's text without its comments, or anything else that depends on how the source is laid out. */
export function signatureOf({ module, statements }: Declaration): string {
  return statements
    .map(({ start, end }) => module.text.slice(start, end))
    .join("\n")
    .replace(/^ *\/\*\*[\s\S]*?\*\/\n/gm, "")
    .replace(/\/\*\*[\s\S]*?\*\/ ?/g, "")
    .replace(/ *\n *\| /g, " | ")
    .replace(/= \n/g, "= ")
    .replace(/^ *(#private|private (?!constructor).*);\n/gm, "")
    .replace(/import\("\.[^"]*"\)\./g, "")
    .replace(/^(export )?(declare )?/gm, "");
}

/** The names of the declaration and of those of its members that have no JSDoc. */
export function undocumentedIn({ name, module, statements }: Declaration): string[] {
  const isDocumented = (node: Node) =>
    module.comments.some(
      ({ end, value }) => end <= node.start && value[0] === "*" && !module.text.slice(end, node.start).trim(),
    );
  const documented = new Map([[name, statements.some(isDocumented)]]);
  for (const statement of statements) {
    for (const member of (statement.declaration ?? statement).body?.body ?? []) {
      if (!member.key?.name || member.key.type === "PrivateIdentifier" || member.accessibility === "private") continue;
      const path = `${name}.${member.key.name}`;
      documented.set(path, documented.get(path) || isDocumented(member));
    }
  }
  return [...documented].flatMap(([path, has]) => (has ? [] : path));
}
