export { exposedBy, namespaceOf } from "./namespace.js";
export { routeExpose, routeUse } from "./route.js";
export { shutdownOrder } from "./shutdown.js";
export type {
  AggregateSource,
  ComponentSource,
  DictionarySource,
  HostCapability,
  HostSource,
  Platform,
  Route,
  RouteNode,
} from "./types.js";
