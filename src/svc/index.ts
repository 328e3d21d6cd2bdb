export type { ConnectOptions, ServiceInstance } from "./client/connector.js";
export { RemoteDirectory } from "./client/remote-directory.js";
export { ServiceDirectory } from "./client/service-directory.js";
export type { DirectoryEntry } from "./common/dirents.js";
export { type OpenRequest, refuse } from "./common/open-request.js";
export { joinPath, splitPath } from "./common/path.js";
export { DIRECTORY_FLAGS } from "./common/rights.js";
export { Directory } from "./gen/fuchsia.io.js";
export { DirectoryServer } from "./server/directory-server.js";
export type { DirectoryOptions } from "./server/local-directory.js";
export { Namespace } from "./server/namespace.js";
export {
  type AddProtocolOptions,
  type AddServiceOptions,
  OutgoingDirectory,
  type ServiceServers,
} from "./server/outgoing-directory.js";
export type { ConnectionHandler } from "./server/protocol-leaf.js";
export { type Folder, insert, type Leaf } from "./server/tree.js";
