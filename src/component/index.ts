export type { ComponentNamespace } from "../vfs/index.js";
export { serveDictionary } from "./dictionary/index.js";
export type { Logger, LogRecord, LogSeverity } from "./logs/index.js";
export {
  append,
  buildManifest,
  type Config,
  ConfigError,
  ConfigText,
  type ConfigValue,
  checkDynamicChild,
  type DynamicChild,
  type DynamicOffer,
  declarationsOf,
  type IncludeOptions,
  type LoadOptions,
  loadManifest,
  type Manifest,
  type ManifestCapability,
  type ManifestChild,
  type ManifestCollection,
  type ManifestEnvironment,
  ManifestError,
  type ManifestExpose,
  type ManifestOffer,
  type ManifestProblem,
  type ManifestProgram,
  type ManifestUse,
} from "./manifest/index.js";
export * from "./realm/index.js";
export * from "./resolve/index.js";
export * from "./routing/index.js";
export type { ComponentContext, ComponentExit, ComponentMain } from "./runner/index.js";
