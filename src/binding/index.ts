export { Binding, type BindingEvents, type BindingOptions } from "./binding.js";
export { BindingSet, type BindingSetEvents } from "./binding-set.js";
export { bindClient, type Client, type ClientControls, type ClientOptions } from "./client.js";
export type { CallOptions } from "./client-connection.js";
export { ClientEnd, clientEndAt, createEndpoints, type Endpoints, ServerEnd, takeChannel } from "./endpoints.js";
export { type FailureReason, FidlError, type Teardown, type TeardownReason } from "./errors.js";
export { type MethodTable, methodTable } from "./method-table.js";
export type {
  EventMethod,
  OneWayMethod,
  Protocol,
  Result,
  Service,
  ServiceMember,
  TwoWayMethod,
} from "./protocol.js";
export { type ProtocolRequest, RequestStream, type Responder } from "./request-stream.js";
export { bindSyncClient, type SyncClient, type SyncClientControls } from "./sync-client.js";
export { actAs, currentComponent, setComponentFinder, setTap, type Tap, type ThreadTrace, tap } from "./tap.js";
export type {
  EventHandlers,
  EventSender,
  ProtocolEvent,
  Server,
  ServerContext,
  UnknownEvent,
  UnknownMethod,
} from "./types.js";
