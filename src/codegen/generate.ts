import type { Library } from "../ir/index.js";
import { indexDeclarations, ModuleScope } from "./declarations/scope.js";
import { printDeclarations, printFile } from "./module.js";
import { GenerateError } from "./syntax/generate-error.js";
import { stringLiteral } from "./syntax/literals.js";
import { libraryName } from "./syntax/names.js";
import { COMMONJS, DECLARATIONS, ES_MODULE, type Syntax, TYPESCRIPT } from "./syntax/statements.js";

/** What to generate: TypeScript, or else an ES module ("js", "mjs") or CommonJS ("cjs") with its declarations. */
export type OutputLanguage = "ts" | "js" | "mjs" | "cjs";

/** Options of {@link generate}. */
export interface GenerateOptions {
  /** The language, which is also the modules' file extension. The default is "ts". */
  language?: OutputLanguage | undefined;
  /** The ending of imports between TypeScript modules. The default is ".js". JavaScript uses its own extension. */
  importExtension?: ".js" | ".ts" | "" | undefined;
  /** @internal What to import in place of "zirconia/codegen/v1", for our own layers below that entry. */
  runtime?: string | undefined;
}

/** The module of one library, or its declarations. */
export interface GeneratedFile {
  /** The library's name and an extension, as in `fuchsia.examples.ts`. */
  name: string;
  /** The file's content. */
  text: string;
  /** The libraries whose modules this one expects to find beside it. */
  imports: string[];
}

/** The files of one library in each language, by extension. */
const FILES: Readonly<Record<OutputLanguage, Readonly<Record<string, Syntax>>>> = {
  ts: { ".ts": TYPESCRIPT },
  js: { ".js": ES_MODULE, ".d.ts": DECLARATIONS },
  mjs: { ".mjs": ES_MODULE, ".d.mts": DECLARATIONS },
  cjs: { ".cjs": COMMONJS, ".d.cts": DECLARATIONS },
};

/**
 * Turns each library's IR into a TypeScript module, or into a JavaScript module followed by its declarations.
 *
 * @example
 * const [module, declarations] = generate([ir], { language: "cjs" });
 * @throws {GenerateError} If a declaration has no TypeScript form, or a library is given twice.
 * @throws {TypeError} If an argument is not IR, or an option is wrong.
 */
export function generate(libraries: readonly Library[], options: GenerateOptions = {}): GeneratedFile[] {
  const reason = checkGenerateOptions(options);
  if (reason) throw new TypeError(reason);
  if (!Array.isArray(libraries) || !libraries.every((library) => Array.isArray(library?.struct_declarations))) {
    throw new TypeError("generate takes an array with the IR of each library");
  }
  const names = new Set<string>();
  for (const { name } of libraries) {
    if (names.has(libraryName(name))) throw new GenerateError(`library ${name} is given twice`);
    names.add(name);
  }
  const { language = "ts", runtime = "zirconia/codegen/v1" } = options;
  const importExtension = language === "ts" ? (options.importExtension ?? ".js") : `.${language}`;
  const declarations = indexDeclarations(libraries);
  return libraries.flatMap((library) => {
    const module = printDeclarations(new ModuleScope(library, declarations, language === "ts"));
    return Object.entries(FILES[language]).map(([extension, syntax]) => ({
      name: library.name + extension,
      text: printFile(module, syntax, { runtime, importExtension }),
      imports: [...module.scope.imports.keys()].sort(),
    }));
  });
}

/** Why the options cannot be used, if they cannot. */
export function checkGenerateOptions({ language = "ts", importExtension }: GenerateOptions): string | undefined {
  if (!Object.hasOwn(FILES, language)) {
    return `language must be "ts", "js", "mjs" or "cjs", not ${stringLiteral(language)}`;
  }
  if (importExtension === undefined) return undefined;
  if (![".js", ".ts", ""].includes(importExtension)) {
    return `importExtension must be ".js", ".ts" or "", not ${stringLiteral(importExtension)}`;
  }
  if (language === "ts" || importExtension === `.${language}`) return undefined;
  return `the import extension can be chosen only for TypeScript; .${language} modules import one another by that extension`;
}
