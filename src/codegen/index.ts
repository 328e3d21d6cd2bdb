export { type GeneratedFile, type GenerateOptions, generate, isGeneratedModule } from "./generate.js";
export { GenerateError } from "./generate-error.js";
export { hasHeader } from "./header.js";
export { withKeys } from "./names.js";
export { primitiveName } from "./types.js";
