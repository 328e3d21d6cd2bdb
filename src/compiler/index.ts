export { type CompileAllResult, type CompileInput, type CompileResult, compile, compileAll } from "./compile.js";
export { type Diagnostic, type FormatDiagnosticOptions, formatDiagnostic } from "./diagnostics/diagnostic.js";
export type { CompileAllInput, LibrarySource } from "./input.js";
export { limits } from "./limits.js";
export { type LibraryMention, scanLibrary } from "./scan.js";
export type { Place, SourceFile } from "./source.js";
export type { Dialect } from "./syntax/nodes.js";
export { builtinZx } from "./zx.js";
