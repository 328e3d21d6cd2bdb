export { checkSignals, checkWaitOptions, describeBadWaitOptions, isBytes } from "./core/arguments.js";
export { KernelObject, type ObjectState, type Observer, setNextKoid } from "./core/kernel-object.js";
export { LocalPeeredState, LocalState } from "./core/local-state.js";
export { ObjectType, objectTypeName } from "./core/object-type.js";
export { Rights, rightsName } from "./core/rights.js";
export { Signals } from "./core/signals.js";
export { Status, statusName, ZxError } from "./core/status.js";
export type { HandleDisposition } from "./handle/disposition.js";
export { describeNonHandle, Handle, type HandleTracker, setHandleTracker } from "./handle/handle.js";
export {
  Channel,
  type ChannelMessage,
  type ChannelOptions,
  DEFAULT_CHANNEL_RIGHTS,
  MAX_MESSAGE_BYTES,
  MAX_MESSAGE_HANDLES,
  nextCallTxid,
  setNextCallTxid,
  setWriteTap,
  type WriteTap,
} from "./objects/channel/channel.js";
export {
  type ChannelState,
  DEFAULT_QUEUE_LIMIT,
  discardQueue,
  findWaitingCall,
  LocalChannelState,
  MESSAGE_OVERHEAD,
  queueFullError,
} from "./objects/channel/channel-state.js";
export { Packet } from "./objects/channel/packet.js";
export { EventPair, ZxEvent } from "./objects/event.js";
export { createOpaqueHandle, handleFor } from "./objects/handle-classes.js";
export { Fifo } from "./objects/pipe/fifo.js";
export {
  maySetWriteDisabled,
  type PipeLevels,
  type PipeShape,
  pipeReadStatus,
  pipeSignals,
  pipeWriteOutcome,
} from "./objects/pipe/pipe-rules.js";
export { LocalPipeState, type PipeState } from "./objects/pipe/pipe-state.js";
export {
  SOCKET_CAPACITY,
  Socket,
  type SocketDisposition,
  type SocketOptions,
  type SocketStreams,
} from "./objects/pipe/socket.js";
export { Vmo, type VmoOptions } from "./objects/vmo/vmo.js";
export { LocalVmoState, type VmoState, vmoSizeFor } from "./objects/vmo/vmo-state.js";
export { onAbort } from "./wait/abort.js";
export {
  attachOtherThreads,
  type Blocker,
  checkTimeout,
  DeadlockError,
  deadlineAfter,
  type OtherThreads,
  pollOtherThreads,
  type WorkSource,
  workSources,
} from "./wait/blocking.js";
export * from "./wait/clock.js";
export type { WaitOptions } from "./wait/wait.js";
