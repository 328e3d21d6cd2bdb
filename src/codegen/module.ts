// The order of a module's parts.

import { printable } from "../text/index.js";
import { printStruct, printTable, printUnion } from "./declarations/layouts.js";
import { printProtocol, printService } from "./declarations/protocols.js";
import type { ModuleScope } from "./declarations/scope.js";
import { printAlias, printBits, printConst, printEnum } from "./declarations/values.js";
import { moduleHeader } from "./header.js";
import { jsDoc } from "./syntax/comments.js";
import { GenerateError } from "./syntax/generate-error.js";
import { flatten, type Lines } from "./syntax/lines.js";
import { namespaceName } from "./syntax/names.js";
import type { Printed, Syntax } from "./syntax/statements.js";

/** A library's declarations, printed but not yet laid out as a file. */
export interface Module {
  readonly scope: ModuleScope;
  readonly protocols: readonly Printed[];
  readonly types: readonly Printed[];
}

/** Where a module's imports point. */
export interface Specifiers {
  readonly runtime: string;
  readonly importExtension: string;
}

export function printDeclarations(scope: ModuleScope): Module {
  const { library } = scope;
  // Codecs refer to one another only inside functions. An alias or a service refers to values that must stand above it.
  const types = [
    printEach(scope, library.const_declarations, printConst),
    printEach(scope, library.bits_declarations, printBits),
    printEach(scope, library.enum_declarations, printEnum),
    printEach(scope, library.struct_declarations, printStruct),
    printEach(scope, library.table_declarations, printTable),
    printEach(scope, library.union_declarations, printUnion),
    printEach(scope, [...library.alias_declarations, ...library.new_type_declarations], printAlias),
  ].flat();
  const protocols = [
    printEach(scope, library.protocol_declarations, printProtocol),
    printEach(scope, library.service_declarations, printService),
  ].flat();
  return { scope, protocols, types };
}

/** The text of one file. What people read comes first: protocols, then types. Codecs and descriptions follow. */
export function printFile({ scope, protocols, types }: Module, syntax: Syntax, specifiers: Specifiers): string {
  const { hasTypes } = syntax;
  const top = [...protocols, ...types].map(({ doc, type, literal }): Lines => {
    const value = literal && syntax.exportValue(literal);
    return hasTypes ? [doc, type, value] : value && [doc, value];
  });
  // A protocol's description holds its codecs, so the codecs must stand above it.
  const bottom = [...types, ...protocols].map(({ values = [] }) => values.map(syntax.exportValue));
  const body = flatten([top, bottom]);
  const imports = [...scope.imports]
    .filter(([, use]) => hasTypes || use === "value")
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const renames = scope.renames.filter(({ isType }) => hasTypes || !isType);
  const blocks: Lines[] = [
    moduleHeader(scope.library.name),
    jsDoc(scope.library),
    syntax.prologue,
    [
      usesRuntime(body) && syntax.importAll("$", specifiers.runtime, false),
      imports.map(([name, use]) =>
        syntax.importAll(namespaceName(name), `./${name}${specifiers.importExtension}`, use === "type"),
      ),
    ],
    ...top,
    ...bottom,
    // Without an export, a file is not a module.
    (renames.length > 0 || body.length === 0) && syntax.exportRenames(renames),
  ];
  const texts = blocks.map((block) => flatten(block).join("\n")).filter((text) => text !== "");
  return `${texts.join("\n\n")}\n`;
}

function printEach<T extends { name: string }>(
  scope: ModuleScope,
  declarations: readonly T[],
  print: (scope: ModuleScope, declaration: T) => Printed,
): Printed[] {
  return declarations.map((declaration) => {
    try {
      return print(scope, declaration);
    } catch (error) {
      // A RangeError is the stack running out on hand-made IR that nests without limit.
      if (!(error instanceof GenerateError || error instanceof RangeError)) throw error;
      throw new GenerateError(printable(`cannot generate ${declaration.name}: ${error.message}`), { cause: error });
    }
  });
}

/** An unused import is an error under `noUnusedLocals`. Comments and string constants may say anything. */
function usesRuntime(lines: readonly string[]): boolean {
  return lines.some((line) => /^[^"*]*(?:\/\* @__PURE__ \*\/)?[ (<]\$\./.test(line));
}
