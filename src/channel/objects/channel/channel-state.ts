import { currentCloseCause } from "../../core/close-cause.js";
import type { KernelObject, ObjectState, WaitingCall } from "../../core/kernel-object.js";
import { LocalPeeredState } from "../../core/local-state.js";
import { ROOM, Signals } from "../../core/signals.js";
import type { Packet } from "./packet.js";
import { PacketList } from "./packet-list.js";
import { admits, queueFullError, wakeLevel } from "./queue-limit.js";

/** The messages of one channel end. `Channel` documents the members that it passes on. */
export interface ChannelState extends ObjectState {
  readonly queueLimit: number;
  /**
   * Queues a packet for the peer, and owns it from then on. If the peer has closed (false) or there is no room
   * (a throw), the caller still owns the packet.
   */
  write(packet: Packet): boolean;
  hasRoomFor(cost: number): boolean;
  isShortOfMemory?(cost: number): boolean;
  watchRoom(cost: number): void;
  unreadCost(): number;
  unreadCount(): number;
  /** The oldest unread message, which the caller now owns. */
  read(): Packet | null;
  putBack(packet: Packet): void;
  retain(cost: number): void;
  /** Hands any replies that have arrived to the object's waiting calls, and gives the messages that stay unread. */
  collectMessages(): PacketList;
  /** The encoded cause that the peer closed with. */
  peerCloseCause(): string | undefined;
  /** Moves a new VMO into shared memory if the channel is there, which saves a copy when the VMO is sent. */
  placeVmo?(vmo: KernelObject): void;
}

/** Gives the packet to the blocking call on `object` that waits for its txid. False if there is none. */
export function deliverReply(object: KernelObject, packet: Packet): boolean {
  if (packet.length < 4) return false;
  const txid = packet.view.getInt32(0, true);
  let call: WaitingCall | null = object.calls;
  while (call !== null && (call.txid !== txid || call.reply !== null)) call = call.outer;
  if (call !== null) call.reply = packet;
  return call !== null;
}

/** An end of a channel that has never left its thread. */
export class LocalChannelState extends LocalPeeredState implements ChannelState {
  readonly queueLimit: number;
  readonly queue: PacketList = new PacketList();
  /** The cost of messages that were read and still count against the limit. */
  retainedCost = 0;
  /** Whether this end has called `watchRoom`. */
  watchesRoom = false;
  /** The cost of this end's queue at which the peer gets ROOM, or -1 while the peer does not wait. */
  private wakePeerAt = -1;
  private roomSignal = 0;
  private closeCause: string | undefined = undefined;

  constructor(object: KernelObject, queueLimit: number) {
    super(object);
    this.queueLimit = queueLimit;
  }

  override signals(): number {
    const readable = this.queue.isEmpty ? 0 : Signals.READABLE;
    const writable = this.peer === null ? Signals.PEER_CLOSED : Signals.WRITABLE;
    return this.userSignals | this.roomSignal | readable | writable;
  }

  write(packet: Packet): boolean {
    const peer = this.peer;
    if (peer === null) return false;
    if (peer.object.calls !== null && deliverReply(peer.object, packet)) return true;
    if (!packet.ignoresLimit && !this.hasRoomFor(packet.cost)) throw queueFullError(this.queueLimit);
    peer.queue.push(packet);
    if (peer.queue.count === 1) peer.object.notify();
    return true;
  }

  hasRoomFor(cost: number): boolean {
    return admits(this.unreadCost(), cost, this.queueLimit);
  }

  watchRoom(cost: number): void {
    this.watchesRoom = true;
    this.roomSignal = 0;
    if (this.peer === null || this.hasRoomFor(cost)) this.assertRoom();
    else this.peer.wakePeerAt = wakeLevel(this.unreadCost(), cost, this.queueLimit);
  }

  unreadCost(): number {
    const peer = this.peer;
    return peer === null ? 0 : peer.queue.cost + peer.retainedCost;
  }

  unreadCount(): number {
    return this.peer?.queue.count ?? 0;
  }

  read(): Packet | null {
    const packet = this.queue.shift();
    if (this.wakePeerAt >= 0) this.offerRoom();
    return packet;
  }

  putBack(packet: Packet): void {
    this.queue.unshift(packet);
    this.object.notify();
  }

  retain(cost: number): void {
    this.retainedCost += cost;
    this.offerRoom();
  }

  collectMessages(): PacketList {
    // The writer has delivered the replies.
    return this.queue;
  }

  peerCloseCause(): string | undefined {
    return this.closeCause;
  }

  override close(): void {
    if (this.peer !== null) this.peer.closeCause = currentCloseCause;
    this.closeCause = undefined;
    super.close();
    this.queue.discardAll();
  }

  private offerRoom(): void {
    if (this.queue.cost + this.retainedCost <= this.wakePeerAt) this.peer?.assertRoom();
  }

  private assertRoom(): void {
    if (this.peer !== null) this.peer.wakePeerAt = -1;
    this.roomSignal = ROOM;
    this.object.notify();
  }
}
