export type { StringsCoverage } from "./catalogues.js";
export {
  checkOptions,
  compileStrings,
  type StringsDiagnostic,
  type StringsOptions,
  type StringsResult,
} from "./compile-strings.js";
export { isStringsOutput, type StringsOutput } from "./output.js";
