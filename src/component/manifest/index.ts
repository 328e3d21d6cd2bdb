export { printable } from "../../text/index.js";
export { buildManifest, loadManifest } from "./load.js";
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
export { ManifestError, type ManifestProblem } from "./model/diagnostics.js";
export { derived, formatPlace, isBuiltIn, placeOf } from "./model/places.js";
export { expandRights } from "./model/rights.js";
export { closest } from "./model/spelling.js";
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
} from "./model/types.js";
export { AVAILABILITY_RANK } from "./model/types.js";
export { append, showValue as quote } from "./model/values.js";
export { existing, isInside, packageRootOf } from "./parse/folders.js";
export type { IncludeOptions } from "./parse/includes.js";
export { isRelativePath } from "./parse/strings.js";
export { checkDynamicChild, type DynamicChild } from "./validate/dynamic-child.js";
export { capabilityLine } from "./validate/routes.js";
