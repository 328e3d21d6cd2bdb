export { exposedBy, type NamespaceEntry, namespaceOf } from "./namespace.js";
export { routeExpose, routeUse } from "./route.js";
export { shutdownOrder } from "./shutdown.js";
export type {
  AggregateSource,
  ComponentSource,
  DictionarySource,
  Hop,
  HostCapability,
  HostSource,
  Platform,
  Route,
  RouteFailure,
  RouteFailureReason,
  RouteNode,
} from "./types.js";
export { SIMULATED_KINDS } from "./walk.js";
