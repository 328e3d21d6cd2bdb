import type { Import, Library } from "../model/library.js";
import type { Using } from "../syntax/nodes.js";

/** Finds the libraries that each file imports. */
export function resolveImports(library: Library): void {
  for (const file of library.files) {
    const imports = new Map<string, Import>();
    const imported = new Set<string>();
    library.imports.set(file.library.span.source, imports);
    for (const using of file.usings) {
      addImport(using, imports, imported.has(using.name), library);
      imported.add(using.name);
    }
  }
}

function addImport(using: Using, imports: Map<string, Import>, repeated: boolean, { run }: Library): void {
  const { name, alias, span, attributes } = using;
  const library = run.libraries.get(name);
  if (attributes[0]) run.reporter.report("attributeOnImport", attributes[0].span);
  if (!library) run.reporter.report("unknownLibrary", span, name);
  else if (repeated) run.reporter.report("duplicateImport", span, name);
  else if (!imports.has(alias ?? name)) imports.set(alias ?? name, { library, span, used: false });
  else if (alias === undefined) run.reporter.report("importCollision", span, name);
  else run.reporter.report("importAliasCollision", span, name, alias);
}

export function importsOf(library: Library): Import[] {
  return [...library.imports.values()].flatMap((imports) => [...imports.values()]);
}

export function checkImportsUsed(library: Library): void {
  for (const { library: imported, span, used } of importsOf(library)) {
    if (!used) library.run.reporter.report("unusedImport", span, imported.name);
  }
}
