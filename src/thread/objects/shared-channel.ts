import {
  type ChannelState,
  discardQueue,
  findWaitingCall,
  type Handle,
  type KernelObject,
  MESSAGE_OVERHEAD,
  type Packet,
  queueFullError,
  Signals,
} from "../../channel/index.js";
import { currentThread, loadWord, sharedWords } from "../memory/memory.js";
import { transact } from "../memory/transaction.js";
import { noteFor } from "../wake/doorbell.js";
import { heldObject, notifyThread } from "../wake/held-objects.js";
import { packParcel } from "./message-block.js";
import {
  appendInNewSegment,
  appendParcel,
  hasMessage,
  MAX_INLINE_BYTES,
  QUEUE_LIMIT,
  TOTAL_READ,
  TOTAL_WRITTEN,
  takeMessage,
  tryAppend,
} from "./queue.js";
import { OWNER, SIGNALS } from "./records.js";
import { SharedState } from "./shared-state.js";

/** Turns handles into references and back. */
export interface Courier {
  /** Calls `deliver` in a transaction, with references to the handles' objects, unless `isRefused` there. */
  send(handles: readonly Handle[], deliver: (references: number[]) => void, isRefused: () => boolean): boolean;
  receive(reference: number): Handle;
}

const NO_HANDLES: readonly Handle[] = [];
/** The references of the message that is being read. */
const arrivals: number[] = [];

/** A channel end whose messages pass through shared memory. */
export class SharedChannelState extends SharedState implements ChannelState {
  /**
   * Unread messages on this thread's heap, which come before the shared ones: those from before the channel was
   * shared, and those that a blocking call passed over.
   */
  private backlog: Packet | null = null;
  private backlogTail: Packet | null = null;
  private readonly courier: Courier;
  private readonly queueLimit: number;
  private readonly peerNote: number;
  /** The peer's TOTAL_READ when last looked at. Looking for each message would fight over its cache line. */
  private peerRead: number;

  constructor(object: KernelObject, reference: number, courier: Courier) {
    super(object, reference);
    this.courier = courier;
    this.queueLimit = loadWord(this.record + QUEUE_LIMIT);
    this.peerNote = noteFor(this.peer);
    this.peerRead = Atomics.load(sharedWords, this.peer + TOTAL_READ);
  }

  override signals(): number {
    // Looked at first, so that PEER_CLOSED never shows without the messages that came before it.
    const signals = Atomics.load(sharedWords, this.record + SIGNALS);
    const isCalling = this.object.calls !== null;
    if (isCalling) this.collectReplies();
    const readable = this.backlog !== null || (!isCalling && hasMessage(this.record)) ? Signals.READABLE : 0;
    return signals | readable | (signals & Signals.PEER_CLOSED ? 0 : Signals.WRITABLE);
  }

  override localPeer(): KernelObject | undefined {
    return Atomics.load(sharedWords, this.peer + OWNER) === currentThread && !this.peerClosed
      ? heldObject(this.peer)
      : undefined;
  }

  write(packet: Packet): boolean {
    if (this.peerClosed) return false;
    const written = (loadWord(this.record + TOTAL_WRITTEN) + packet.length + MESSAGE_OVERHEAD) | 0;
    if (((written - this.peerRead) | 0) > this.queueLimit) {
      this.peerRead = Atomics.load(sharedWords, this.peer + TOTAL_READ);
      if (((written - this.peerRead) | 0) > this.queueLimit) throw queueFullError(this.queueLimit);
    }
    const isSmall = packet.handles === null && packet.length <= MAX_INLINE_BYTES;
    if (!(isSmall ? tryAppend(this.record, packet) || this.extendQueue(packet) : this.sendParcel(packet))) return false;
    sharedWords[this.record + TOTAL_WRITTEN] = written;
    packet.release();
    // Read after the append: a thread that takes the end later than this will find the message by itself.
    const reader = Atomics.load(sharedWords, this.peer + OWNER);
    if (reader !== 0) notifyThread(reader, this.peerNote);
    return true;
  }

  hasRoomFor(length: number): boolean {
    const unread = (loadWord(this.record + TOTAL_WRITTEN) - Atomics.load(sharedWords, this.peer + TOTAL_READ)) | 0;
    return this.peerClosed || unread + length + MESSAGE_OVERHEAD <= this.queueLimit;
  }

  read(): Packet | null {
    const isCalling = this.object.calls !== null;
    if (isCalling) this.collectReplies();
    const packet = this.shiftBacklog() ?? (isCalling ? null : this.take());
    if (packet !== null) this.countAsRead(packet);
    return packet;
  }

  collectReplies(): void {
    for (let packet = this.take(); packet !== null; packet = this.take()) {
      const call = packet.length < 4 ? null : findWaitingCall(this.object, packet.view.getInt32(0, true));
      if (call === null) {
        this.pushBacklog(packet);
      } else {
        call.reply = packet;
        this.countAsRead(packet);
      }
    }
  }

  override close(): void {
    const backlog = this.backlog;
    this.backlog = this.backlogTail = null;
    super.close();
    if (backlog !== null) discardQueue(backlog);
  }

  pushBacklog(packet: Packet): void {
    if (this.backlogTail === null) this.backlog = packet;
    else this.backlogTail.next = packet;
    this.backlogTail = packet;
  }

  shiftBacklog(): Packet | null {
    const packet = this.backlog;
    if (packet === null) return null;
    this.backlog = packet.next;
    if (this.backlog === null) this.backlogTail = null;
    packet.next = null;
    return packet;
  }

  private extendQueue(packet: Packet): boolean {
    return transact(() => {
      if (this.peerClosed) return false;
      appendInNewSegment(this.record, packet);
      return true;
    });
  }

  private sendParcel(packet: Packet): boolean {
    return this.courier.send(
      packet.handles ?? NO_HANDLES,
      (references) => appendParcel(this.record, packParcel(packet, references)),
      () => this.peerClosed,
    );
  }

  private take(): Packet | null {
    const packet = takeMessage(this.record, currentThread, arrivals);
    if (packet !== null && arrivals.length > 0) packet.handles = arrivals.splice(0).map(this.courier.receive);
    return packet;
  }

  private countAsRead(packet: Packet): void {
    sharedWords[this.record + TOTAL_READ] = loadWord(this.record + TOTAL_READ) + packet.length + MESSAGE_OVERHEAD;
  }
}
