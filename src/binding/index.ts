export { bindClient, type Client, type ClientControls, type ClientOptions } from "./client/client.js";
export type { CallOptions } from "./client/client-connection.js";
export { bindSyncClient, type SyncClient, type SyncClientControls } from "./client/sync-client.js";
export { ClientEnd, clientEndAt, createEndpoints, type Endpoints, ServerEnd, takeChannel } from "./common/endpoints.js";
export { type FailureReason, FidlError, type Teardown, type TeardownReason } from "./common/errors.js";
export {
  actAs,
  currentComponent,
  setComponentFinder,
  setTap,
  type Tap,
  type ThreadTrace,
  tap,
} from "./common/hooks.js";
export { type MethodTable, methodTable } from "./common/method-table.js";
export type {
  EventMethod,
  Extended,
  OneWayMethod,
  Protocol,
  Result,
  Service,
  ServiceMember,
  TwoWayMethod,
} from "./common/protocol.js";
export type {
  EventHandlers,
  EventSender,
  ProtocolEvent,
  Server,
  ServerContext,
  UnknownEvent,
  UnknownMethod,
} from "./common/types.js";
export { extended } from "./extended/extended.js";
export { Binding, type BindingEvents, type BindingOptions } from "./server/binding.js";
export { BindingSet, type BindingSetEvents } from "./server/binding-set.js";
export { type ProtocolRequest, RequestStream, type Responder } from "./server/request-stream.js";
