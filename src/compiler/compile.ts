import type * as ir from "../ir/index.js";
import type { Diagnostic } from "./diagnostics/diagnostic.js";
import { Abort } from "./diagnostics/reporter.js";
import { emitLibrary } from "./emit/library.js";
import { type CompileAllInput, type LibrarySource, startRun } from "./input.js";
import type { Library, Run } from "./model/library.js";
import { builtinZx } from "./model/zx.js";
import { importsOf } from "./passes/imports.js";
import { compileLibrary } from "./pipeline.js";
import type { Dialect, FileNode } from "./syntax/nodes.js";
import { parseFile } from "./syntax/parse-file.js";

/** What {@link compile} takes. */
export interface CompileInput extends CompileAllInput {
  /** The name that the last library must have, as with fidlc's `--name`. */
  readonly name?: string | undefined;
}

/** What {@link compile} gives. */
export interface CompileResult {
  /** The last library's JSON IR, or `undefined` if there is any error. */
  ir: ir.Library | undefined;
  /** The errors and warnings. */
  diagnostics: Diagnostic[];
}

/** What {@link compileAll} gives. */
export interface CompileAllResult {
  /** The JSON IR of each library in order, after the built-in zx if that is used; `undefined` if there is any error. */
  libraries: ir.Library[] | undefined;
  /** The errors and warnings. */
  diagnostics: Diagnostic[];
}

/**
 * Compiles the last of the given libraries to JSON IR. Bad input gives diagnostics, never an exception.
 *
 * @example
 * const { ir, diagnostics } = compile({ libraries: [{ files: [{ name: "echo.fidl", text }] }] });
 * for (const diagnostic of diagnostics) console.error(formatDiagnostic(diagnostic));
 */
export function compile(input: CompileInput): CompileResult {
  const run = startRun(input);
  const target = compileInput(input, run)?.at(-1);
  const { diagnostics } = run.reporter;
  if (!target) return { ir: undefined, diagnostics };
  if (input.name !== undefined && input.name !== target.name) {
    run.reporter.report("unexpectedLibraryName", target.element.span, target.name, String(input.name));
    return { ir: undefined, diagnostics };
  }
  warnOfUnused(target);
  return { ir: emitLibrary(target), diagnostics };
}

/**
 * Compiles each of the given libraries once, and gives the JSON IR of them all. Like `compile`, it does not throw.
 *
 * @example
 * const { libraries } = compileAll({ libraries: [{ files: baseFiles }, { files: appFiles }] });
 * if (libraries) for (const { name, text } of generate(libraries)) writeFileSync(join("gen", name), text);
 */
export function compileAll(input: CompileAllInput): CompileAllResult {
  const run = startRun(input);
  return { libraries: compileInput(input, run)?.map(emitLibrary), diagnostics: run.reporter.diagnostics };
}

function compileInput(input: CompileAllInput, run: Run): Library[] | undefined {
  if (run.reporter.errorCount > 0) return undefined;
  try {
    const parsed = input.libraries.map((source) => parseLibrary(source, run));
    compileInOrder(needsBuiltinZx(parsed) ? [parseLibrary({ files: [builtinZx()] }, run), ...parsed] : parsed, run);
  } catch (error) {
    if (!(error instanceof Abort)) throw error;
  }
  return run.reporter.errorCount > 0 ? undefined : [...run.libraries.values()];
}

interface ParsedLibrary {
  /** The files in which at least the library's name could be read. */
  readonly files: FileNode[];
  readonly dialect: Dialect;
  readonly valid: boolean;
}

function parseLibrary({ files: sources, dialect = "current" }: LibrarySource, run: Run): ParsedLibrary {
  const { reporter, experiments } = run;
  const { errorCount } = reporter;
  const options = { dialect, reporter, overlays: experiments.has("zx_c_types"), statements: 0 };
  const files = sources.flatMap((file) => parseFile(file, options) ?? []);
  const expected = files[0]?.library.name ?? "";
  for (const { library } of files) {
    if (library.name !== expected) reporter.report("libraryNamesDiffer", library.span, library.name, expected);
  }
  return { files, dialect, valid: reporter.errorCount === errorCount };
}

function importedNames({ files }: ParsedLibrary): string[] {
  return files.flatMap((file) => file.usings.map((using) => using.name));
}

function needsBuiltinZx(parsed: ParsedLibrary[]): boolean {
  const supplied = parsed.some(({ files }) => files[0]?.library.name === "zx");
  return !supplied && parsed.some((library) => importedNames(library).includes("zx"));
}

/** A library that imports a broken one is passed over, as it would only repeat that library's errors. */
function compileInOrder(parsed: ParsedLibrary[], run: Run): void {
  const broken = new Set<string>();
  let anyNameless = false;
  for (const entry of parsed) {
    const [first, ...rest] = entry.files;
    if (!first) {
      anyNameless = true;
      continue;
    }
    const { name, span } = first.library;
    if (run.libraries.has(name) || broken.has(name)) {
      run.reporter.report("duplicateLibrary", span, name);
      continue;
    }
    const blocked = importedNames(entry).some(
      (other) => broken.has(other) || (anyNameless && !run.libraries.has(other)),
    );
    const library = entry.valid && !blocked ? compileLibrary([first, ...rest], entry.dialect, run) : undefined;
    if (library) run.libraries.set(name, library);
    else broken.add(name);
  }
}

/** Warns of each library that the target does not import. Build files pass zx to every library, so zx is exempt. */
function warnOfUnused(target: Library): void {
  const used = new Set([target]);
  for (const library of used) for (const imported of importsOf(library)) used.add(imported.library);
  for (const library of target.run.libraries.values()) {
    if (used.has(library) || library.name === "zx") continue;
    target.run.reporter.report("unusedLibrary", library.element.span, library.name, target.name);
  }
}
