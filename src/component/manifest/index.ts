export { ConfigError } from "./config/config-error.js";
export { ConfigText, readValuesFile, valuesFileOf } from "./config/inputs.js";
export { type Config, type ConfigValue, convertConfigValue, formatConfigType } from "./config/values.js";
export { buildManifest, type LoadOptions, loadManifest, loadWarningsOf } from "./load.js";
export {
  type CapabilityId,
  type Declarations,
  type DynamicOffer,
  declarationsOf,
  type Link,
  sourcesOf,
  type Use,
} from "./model/declarations.js";
export { dependenciesOf, serverOf } from "./model/dependencies.js";
export { formatDiagnostic, ManifestError, type ManifestProblem } from "./model/diagnostics.js";
export { derived, formatPlace, isBuiltIn, type Place, placeOf } from "./model/places.js";
export { environOf, runnerOf, runsBinary } from "./model/program.js";
export { expandRights, rightsMask } from "./model/rights.js";
export { closest, didYouMean } from "./model/spelling.js";
export type {
  Availability,
  CapabilityKind,
  ConfigType,
  Manifest,
  ManifestCapability,
  ManifestChild,
  ManifestCollection,
  ManifestEnvironment,
  ManifestExpose,
  ManifestOffer,
  ManifestProgram,
  ManifestUse,
} from "./model/types.js";
export { AVAILABILITY_RANK } from "./model/types.js";
export { append, namesOf } from "./model/values.js";
export { existing, isInside, packageRootOf } from "./parse/folders.js";
export type { IncludeOptions } from "./parse/includes.js";
export { isRealmBuilderServer } from "./parse/shards.js";
export { isRelativePath } from "./parse/strings.js";
export { checkDynamicChild, type DynamicChild } from "./validate/dynamic-child.js";
export { capabilityLine } from "./validate/routes.js";
