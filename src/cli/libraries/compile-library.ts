import { devNull } from "node:os";
import { compile, type Diagnostic, scanLibrary } from "../../compiler/index.js";
import { type OutputFile, textMatching } from "../../files/index.js";
import { type Library, looksLikeIr, writeIr } from "../../ir/index.js";
import { UsageError } from "../errors.js";
import { print } from "../output.js";
import { collect, createDiagnostic, fails, report } from "./diagnostics.js";
import { assignDialects } from "./dialects.js";
import { identityOf, readSource } from "./inputs.js";
import type { ReportOptions, SourceOptions } from "./options.js";
import { writeOutputs } from "./write-outputs.js";

const STANDARD_OUTPUT = ["-", "/dev/stdout"];
/** A depfile is one line, with a space on each side of its colon. */
const MAKE_RULE = /^(?:\\.|[^\s\\])+ : .+\n$/;

export interface CompileOptions extends SourceOptions, ReportOptions {
  /** The paths of each library, dependencies first. */
  readonly files: readonly (readonly string[])[];
  readonly json?: string;
  readonly name?: string;
  readonly versioned?: string;
  readonly depfile?: string;
}

/** Does the work of `zirconia compile`, and gives its exit code. */
export function compileLibrary(options: CompileOptions): number {
  refuseOverwritingSources(options);
  const diagnostics: Diagnostic[] = [];
  const prints = STANDARD_OUTPUT.includes(options.json ?? "");
  const ir = compileFiles(options, diagnostics);
  if (ir && options.versioned !== undefined) checkVersioning(ir, options.versioned, diagnostics);
  if (ir && !fails(diagnostics, options)) {
    collect(diagnostics, () => {
      const printed = prints && writeIr(ir).trimEnd();
      writeOutputs(outputs(ir, options), options, diagnostics);
      if (printed && !fails(diagnostics, options)) print(printed);
    });
  }
  return report(diagnostics, options, prints ? process.stderr : process.stdout);
}

/** Refuses an output that is a source file, as a mistyped `--json *.fidl` would give. */
function refuseOverwritingSources({ files, json, depfile }: CompileOptions): void {
  const sources = new Set(files.flat().map(identityOf));
  const clash = [json, depfile].find((path) => path && (path.endsWith(".fidl") || sources.has(identityOf(path))));
  if (clash) throw new UsageError(`${clash} is a source file, and would be overwritten; name another output`);
}

function compileFiles(options: CompileOptions, diagnostics: Diagnostic[]): Library | undefined {
  const groups = options.files.map((paths) => {
    const files = paths.flatMap((path) => collect(diagnostics, () => readSource(path)) ?? []);
    return { name: files[0] && scanLibrary(files[0]).library?.name, files };
  });
  const libraries = assignDialects(groups, options, diagnostics);
  if (fails(diagnostics)) return undefined;
  const { available, experimental, name } = options;
  const result = compile({ libraries, available, experimental, name });
  diagnostics.push(...result.diagnostics);
  return result.ir;
}

function checkVersioning(ir: Library, expected: string, diagnostics: Diagnostic[]): void {
  const attribute = ir.maybe_attributes?.find(({ name }) => name === "available");
  const added = attribute?.arguments.find(({ name }) => name === "added")?.value.expression;
  const actual = expected.includes(":") && added ? `${ir.platform}:${added}` : ir.platform;
  if (actual === expected) return;
  const message = `--versioned asks for ${expected}, but by its @available library '${ir.name}' is ${actual}`;
  diagnostics.push(createDiagnostic("wrongVersioning", message, { file: attribute?.location?.filename ?? "" }));
}

function outputs(ir: Library, { json, depfile, files }: CompileOptions): OutputFile[] {
  const isFile = json !== undefined && json !== devNull && !STANDARD_OUTPUT.includes(json);
  const rule = isFile ? `${forMake(json)} : ${files.flat().map(forMake).join(" ")}\n` : "";
  return [
    ...(isFile ? [{ path: json, content: writeIr(ir), isOurs: textMatching(looksLikeIr) }] : []),
    ...(depfile === undefined ? [] : [{ path: depfile, content: rule, isOurs: textMatching(MAKE_RULE) }]),
  ];
}

function forMake(path: string): string {
  return path.replace(/[ #]/g, "\\$&").replaceAll("$", "$$$$");
}
