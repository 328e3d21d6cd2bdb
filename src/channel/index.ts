export { checkSignals, checkWaitOptions, describeBadWaitOptions, isBytes, isUrl } from "./core/arguments.js";
export { type CloseCause, currentCloseCause, withCloseCause } from "./core/close-cause.js";
export { defaultRights } from "./core/default-rights.js";
export { decodeError, encodeError, MAX_ERROR_BYTES } from "./core/error-text.js";
export {
  attachOtherThreads,
  type HandleTracker,
  type OtherThreads,
  setHandleTracker,
  setWriteTap,
  type TrackedHandle,
} from "./core/hooks.js";
export { type Blocker, KernelObject, type ObjectState, type Observer, setNextKoid } from "./core/kernel-object.js";
export { LocalPeeredState, LocalState } from "./core/local-state.js";
export { ObjectType, objectTypeName } from "./core/object-type.js";
export { Rights, rightsName } from "./core/rights.js";
export { ROOM, Signals, USER_SIGNALS } from "./core/signals.js";
export { Status, statusName, ZxError } from "./core/status.js";
export type { HandleDisposition } from "./handle/disposition.js";
export { describeNonHandle, Handle } from "./handle/handle.js";
export { nextCallTxid, setNextCallTxid } from "./objects/channel/blocking-call.js";
export {
  Channel,
  type ChannelMessage,
  type ChannelOptions,
  DEFAULT_CHANNEL_RIGHTS,
  MAX_MESSAGE_BYTES,
  MAX_MESSAGE_HANDLES,
  type WriteOutcome,
  type WriteTap,
} from "./objects/channel/channel.js";
export { type ChannelState, deliverReply, LocalChannelState } from "./objects/channel/channel-state.js";
export { Packet } from "./objects/channel/packet.js";
export { PacketList } from "./objects/channel/packet-list.js";
export {
  admits,
  DEFAULT_QUEUE_LIMIT,
  messageCost,
  NoRoomError,
  queueFullError,
  wakeLevel,
} from "./objects/channel/queue-limit.js";
export { markRemote, type RemoteHolder } from "./objects/channel/remote.js";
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
export { copyBytes, copyOf, createVmoBuffer, growVmoBuffer, weighForCollector } from "./objects/vmo/buffers.js";
export { Vmo, type VmoOptions } from "./objects/vmo/vmo.js";
export { LocalVmoState, rangeLength, type VmoShape, type VmoState, vmoSizeFor } from "./objects/vmo/vmo-state.js";
export { onAbort } from "./wait/abort.js";
export {
  checkTimeout,
  DeadlockError,
  deadlineAfter,
  pollOtherThreads,
  type WorkSource,
  workSources,
} from "./wait/blocking.js";
export * from "./wait/clock.js";
export type { WaitOptions } from "./wait/wait.js";
export { addWait, type PendingWait } from "./wait/wait-set.js";
