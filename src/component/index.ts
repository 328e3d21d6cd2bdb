export type { Logger, LogRecord, LogSeverity } from "./logs/index.js";
export {
  append,
  buildManifest,
  type CapabilityId,
  type CapabilityKind,
  checkDynamicChild,
  type DynamicChild,
  type DynamicOffer,
  declarationsOf,
  formatPlace,
  type IncludeOptions,
  type Link,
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
  placeOf,
  type Use,
} from "./manifest/index.js";
export * from "./realm/index.js";
export * from "./resolve/index.js";
export * from "./routing/index.js";
export type { ComponentContext, ComponentExit, ComponentMain } from "./runner/index.js";
