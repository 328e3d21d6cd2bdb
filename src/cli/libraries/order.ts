import { type Diagnostic, type LibraryMention, type SourceFile, scanLibrary } from "../../compiler/index.js";
import { createDiagnostic } from "./diagnostics.js";

export interface SourceLibrary {
  /** Undefined for a file whose `library` line cannot be read. The compiler says why. */
  readonly name: string | undefined;
  readonly files: SourceFile[];
  readonly usings: LibraryMention[];
}

/** Sorts files into libraries, dependencies first. Reports cycles; a missing import is left to the compiler. */
export function orderLibraries(files: readonly SourceFile[], diagnostics: Diagnostic[]): SourceLibrary[] {
  const ordered: SourceLibrary[] = [];
  const byName = new Map<string, SourceLibrary>();
  for (const file of files) {
    const { library, usings } = scanLibrary(file);
    const entry = (library && byName.get(library.name)) ?? { name: library?.name, files: [], usings: [] };
    entry.files.push(file);
    for (const using of usings) entry.usings.push(using);
    if (library) byName.set(library.name, entry);
    else ordered.push(entry);
  }

  // Depth first, with a stack of our own, since a chain of imports can be of any length.
  const states = new Map<SourceLibrary, "open" | "done">();
  const stack: { library: SourceLibrary; next: number }[] = [];
  const enter = (library: SourceLibrary): void => {
    states.set(library, "open");
    stack.push({ library, next: 0 });
  };
  for (const root of byName.values()) {
    if (!states.has(root)) enter(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const using = top.library.usings[top.next++];
      const imported = using && byName.get(using.name);
      if (!using) {
        states.set(top.library, "done");
        ordered.push(top.library);
        stack.pop();
      } else if (imported && !states.has(imported)) {
        enter(imported);
      } else if (imported && states.get(imported) === "open") {
        const names = stack.map(({ library }) => library.name);
        const cycle = [...names.slice(names.indexOf(using.name)), using.name].join(" -> ");
        diagnostics.push(
          createDiagnostic("importCycle", `libraries cannot import one another in a cycle: ${cycle}`, using),
        );
        return ordered;
      }
    }
  }
  return ordered;
}
