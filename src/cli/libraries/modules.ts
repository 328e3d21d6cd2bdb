import { existsSync } from "node:fs";
import { join } from "node:path";
import {
  checkGenerateOptions,
  type GeneratedFile,
  GenerateError,
  type GenerateOptions,
  generate,
  isGeneratedModule,
} from "../../codegen/index.js";
import type { Diagnostic } from "../../compiler/index.js";
import { isCurrent, textMatching } from "../../files/index.js";
import { UsageError } from "../errors.js";
import { collect, createDiagnostic, fails } from "./diagnostics.js";
import { type LoadResult, loadLibraries } from "./load.js";
import type { ReportOptions, SourceOptions } from "./options.js";
import { writeOutputs } from "./write-outputs.js";

const ZX_FILE = /^zx(\.d)?\.[cm]?[jt]s$/;

export interface ModuleOptions extends SourceOptions, ReportOptions, Omit<GenerateOptions, "importExtension"> {
  readonly out: string;
  readonly importExtension?: ".js" | ".ts" | "none";
  /** Report what is out of date instead of writing it. */
  readonly check?: boolean;
}

export interface ModuleResult {
  /** The path of every file; undefined if the input is bad. */
  readonly paths: string[] | undefined;
  readonly written: number;
  /** The libraries that the modules import, but that were not given. Only IR can have such. */
  readonly missingImports: string[];
  readonly diagnostics: Diagnostic[];
}

/** Brings the modules in `options.out` up to date with the libraries in `inputs`: all of them, or none. */
export function updateModules(inputs: readonly string[], options: ModuleOptions): ModuleResult {
  const { language, runtime } = options;
  const importExtension = options.importExtension === "none" ? "" : options.importExtension;
  const reason = checkGenerateOptions({ language, importExtension });
  if (reason) throw new UsageError(reason);
  const loaded = loadLibraries(inputs, { ...options, dependenciesOptional: true });
  const { diagnostics } = loaded;
  const files = generateFiles(loaded, { language, importExtension, runtime });
  if (!files || fails(diagnostics, options)) return { paths: undefined, written: 0, missingImports: [], diagnostics };
  const isOurs = textMatching(isGeneratedModule);
  const modules = files.map(({ name, text }) => ({ path: join(options.out, name), content: text, isOurs }));

  const written = collect(diagnostics, () => {
    if (!options.check) return writeOutputs(modules, options, diagnostics);
    for (const { path } of modules.filter((module) => !isCurrent(module))) {
      const message = `this module is ${existsSync(path) ? "out of date" : "missing"}; generate it again`;
      diagnostics.push(createDiagnostic("staleModule", message, { file: path }));
    }
    return 0;
  });
  const imported = new Set(files.flatMap(({ imports }) => imports));
  const missingImports = [...imported].filter((name) => name !== "zx" && !loaded.given.has(name));
  return { paths: modules.map(({ path }) => path), written: written ?? 0, missingImports, diagnostics };
}

function generateFiles(loaded: LoadResult, options: GenerateOptions): GeneratedFile[] | undefined {
  if (!loaded.libraries) return undefined;
  try {
    const files = generate(loaded.libraries, options);
    // Most libraries take only handles and aliases from the built-in zx, and those need no module.
    const needsZx = loaded.given.has("zx") || files.some(({ imports }) => imports.includes("zx"));
    return files.filter(({ name }) => needsZx || !ZX_FILE.test(name));
  } catch (error) {
    if (!(error instanceof GenerateError)) throw error;
    loaded.diagnostics.push(createDiagnostic("cannotGenerate", error.message));
    return undefined;
  }
}
