export {
  type GeneratedFile,
  GenerateError,
  type GenerateOptions,
  generate,
  type OutputLanguage,
} from "../codegen/index.js";
export {
  type CompileAllInput,
  type CompileAllResult,
  type CompileInput,
  type CompileResult,
  compile,
  compileAll,
  type Diagnostic,
  type Dialect,
  type FormatDiagnosticOptions,
  formatDiagnostic,
  type LibrarySource,
  type SourceFile,
} from "../compiler/index.js";
export { IrError, type Library, readIr, writeIr } from "../ir/index.js";
export {
  compileStrings,
  type StringsCoverage,
  type StringsDiagnostic,
  type StringsOptions,
  type StringsOutput,
  type StringsResult,
} from "../strings/index.js";
