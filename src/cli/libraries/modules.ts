import { existsSync } from "node:fs";
import { join } from "node:path";
import { type GeneratedFile, GenerateError, generate, isGeneratedModule } from "../../codegen/index.js";
import type { Diagnostic } from "../../compiler/index.js";
import { isCurrent, textMatching } from "../../files/index.js";
import { collect, createDiagnostic, fails } from "./diagnostics.js";
import { type LoadResult, loadLibraries } from "./load.js";
import type { ReportOptions, SourceOptions } from "./options.js";
import { writeOutputs } from "./write-outputs.js";

export interface ModuleOptions extends SourceOptions, ReportOptions {
  readonly out: string;
  readonly importExtension?: ".js" | ".ts" | "none";
  /** Report what is out of date instead of writing it. */
  readonly check?: boolean;
}

export interface ModuleResult {
  /** The path of every module; undefined if the input is bad. */
  readonly paths: string[] | undefined;
  readonly written: number;
  readonly diagnostics: Diagnostic[];
}

/** Brings the TypeScript modules in `options.out` up to date with the libraries in `inputs`: all of them, or none. */
export function updateModules(inputs: readonly string[], options: ModuleOptions): ModuleResult {
  const loaded = loadLibraries(inputs, options);
  const { diagnostics } = loaded;
  const modules = generateFiles(loaded, options)?.map(({ name, text }) => ({
    path: join(options.out, name),
    content: text,
    isOurs: textMatching(isGeneratedModule),
  }));
  if (!modules || fails(diagnostics, options)) return { paths: undefined, written: 0, diagnostics };

  const written = collect(diagnostics, () => {
    if (!options.check) return writeOutputs(modules, options, diagnostics);
    for (const { path } of modules.filter((module) => !isCurrent(module))) {
      const message = `this module is ${existsSync(path) ? "out of date" : "missing"}; generate it again`;
      diagnostics.push(createDiagnostic("staleModule", message, { file: path }));
    }
    return 0;
  });
  return { paths: modules.map(({ path }) => path), written: written ?? 0, diagnostics };
}

function generateFiles(loaded: LoadResult, { importExtension = ".js" }: ModuleOptions): GeneratedFile[] | undefined {
  if (!loaded.libraries) return undefined;
  try {
    const files = generate(loaded.libraries, { importExtension: importExtension === "none" ? "" : importExtension });
    // Most libraries take only handles and aliases from the built-in zx, and those need no module.
    const needsZx = loaded.given.has("zx") || files.some(({ imports }) => imports.includes("zx"));
    return files.filter(({ name }) => needsZx || name !== "zx.ts");
  } catch (error) {
    if (!(error instanceof GenerateError)) throw error;
    loaded.diagnostics.push(createDiagnostic("cannotGenerate", error.message));
    return undefined;
  }
}
