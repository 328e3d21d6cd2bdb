// A module's statements, and how each kind of file spells them.

import { flatten, type Lines, list } from "./lines.js";

/** An exported `const`. */
export interface Value {
  readonly name: string;
  /** The annotation. A literal has none. */
  readonly type?: string;
  readonly initializer: Lines;
  /** Of an object of literals, which has no annotation: the type that `as const` gives it. */
  readonly literalType?: Lines;
}

/** What one FIDL declaration becomes. */
export interface Printed {
  readonly doc: Lines;
  readonly type?: Lines;
  /** A constant, or the members of an enum or bits. It stands beside the type, since people read both. */
  readonly literal?: Value;
  /** Codecs and descriptions, which stand at the end of the module. */
  readonly values?: readonly Value[];
}

/** An export under a second name, where the FIDL name is a reserved word. */
export interface Rename {
  readonly local: string;
  readonly exported: string;
  readonly isType: boolean;
}

export interface Syntax {
  readonly hasTypes: boolean;
  readonly prologue?: Lines;
  importAll(namespace: string, specifier: string, typesOnly: boolean): Lines;
  exportValue(value: Value): Lines;
  exportRenames(renames: readonly Rename[]): Lines;
}

/** Puts `before` at the start of the first line, and `after` at the end of the last. */
function enclose(before: string, lines: Lines, after: string): string[] {
  const all = flatten(lines);
  return all.map((line, index) => `${index === 0 ? before : ""}${line}${index === all.length - 1 ? after : ""}`);
}

function importAll(namespace: string, specifier: string, typesOnly: boolean): string {
  return `import${typesOnly ? " type" : ""} * as ${namespace} from "${specifier}";`;
}

function exportList(renames: readonly Rename[]): Lines {
  const specifiers = renames.map(({ local, exported, isType }) => `${isType ? "type " : ""}${local} as ${exported}`);
  return list("export {", specifiers, "};", 0);
}

export const TYPESCRIPT: Syntax = {
  hasTypes: true,
  importAll,
  exportValue: ({ name, type, initializer, literalType }) =>
    enclose(`export const ${name}${type ? `: ${type}` : ""} = `, initializer, literalType ? " as const;" : ";"),
  exportRenames: exportList,
};

export const DECLARATIONS: Syntax = {
  hasTypes: true,
  importAll: (namespace, specifier) => importAll(namespace, specifier, true),
  exportValue({ name, type, initializer, literalType }) {
    const annotation = type ?? literalType;
    return enclose(`export declare const ${name}${annotation ? ": " : " = "}`, annotation ?? initializer, ";");
  },
  exportRenames: exportList,
};

export const ES_MODULE: Syntax = {
  hasTypes: false,
  importAll,
  exportValue: ({ name, initializer }) => enclose(`export const ${name} = `, initializer, ";"),
  exportRenames: exportList,
};

export const COMMONJS: Syntax = {
  hasTypes: false,
  prologue: ['"use strict";', 'Object.defineProperty(exports, "__esModule", { value: true });'],
  importAll: (namespace, specifier) => `const ${namespace} = require("${specifier}");`,
  // Node finds the names that `import` may use by this form of assignment.
  exportValue: ({ name, initializer }) => [enclose(`const ${name} = `, initializer, ";"), `exports.${name} = ${name};`],
  exportRenames: (renames) => renames.map(({ local, exported }) => `exports.${exported} = ${local};`),
};
