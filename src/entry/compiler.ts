export { type GeneratedFile, GenerateError, type GenerateOptions, generate } from "../codegen/index.js";
