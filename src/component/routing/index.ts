export { configMismatch, resolveConfig } from "./config.js";
export { exposedBy, namespaceOf } from "./namespace.js";
export { routeExpose, routeUse } from "./route.js";
export { shutdownOrder } from "./shutdown.js";
export type {
  AggregateSource,
  ComponentSource,
  ConfigSource,
  DictionarySource,
  HostCapability,
  HostSource,
  Platform,
  ProgramDictionarySource,
  Route,
  RouteNode,
  StorageSource,
} from "./types.js";
export { warningsOf } from "./warnings.js";
