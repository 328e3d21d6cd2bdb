export {
  type CapabilityId,
  type Declarations,
  type DynamicOffer,
  declarationsOf,
  type Link,
  sourcesOf,
  type Use,
} from "./declarations.js";
export { dependenciesOf, serverOf } from "./dependencies.js";
export { checkDynamicChild, type DynamicChild } from "./dynamic.js";
export { existing, isInside, packageRootOf } from "./folders.js";
export type { IncludeOptions } from "./includes.js";
export { buildManifest, loadManifest } from "./load.js";
export { STRENGTH } from "./merge-entries.js";
export { derived, formatPlace, placeOf } from "./places.js";
export { ManifestError, type ManifestProblem } from "./problems.js";
export { expandRights } from "./rights.js";
export { isBuiltIn } from "./shards.js";
export type {
  Availability,
  CapabilityKind,
  Manifest,
  ManifestCapability,
  ManifestChild,
  ManifestCollection,
  ManifestEnvironment,
  ManifestExpose,
  ManifestOffer,
  ManifestProgram,
  ManifestUse,
} from "./types.js";
export { capabilityLine } from "./validate-routes.js";
export { append, closest, printable, quote } from "./values.js";
export { isRelativePath } from "./words.js";
