export { type GeneratedFile, type GenerateOptions, generate } from "./generate.js";
export { GenerateError } from "./generate-error.js";
