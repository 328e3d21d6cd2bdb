export { type CompileAllResult, type CompileInput, type CompileResult, compile, compileAll } from "./compile.js";
export { type Diagnostic, type FormatOptions, formatDiagnostic } from "./diagnostics/diagnostic.js";
export type { CompilerInput, LibrarySource } from "./input.js";
export { limits } from "./limits.js";
export { EXPERIMENTS } from "./model.js";
export { type LibraryMention, type LibraryScan, scanLibrary } from "./scan.js";
export type { Place, SourceFile } from "./source.js";
export type { Dialect } from "./syntax/nodes.js";
export { builtinZx } from "./zx.js";
