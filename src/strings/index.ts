export type { StringsCoverage } from "./catalogues.js";
export {
  compileStrings,
  optionsFault,
  type StringsDiagnostic,
  type StringsOptions,
  type StringsResult,
} from "./compile-strings.js";
export { isStringsOutput, type StringsOutput } from "./output.js";
