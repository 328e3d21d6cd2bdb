export { primitiveName } from "./declarations/types.js";
export { type GeneratedFile, type GenerateOptions, generate, isGeneratedModule } from "./generate.js";
export { hasHeader } from "./header.js";
export { GenerateError } from "./syntax/generate-error.js";
export { withKeys } from "./syntax/names.js";
