export { aborted, type CallOptions, refuseOptions } from "./client/call-limits.js";
export { bindClient, type Client, ClientControls, type ClientOptions } from "./client/client.js";
export { type Caller, type CallerControls, type ClientBase, clientClass } from "./client/client-class.js";
export { ClientConnection } from "./client/client-connection.js";
export { failOneWay } from "./client/client-message.js";
export { EventHub, type Listener } from "./client/event-hub.js";
export type { PendingCall } from "./client/pending-calls.js";
export { bindSyncClient, type SyncClient, SyncClientControls } from "./client/sync-client.js";
export { SyncConnection } from "./client/sync-connection.js";
export { ClientEnd, clientEndAt, createEndpoints, type Endpoints, ServerEnd, takeChannel } from "./common/endpoints.js";
export {
  type Failure,
  type FailureReason,
  FidlError,
  failureFrom,
  isPeerClose,
  messageOf,
  type Teardown,
  type TeardownReason,
  timedOut,
  voluntary,
} from "./common/errors.js";
export {
  actAs,
  currentComponent,
  leaveStallsToThreads,
  setComponentFinder,
  setTap,
  type Tap,
  type ThreadTrace,
  tap,
} from "./common/hooks.js";
export { describeSendError, encodeFor, tryWriteEpitaph, writePastLimit } from "./common/message.js";
export { checkEventKinds, type MethodEntry, type MethodTable, methodTable } from "./common/method-table.js";
export { Outbox } from "./common/outbox.js";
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
export {
  awaitsRemotePeer,
  failUnreadCalls,
  hasPendingCalls,
  onStall,
  runStallListeners,
  waitingOn,
  warnOfHeldCalls,
} from "./common/stalls.js";
export type {
  ClientMethods,
  EventHandlers,
  EventSender,
  HandlerContext,
  Handlers,
  ProtocolEvent,
  Server,
  ServerContext,
  UnknownEvent,
  UnknownMethod,
} from "./common/types.js";
export { CONTROL_MESSAGES } from "./extended/control-messages.js";
export { extended } from "./extended/extended.js";
export { Binding, type BindingEvents, type BindingOptions, checkServer } from "./server/binding.js";
export { BindingSet, type BindingSetEvents } from "./server/binding-set.js";
export { type ProtocolRequest, RequestStream, type Responder, type StreamRequest } from "./server/request-stream.js";
