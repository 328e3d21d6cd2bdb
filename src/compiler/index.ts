export { limits } from "./common/limits.js";
export type { Place, SourceFile } from "./common/source.js";
export { type CompileAllResult, type CompileInput, type CompileResult, compile, compileAll } from "./compile.js";
export { type Diagnostic, type FormatDiagnosticOptions, formatDiagnostic } from "./diagnostics/diagnostic.js";
export type { CompileAllInput, LibrarySource } from "./input.js";
export { builtinZx } from "./model/zx.js";
export { type LibraryMention, scanLibrary } from "./scan.js";
export type { Dialect } from "./syntax/nodes.js";
