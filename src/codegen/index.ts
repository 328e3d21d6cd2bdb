export { primitiveName } from "./declarations/types.js";
export {
  checkGenerateOptions,
  type GeneratedFile,
  type GenerateOptions,
  generate,
  type OutputLanguage,
} from "./generate.js";
export { hasHeader, isGeneratedModule } from "./header.js";
export { GenerateError } from "./syntax/generate-error.js";
export { withKeys } from "./syntax/names.js";
