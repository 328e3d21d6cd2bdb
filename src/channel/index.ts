export { onAbort } from "./abort.js";
export { checkLimits, checkSignals, faultInLimits, isBytes } from "./arguments.js";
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
} from "./blocking.js";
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
} from "./channel.js";
export {
  type ChannelState,
  DEFAULT_QUEUE_LIMIT,
  discardQueue,
  findWaitingCall,
  LocalChannelState,
  MESSAGE_OVERHEAD,
  queueFullError,
} from "./channel-state.js";
export {
  afterHostTurn,
  isStartingOwnTimer,
  now,
  setVirtualClock,
  startTimer,
  unfaked,
  type VirtualClock,
  waitClock,
} from "./clock.js";
export type { HandleDisposition } from "./disposition.js";
export { EventPair, ZxEvent } from "./event.js";
export { Fifo } from "./fifo.js";
export { describeNonHandle, Handle, type HandleTracker, setHandleTracker } from "./handle.js";
export { createOpaqueHandle, handleFor } from "./handle-classes.js";
export { KernelObject, type ObjectState, type Observer, setNextKoid } from "./kernel-object.js";
export { LocalPeeredState, LocalState } from "./local-state.js";
export { ObjectType, objectTypeName } from "./object-type.js";
export { Packet } from "./packet.js";
export {
  maySetWriteDisabled,
  type PipeLevels,
  type PipeShape,
  pipeReadStatus,
  pipeSignals,
  pipeWriteOutcome,
} from "./pipe-rules.js";
export { LocalPipeState, type PipeState } from "./pipe-state.js";
export { Rights, rightsName } from "./rights.js";
export { Signals } from "./signals.js";
export { SOCKET_CAPACITY, Socket, type SocketDisposition, type SocketOptions, type SocketStreams } from "./socket.js";
export { Status, statusName, ZxError } from "./status.js";
export { Vmo, type VmoOptions } from "./vmo.js";
export { LocalVmoState, type VmoState, vmoSizeFor } from "./vmo-state.js";
export type { WaitOptions } from "./wait.js";
