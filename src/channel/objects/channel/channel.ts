import { checkWaitOptions, isBytes } from "../../core/arguments.js";
import { type CloseCause, decodeCloseCause, withEncodedCloseCause } from "../../core/close-cause.js";
import { defaultRights } from "../../core/default-rights.js";
import { writeTap } from "../../core/hooks.js";
import type { KernelObject } from "../../core/kernel-object.js";
import { createPair } from "../../core/local-state.js";
import { ObjectType } from "../../core/object-type.js";
import { Rights } from "../../core/rights.js";
import { ROOM, Signals } from "../../core/signals.js";
import { Status, ZxError } from "../../core/status.js";
import { type HandleDisposition, toDispositions, transferHandle } from "../../handle/disposition.js";
import { type Handle, PeeredHandle } from "../../handle/handle.js";
import { block, deadlineAfter, refuseRemotePeer } from "../../wait/blocking.js";
import type { WaitOptions } from "../../wait/wait.js";
import { BlockingCall, nextCallTxid } from "./blocking-call.js";
import { type ChannelState, LocalChannelState } from "./channel-state.js";
import { Packet } from "./packet.js";
import { DEFAULT_QUEUE_LIMIT, messageCost, NoRoomError, queueFullError } from "./queue-limit.js";
import { checkForRemotePeer } from "./remote.js";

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

/** Gets each packet that has passed the channel's checks, and must pass it to `object.state.write`. */
export type WriteTap = (channel: Channel, object: ChannelObject, packet: Packet) => boolean;

/** After "full" the writer still owns its packet. */
export type WriteOutcome = "written" | "closed" | "full";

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
    if (!this.writePacket(this.toPacket(bytes, handles))) throw peerClosed("write to");
  }

  /** Takes the oldest message. Without one it throws SHOULD_WAIT, or PEER_CLOSED if none can come. */
  read(): ChannelMessage {
    // The signals are read first, since a peer on another thread may write and close between the two steps.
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
    options?: WaitOptions,
  ): ChannelMessage {
    const reply = this.callPacket(this.toPacket(bytes, handles, options), nextCallTxid(), options?.timeout);
    if (reply === null) throw peerClosed("call on");
    return toMessage(reply);
  }

  /** @internal The cost of unread messages at which either end's queue is full. */
  get queueLimit(): number {
    return this.state?.queueLimit ?? DEFAULT_QUEUE_LIMIT;
  }

  /** @internal The cost of what this end wrote and the peer has not read, or retains. 0 once either has closed. */
  get unreadCost(): number {
    return this.state?.unreadCost() ?? 0;
  }

  /** @internal How many of this end's last messages are unread. 0 if either end has closed, or a link will read them. */
  get unreadCount(): number {
    return this.hasRemotePeer ? 0 : (this.state?.unreadCount() ?? 0);
  }

  /** @internal Whether the peer is held by a link, or is on its way to one. */
  get hasRemotePeer(): boolean {
    return this.state?.localPeer()?.remote !== undefined;
  }

  /** @internal Why the peer closed, if its closer said. Each read makes a new copy of the error. */
  get peerCloseCause(): CloseCause<Error> | undefined {
    const text = this.state?.peerCloseCause();
    return text === undefined ? undefined : decodeCloseCause(text);
  }

  /** @internal Makes a write's checks and moves the handles into the packet. If it throws, the packet is discarded. */
  preparePacket(packet: Packet): ChannelObject {
    try {
      const object = this.access(Rights.WRITE, "write to") as ChannelObject;
      if (packet.length > MAX_MESSAGE_BYTES) throw tooLarge(packet.length, MAX_MESSAGE_BYTES, "bytes");
      if (packet.dispositions !== null) transferHandles(packet, packet.dispositions, object);
      return object;
    } catch (error) {
      packet.discard();
      throw error;
    }
  }

  /** @internal Takes the packet, whatever happens. False if the peer has closed. */
  writePacket(packet: Packet): boolean {
    return this.deliver(this.preparePacket(packet), packet, false) === "written";
  }

  /**
   * @internal As `writePacket`, but leaves the packet with the caller if the queue is full, or if shared memory is
   * short and readers can free some. `overdraw` ignores the queue's limit and `isShortOfMemory`.
   */
  tryWritePacket(packet: Packet, overdraw = false): WriteOutcome {
    const object = this.preparePacket(packet);
    return overdraw || object.state.hasRoomFor(packet.cost) ? this.deliver(object, packet, true) : "full";
  }

  /** @internal Whether a message of this length, with any body in a VMO, can be written now. */
  hasRoomFor(length: number): boolean {
    return this.state?.hasRoomFor(messageCost(length)) ?? true;
  }

  /** @internal Whether a message of this length should wait for the reader, to leave shared memory for replies. */
  isShortOfMemory(length: number): boolean {
    return this.state?.isShortOfMemory?.(messageCost(length)) ?? false;
  }

  /**
   * @internal Clears the signal ROOM, and asserts it once the peer has read half of its queue and a message of this
   * length fits; at once if it fits now. The signal may come early, so the writer tries, and if need be watches again.
   */
  watchRoom(length: number): void {
    this.state?.watchRoom(messageCost(length));
  }

  /** @internal The oldest message, which the caller must release. */
  readPacket(): Packet | null {
    return (this.access(Rights.READ, "read from") as ChannelObject).state.read();
  }

  /** @internal Makes a packet that was read the oldest unread message again. Takes the packet, whatever happens. */
  putBack(packet: Packet): void {
    if (this.state === undefined) packet.discard();
    else this.state.putBack(packet);
  }

  /** @internal Goes on counting `cost` against this end's queue after a read. A negative cost gives it up again. */
  retain(cost: number): void {
    this.state?.retain(cost);
  }

  /**
   * @internal Takes the packet, whatever happens, and waits for room if there is none. Gives the reply, or null if the
   * peer closed without one.
   */
  callPacket(packet: Packet, txid: number, timeout: number | undefined): Packet | null {
    let call: BlockingCall;
    let deadline: number;
    try {
      deadline = deadlineAfter(timeout);
      if (packet.length < 4) throw new ZxError(Status.INVALID_ARGS, "a call needs at least 4 bytes, for its txid");
      call = new BlockingCall(this, txid);
      refuseRemotePeer(call.object);
    } catch (error) {
      packet.discard();
      throw error;
    }
    packet.view.setInt32(0, txid, true);
    call.object.calls = call;
    try {
      let outcome = this.tryWritePacket(packet);
      if (outcome === "full") outcome = this.writeWhenRoom(call.object, packet, deadline);
      if (outcome === "full") throw new ZxError(Status.TIMED_OUT, `the peer's queue stayed full for ${timeout} ms`);
      if (outcome === "written" && !block(call, deadline)) {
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

  private get state(): ChannelState | undefined {
    return (this.object as ChannelObject | null)?.state;
  }

  /** Hands a prepared packet to the queue. A writer that `canWait` has checked the limit, and keeps a refused packet. */
  private deliver(object: ChannelObject, packet: Packet, canWait: boolean): WriteOutcome {
    packet.ignoresLimit = canWait;
    try {
      const tap = writeTap as WriteTap | undefined;
      if (tap === undefined ? object.state.write(packet) : tap(this, object, packet)) return "written";
    } catch (error) {
      if (canWait && error instanceof NoRoomError) return "full";
      packet.discard();
      throw error;
    }
    discardForClosedPeer(object, packet);
    return "closed";
  }

  /** Blocks until the packet is written. It takes the packet, whatever happens; "full" means that the deadline passed. */
  private writeWhenRoom(object: ChannelObject, packet: Packet, deadline: number): WriteOutcome {
    const isDone = (): boolean => !this.isValid || (object.state.signals() & (ROOM | Signals.PEER_CLOSED)) !== 0;
    for (;;) {
      let mayFit = false;
      try {
        object.state.watchRoom(packet.cost);
        mayFit = block({ object, txid: 0, isDone }, deadline) && this.isValid;
      } finally {
        if (!mayFit) packet.discard();
      }
      if (!mayFit) return this.isValid ? "full" : "closed";
      const outcome = this.tryWritePacket(packet);
      if (outcome !== "full") return outcome;
    }
  }

  /** Copies what a user gave to `write` or `call`. If it throws, the handles are closed. */
  private toPacket(bytes: Uint8Array, handles: readonly (Handle | HandleDisposition)[], options?: WaitOptions): Packet {
    const dispositions = toDispositions(handles);
    const fits = isBytes(bytes) && bytes.length <= MAX_MESSAGE_BYTES;
    const packet = fits ? Packet.from(bytes) : Packet.take(0);
    packet.dispositions = dispositions;
    try {
      if (!isBytes(bytes)) throw new ZxError(Status.INVALID_ARGS, "a message's bytes must be a Uint8Array");
      if (!fits) throw tooLarge(bytes.length, MAX_MESSAGE_BYTES, "bytes");
      // Only the bindings may put a message that is over the limit into an empty queue.
      if (packet.cost > this.queueLimit) throw queueFullError(this.queueLimit);
      checkWaitOptions(options);
      return packet;
    } catch (error) {
      packet.discard();
      throw error;
    }
  }
}

/** A server end that is sent too late fails for the same reason as one that was sent just in time. */
function discardForClosedPeer(object: ChannelObject, packet: Packet): void {
  withEncodedCloseCause(packet.handles === null ? undefined : object.state.peerCloseCause(), () => packet.discard());
}

function transferHandles(packet: Packet, dispositions: HandleDisposition[], channel: KernelObject): void {
  if (dispositions.length > MAX_MESSAGE_HANDLES) throw tooLarge(dispositions.length, MAX_MESSAGE_HANDLES, "handles");
  // The packet holds both lists until the end, so that discarding it after an error closes every handle.
  const handles: Handle[] = [];
  packet.handles = handles;
  for (const disposition of dispositions) handles.push(transferHandle(disposition, channel));
  packet.dispositions = null;
  if (handles.length === 0) packet.handles = null;
  else checkForRemotePeer(channel, packet);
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
