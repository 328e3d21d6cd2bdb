export type { ConnectOptions, Connector, InstanceEvent, ServiceInstance } from "./client/connector.js";
export { DirectoryWatcher } from "./client/directory-watcher.js";
export type { WatchOptions } from "./client/event-iterator.js";
export { RemoteDirectory } from "./client/remote-directory.js";
export { ServiceDirectory } from "./client/service-directory.js";
export type { DirectoryEntry } from "./common/dirents.js";
export { type Opening, type OpenRequest, refuse, refuseFor } from "./common/open-request.js";
export { checkName, joinPath, quotePath, splitPath } from "./common/path.js";
export {
  DIRECTORY_FLAGS,
  EXECUTE_RIGHTS,
  FILE_RIGHTS,
  hasAll,
  hasAny,
  READ_RIGHTS,
  requireRights,
  WRITE_RIGHTS,
} from "./common/rights.js";
export type { DirectoryEvent } from "./common/watch-events.js";
export { Directory } from "./gen/fuchsia.io.js";
export { basicAttributes } from "./server/attributes.js";
export { ConnectionSet } from "./server/connection-set.js";
export { type DirectoryEditor, type ServedDirectory, serveDirectory } from "./server/directory-connection.js";
export { DirectoryServer } from "./server/directory-server.js";
export type { DirectoryOptions } from "./server/local-directory.js";
export { Namespace } from "./server/namespace.js";
export {
  type NodeConnection,
  nodeServer,
  representationOf,
  type ServedNode,
  serveNode,
} from "./server/node-connection.js";
export { authorize, checkExisting, checkFlags, checkKind, mayCreate, restrictRequest } from "./server/open-rules.js";
export {
  type AddProtocolOptions,
  type AddServiceOptions,
  OutgoingDirectory,
  type ServiceServers,
} from "./server/outgoing-directory.js";
export type { ConnectionHandler } from "./server/protocol-leaf.js";
export { NOT_SUPPORTED, resultOf, statusReplyOf } from "./server/replies.js";
export { type Folder, insert, type Leaf, remove } from "./server/tree.js";
export { notifyWatchers, type WatcherSet } from "./server/watcher-connection.js";
