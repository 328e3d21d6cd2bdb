export type { StringsCoverage } from "./catalogues.js";
export {
  compileStrings,
  optionsFault,
  type StringsDiagnostic,
  type StringsOptions,
  type StringsResult,
} from "./compile-strings.js";
export type { StringsOutput } from "./output.js";
