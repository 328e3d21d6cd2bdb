import { builtinZx, compile, compileAll, type Diagnostic } from "../../compiler/index.js";
import { checkIr, type Library } from "../../ir/index.js";
import { collect, createDiagnostic, fails } from "./diagnostics.js";
import { assignDialects } from "./dialects.js";
import { type IrFile, readInputs } from "./inputs.js";
import type { SourceOptions } from "./options.js";
import { orderLibraries, type SourceLibrary } from "./order.js";

export interface LoadOptions extends SourceOptions {
  /** Accepts IR without the libraries that it uses. What it says of those is then not checked. */
  readonly dependenciesOptional?: boolean;
}

export interface LoadResult {
  /** The IR of every library, the built-in zx included where it is used; undefined after an error. */
  readonly libraries: Library[] | undefined;
  /** The names of those that came from the inputs. */
  readonly given: ReadonlySet<string | undefined>;
  readonly diagnostics: Diagnostic[];
}

/** Gives the IR of the libraries in `paths`: .fidl files, JSON IR, and folders of them. Selects HEAD by default. */
export function loadLibraries(paths: readonly string[], options: LoadOptions): LoadResult {
  const diagnostics: Diagnostic[] = [];
  const inputs = readInputs(paths, diagnostics);
  const sources = orderLibraries(inputs.sources, diagnostics);
  const irFiles = chooseIr(inputs.irFiles, sources, diagnostics);
  const given = new Set([...sources.map(({ name }) => name), ...irFiles.map(({ library }) => library.name)]);
  const compiled = fails(diagnostics) ? undefined : compileSources(sources, options, diagnostics);
  const libraries = compiled && joinIr(compiled, irFiles, options, diagnostics);
  return { libraries: fails(diagnostics) ? undefined : libraries, given, diagnostics };
}

/** Picks one IR file for each library. IR that was only found in a folder is skipped if the sources are given too. */
function chooseIr(files: readonly IrFile[], sources: readonly SourceLibrary[], diagnostics: Diagnostic[]): IrFile[] {
  const sourceOf = new Map(sources.map(({ name, files }) => [name, files[0]?.name]));
  const chosen = new Map<string, IrFile>();
  for (const file of files) {
    const { name } = file.library;
    if (sourceOf.has(name) && !file.named) continue;
    const other = sourceOf.get(name) ?? chosen.get(name)?.path;
    if (other === undefined) chosen.set(name, file);
    else
      diagnostics.push(
        createDiagnostic("givenTwice", `library '${name}' is also given by ${other}`, { file: file.path }),
      );
  }
  for (const using of sources.flatMap(({ usings }) => usings)) {
    const file = using.name === "zx" ? undefined : chosen.get(using.name);
    if (!file) continue;
    const message = `a .fidl file cannot import IR: give the sources of '${using.name}' in place of ${file.path}`;
    diagnostics.push(createDiagnostic("needsSources", message, using));
  }
  return [...chosen.values()];
}

function compileSources(
  sources: readonly SourceLibrary[],
  options: SourceOptions,
  diagnostics: Diagnostic[],
): Library[] | undefined {
  const { available = {}, experimental } = options;
  const libraries = assignDialects(sources, options, diagnostics);
  if (fails(diagnostics)) return undefined;
  const result =
    libraries.length > 0
      ? compileAll({ libraries, available, experimental, defaultToHead: true })
      : { libraries: [], diagnostics: [] };
  diagnostics.push(...result.diagnostics.map(withoutOrder));
  for (const [platform, versions] of Object.entries(available)) {
    // Selecting HEAD needs no warning: a platform whose name was misspelt is at HEAD too.
    if (versions.join() === "HEAD" || result.libraries?.every((each) => each.platform !== platform) !== true) continue;
    const message = `--available has no effect: no .fidl file is versioned under the platform '${platform}'`;
    diagnostics.push(createDiagnostic("unusedSelection", message));
  }
  return result.libraries;
}

/** The compiler blames a missing import on the order of the libraries, but here that order is ours. */
function withoutOrder(diagnostic: Diagnostic): Diagnostic {
  if (diagnostic.id !== "fi-0046") return diagnostic;
  const advice = "the inputs; add the .fidl files or the folder that declare it";
  return { ...diagnostic, message: diagnostic.message.replace("the libraries given before this one", advice) };
}

function joinIr(
  compiled: readonly Library[],
  irFiles: readonly IrFile[],
  { dependenciesOptional }: LoadOptions,
  diagnostics: Diagnostic[],
): Library[] {
  const read = irFiles.map(({ library }) => library);
  const needsZx = read.some((library) => library.library_dependencies.some(({ name }) => name === "zx"));
  const zx = needsZx ? compile({ libraries: [{ files: [builtinZx()] }], defaultToHead: true }).ir : undefined;
  const byName = new Map([...(zx ? [zx] : []), ...compiled, ...read].map((each) => [each.name, each]));
  for (const { path, library } of irFiles)
    collect(diagnostics, () => checkIr(library, path, byName, dependenciesOptional));
  return [...byName.values()];
}
