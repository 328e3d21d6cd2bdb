export { type AuditedComponent, type AuditedRoute, auditRealm } from "./audit.js";
export { Binder, ChildIterator, Realm as RealmProtocol, RealmError, StartupMode } from "./gen/fuchsia.component.js";
export { type Definition, nameOfManifest, resolverAround } from "./instance.js";
export { LOG_SINK } from "./platform.js";
export { type ComponentInfo, Realm, type RealmEvents, type RealmOptions } from "./realm.js";
