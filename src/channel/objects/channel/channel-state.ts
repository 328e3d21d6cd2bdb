import type { KernelObject, ObjectState, WaitingCall } from "../../core/kernel-object.js";
import { LocalPeeredState } from "../../core/local-state.js";
import { Signals } from "../../core/signals.js";
import { Status, ZxError } from "../../core/status.js";
import type { Packet } from "./packet.js";

export const DEFAULT_QUEUE_LIMIT: number = 64 * 1024 * 1024;
/** What a message counts against the queue limit besides its bytes, so that empty ones are bounded too. */
export const MESSAGE_OVERHEAD = 256;

/** The messages of one channel end. */
export interface ChannelState extends ObjectState {
  /**
   * Queues a packet for the peer, and owns it from then on. If the peer has closed (false) or its queue is full
   * (a throw), the caller still owns the packet.
   */
  write(packet: Packet): boolean;
  /** False if a write of `length` bytes would find the queue full. */
  hasRoomFor(length: number): boolean;
  /** The oldest unread message, which the caller now owns. */
  read(): Packet | null;
  /** Hands any replies that have arrived to the object's waiting calls. Other messages stay unread. */
  collectReplies(): void;
}

export function queueFullError(limit: number): ZxError {
  const size = limit % 0x100000 === 0 ? `${limit / 0x100000} MiB` : `${limit} bytes`;
  return new ZxError(Status.NO_RESOURCES, `the peer's queue of unread messages is full: its limit is ${size}`);
}

/** The call on `object` that waits for a reply with this txid. */
export function findWaitingCall(object: KernelObject, txid: number): WaitingCall | null {
  let call = object.calls;
  while (call !== null && (call.txid !== txid || call.reply !== null)) call = call.outer;
  return call;
}

/** Queues whose packets are still to be discarded. A list, since channels can nest deeper than the stack. */
const doomedQueues: Packet[] = [];
let discarding = false;

export function discardQueue(head: Packet): void {
  doomedQueues.push(head);
  if (discarding) return;
  discarding = true;
  try {
    for (let packet = doomedQueues.pop(); packet !== undefined; packet = doomedQueues.pop()) {
      if (packet.next !== null) doomedQueues.push(packet.next);
      packet.discard();
    }
  } finally {
    discarding = false;
  }
}

/** An end of a channel that has never left its thread: a linked list of packets. */
export class LocalChannelState extends LocalPeeredState implements ChannelState {
  readonly queueLimit: number;
  head: Packet | null = null;
  private tail: Packet | null = null;
  queuedBytes = 0;

  constructor(object: KernelObject, queueLimit: number) {
    super(object);
    this.queueLimit = queueLimit;
  }

  override signals(): number {
    const readable = this.head === null ? 0 : Signals.READABLE;
    return this.userSignals | readable | (this.peer === null ? Signals.PEER_CLOSED : Signals.WRITABLE);
  }

  write(packet: Packet): boolean {
    const peer = this.peer;
    if (peer === null) return false;
    if (peer.object.calls === null || !peer.deliverReply(packet)) peer.enqueue(packet);
    return true;
  }

  hasRoomFor(length: number): boolean {
    return this.peer === null || this.peer.queuedBytes + length + MESSAGE_OVERHEAD <= this.queueLimit;
  }

  read(): Packet | null {
    const packet = this.head;
    if (packet === null) return null;
    this.head = packet.next;
    if (this.head === null) this.tail = null;
    packet.next = null;
    this.queuedBytes -= packet.length + MESSAGE_OVERHEAD;
    return packet;
  }

  collectReplies(): void {
    // The writer has already delivered them.
  }

  override close(): void {
    const head = this.head;
    this.head = this.tail = null;
    super.close();
    if (head !== null) discardQueue(head);
  }

  private deliverReply(packet: Packet): boolean {
    const call = packet.length < 4 ? null : findWaitingCall(this.object, packet.view.getInt32(0, true));
    if (call !== null) call.reply = packet;
    return call !== null;
  }

  private enqueue(packet: Packet): void {
    const queuedBytes = this.queuedBytes + packet.length + MESSAGE_OVERHEAD;
    if (queuedBytes > this.queueLimit) throw queueFullError(this.queueLimit);
    this.queuedBytes = queuedBytes;
    const tail = this.tail;
    this.tail = packet;
    if (tail !== null) {
      tail.next = packet;
      return;
    }
    this.head = packet;
    this.object.notify();
  }
}
