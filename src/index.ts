export { type Cancellable, Loop, type LoopOptions, type WaitCallback } from "./async-loop/index.js";
export {
  Channel,
  type ChannelMessage,
  type ChannelOptions,
  EventPair,
  Handle,
  type HandleDisposition,
  ObjectType,
  Rights,
  Signals,
  Status,
  statusName,
  type WaitOptions,
  ZxError,
  ZxEvent,
} from "./channel/index.js";
