export type { ConnectOptions, ServiceInstance } from "./connector.js";
export { DirectoryServer } from "./directory-server.js";
export type { DirectoryEntry } from "./dirents.js";
export { Directory } from "./gen/fuchsia.io.js";
export type { DirectoryOptions } from "./local-directory.js";
export { Namespace } from "./namespace.js";
export {
  type AddProtocolOptions,
  type AddServiceOptions,
  OutgoingDirectory,
  type ServiceServers,
} from "./outgoing-directory.js";
export { joinPath, splitPath } from "./path.js";
export type { ConnectionHandler } from "./protocol-leaf.js";
export { RemoteDirectory } from "./remote-directory.js";
export { ServiceDirectory } from "./service-directory.js";
export { type Folder, insert, type Leaf, type OpenRequest, refuse } from "./tree.js";
