import { isBytes } from "../../core/arguments.js";
import { defaultRights } from "../../core/default-rights.js";
import type { KernelObject, WaitingCall } from "../../core/kernel-object.js";
import { createPair } from "../../core/local-state.js";
import { ObjectType } from "../../core/object-type.js";
import { Rights } from "../../core/rights.js";
import { Signals } from "../../core/signals.js";
import { Status, ZxError } from "../../core/status.js";
import { type HandleDisposition, toDispositions, transferHandle } from "../../handle/disposition.js";
import { type Handle, PeeredHandle } from "../../handle/handle.js";
import { type Blocker, block, deadlineAfter } from "../../wait/blocking.js";
import type { WaitOptions } from "../../wait/wait.js";
import { type ChannelState, DEFAULT_QUEUE_LIMIT, LocalChannelState } from "./channel-state.js";
import { Packet } from "./packet.js";

export const MAX_MESSAGE_BYTES = 65536;
export const MAX_MESSAGE_HANDLES = 64;
export const DEFAULT_CHANNEL_RIGHTS: number = /* @__PURE__ */ defaultRights(ObjectType.CHANNEL);

/** Settings for both ends of a new channel. */
export interface ChannelOptions {
  /** Bytes of unread messages on an end past which writes to it fail. 64 MiB by default. */
  queueLimit?: number | undefined;
}

/** A message that was read. The reader owns its handles. */
export interface ChannelMessage {
  /** The bytes, in a buffer of their own. */
  bytes: Uint8Array<ArrayBuffer>;
  /** The handles, in the order written. */
  handles: Handle[];
}

type ChannelObject = KernelObject<ChannelState>;

/** Writes a packet that has passed the channel's checks, in the channel's stead: as `ChannelState.write`. */
export type WriteTap = (channel: Channel, object: ChannelObject, packet: Packet) => boolean;

let writeTap: WriteTap | undefined;

export function setWriteTap(next: WriteTap | undefined): void {
  writeTap = next;
}

/** One end of a two-way queue of messages, each of bytes and handles. */
export class Channel extends PeeredHandle {
  /** Makes a channel and gives its two ends. */
  static create({ queueLimit = DEFAULT_QUEUE_LIMIT }: ChannelOptions = {}): [Channel, Channel] {
    if (!Number.isInteger(queueLimit) || queueLimit <= 0 || queueLimit > 2 ** 30) {
      throw new ZxError(Status.INVALID_ARGS, `queueLimit must be from 1 to 2^30 bytes, not ${String(queueLimit)}`);
    }
    const [first, second] = createPair(ObjectType.CHANNEL, (object) => new LocalChannelState(object, queueLimit));
    return [new Channel(first, DEFAULT_CHANNEL_RIGHTS), new Channel(second, DEFAULT_CHANNEL_RIGHTS)];
  }

  /** Sends a copy of `bytes`, and moves the handles. They become invalid even if the write fails. */
  write(bytes: Uint8Array, handles: readonly (Handle | HandleDisposition)[] = []): void {
    if (!this.writePacket(toPacket(bytes, handles))) throw peerClosed("write to");
  }

  /** Takes the oldest message. Without one it throws SHOULD_WAIT, or PEER_CLOSED if none can come. */
  read(): ChannelMessage {
    // Looked at first: a peer on another thread may write and close between the two steps.
    const signals = this.access(Rights.READ, "read from").state.signals();
    const packet = this.readPacket();
    if (packet !== null) return toMessage(packet);
    if (signals & Signals.PEER_CLOSED) throw peerClosed("read from");
    throw new ZxError(Status.SHOULD_WAIT, "the channel has no message to read");
  }

  /**
   * Writes a message whose first four bytes are replaced by a fresh txid, and blocks until the reply with that txid
   * comes. Other messages stay unread. The thread's idle loops run meanwhile.
   */
  call(
    bytes: Uint8Array,
    handles: readonly (Handle | HandleDisposition)[] = [],
    { timeout }: WaitOptions = {},
  ): ChannelMessage {
    const reply = this.callPacket(toPacket(bytes, handles), nextCallTxid(), timeout);
    if (reply === null) throw peerClosed("call on");
    return toMessage(reply);
  }

  /** @internal Takes the packet, whatever happens. False if the peer has closed. */
  writePacket(packet: Packet): boolean {
    let written = false;
    try {
      const object = this.access(Rights.WRITE, "write to") as ChannelObject;
      if (packet.length > MAX_MESSAGE_BYTES) throw tooLarge(packet.length, MAX_MESSAGE_BYTES, "bytes");
      if (packet.dispositions !== null) transferHandles(packet, packet.dispositions, object);
      written = writeTap === undefined ? object.state.write(packet) : writeTap(this, object, packet);
    } finally {
      if (!written) packet.discard();
    }
    return written;
  }

  /** @internal False if a message of this length would overfill the peer's queue. Only writing takes room away. */
  hasRoomFor(length: number): boolean {
    return (this.object as ChannelObject | null)?.state.hasRoomFor(length) ?? true;
  }

  /** @internal The oldest message, which the caller must release. */
  readPacket(): Packet | null {
    return (this.access(Rights.READ, "read from") as ChannelObject).state.read();
  }

  /** @internal Takes the packet, whatever happens. Gives the reply, or null if the peer closed without one. */
  callPacket(packet: Packet, txid: number, timeout: number | undefined): Packet | null {
    let call: BlockingCall;
    let deadline: number;
    try {
      deadline = deadlineAfter(timeout);
      if (packet.length < 4) throw new ZxError(Status.INVALID_ARGS, "a call needs at least 4 bytes, for its txid");
      call = new BlockingCall(this, txid);
    } catch (error) {
      packet.discard();
      throw error;
    }
    packet.view.setInt32(0, txid, true);
    call.object.calls = call;
    try {
      if (this.writePacket(packet) && !block(call, deadline)) {
        throw new ZxError(Status.TIMED_OUT, `no reply came within ${timeout} ms`);
      }
    } catch (error) {
      call.reply?.discard();
      throw error;
    } finally {
      call.object.calls = call.outer;
    }
    if (call.reply === null && !this.isValid) {
      throw new ZxError(Status.CANCELED, "the channel was closed or moved during the call");
    }
    return call.reply;
  }
}

class BlockingCall implements WaitingCall, Blocker {
  readonly txid: number;
  reply: Packet | null = null;
  readonly outer: WaitingCall | null;
  readonly object: ChannelObject;
  private readonly channel: Channel;

  constructor(channel: Channel, txid: number) {
    this.txid = txid;
    this.object = channel.access(Rights.READ | Rights.WRITE, "call on") as ChannelObject;
    this.outer = this.object.calls;
    this.channel = channel;
  }

  isDone(): boolean {
    if (this.reply !== null || !this.channel.isValid) return true;
    const { state } = this.object;
    // Looked at first, so that a reply written just before the close is not missed.
    const peerHasClosed = (state.signals() & Signals.PEER_CLOSED) !== 0;
    state.collectReplies();
    return peerHasClosed || this.reply !== null;
  }
}

let callCount = 0;

/** Starts this thread's txids far from those of other threads. */
export function setNextCallTxid(count: number): void {
  callCount = count & 0x7fffffff;
}

/** Txids with the top bit set belong to `call`. As an int32 they are negative. */
export function nextCallTxid(): number {
  callCount = (callCount + 1) & 0x7fffffff;
  return callCount | 0x80000000;
}

function transferHandles(packet: Packet, dispositions: HandleDisposition[], channel: KernelObject): void {
  if (dispositions.length > MAX_MESSAGE_HANDLES) throw tooLarge(dispositions.length, MAX_MESSAGE_HANDLES, "handles");
  // The packet holds both lists until the end, so that discarding it after a refusal closes every handle.
  const handles: Handle[] = [];
  packet.handles = handles;
  for (const disposition of dispositions) handles.push(transferHandle(disposition, channel));
  packet.dispositions = null;
  if (handles.length === 0) packet.handles = null;
}

function toPacket(bytes: Uint8Array, handles: readonly (Handle | HandleDisposition)[]): Packet {
  const dispositions = toDispositions(handles);
  const fits = isBytes(bytes) && bytes.length <= MAX_MESSAGE_BYTES;
  const packet = fits ? Packet.from(bytes) : Packet.take(0);
  packet.dispositions = dispositions;
  if (fits) return packet;
  packet.discard();
  if (isBytes(bytes)) throw tooLarge(bytes.length, MAX_MESSAGE_BYTES, "bytes");
  throw new ZxError(Status.INVALID_ARGS, "a message's bytes must be a Uint8Array");
}

function toMessage(packet: Packet): ChannelMessage {
  const message = { bytes: packet.bytes.slice(0, packet.length), handles: packet.handles ?? [] };
  packet.release();
  return message;
}

function tooLarge(count: number, limit: number, unit: string): ZxError {
  return new ZxError(Status.OUT_OF_RANGE, `the message has ${count} ${unit}, and a channel carries at most ${limit}`);
}

function peerClosed(action: string): ZxError {
  return new ZxError(Status.PEER_CLOSED, `cannot ${action} a channel whose peer has closed`);
}
