export { type GeneratedFile, type GenerateOptions, generate } from "./generate.js";
export { GenerateError } from "./generate-error.js";
export { withKeys } from "./names.js";
export { primitiveName } from "./types.js";
