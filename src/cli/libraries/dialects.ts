import type { Diagnostic, LibrarySource, SourceFile } from "../../compiler/index.js";
import { createDiagnostic } from "./diagnostics.js";
import { ALL_LIBRARIES, type SourceOptions } from "./options.js";

/** Gives each library its dialect. A misspelled name is an error, since the wrong dialect changes bytes silently. */
export function assignDialects(
  libraries: readonly { name: string | undefined; files: SourceFile[] }[],
  { dialect = {} }: SourceOptions,
  diagnostics: Diagnostic[],
): LibrarySource[] {
  const dialects = new Map(Object.entries(dialect));
  const names = new Set(libraries.map(({ name }) => name));
  for (const name of dialects.keys()) {
    // A file whose library cannot be read may be the one that is meant.
    if (name === ALL_LIBRARIES || names.has(name) || names.has(undefined)) continue;
    diagnostics.push(
      createDiagnostic("unknownDialectLibrary", `--dialect names library '${name}', which no .fidl file declares`),
    );
  }
  return libraries.map(({ name = ALL_LIBRARIES, files }) => ({
    files,
    dialect: dialects.get(name) ?? dialects.get(ALL_LIBRARIES),
  }));
}
