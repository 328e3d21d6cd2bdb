import {
  type Channel,
  type CloseCause,
  type Handle,
  MAX_MESSAGE_BYTES,
  messageCost,
  Packet,
  PacketList,
  ROOM,
  Signals,
} from "../../channel/index.js";
import { checkHeader, txidOf } from "../../wire/index.js";
import { protocolError } from "../errors.js";
import { type SentHandle, WINDOW } from "../gen/zirconia.link.js";
import { checkCanCross } from "./handles.js";
import { Relay } from "./relay.js";

export class ChannelRelay extends Relay {
  declare readonly handle: Channel;
  private readonly kept = new PacketList();
  private isWaitingForRoom = false;

  get unreadCost(): number {
    return this.keptCost + this.handle.unreadCost;
  }

  receive(bytes: Uint8Array, handles: Handle[], vmoBytes: number): void {
    if (bytes.length > MAX_MESSAGE_BYTES) throw protocolError(`sent a message of ${bytes.length} bytes on a channel`);
    this.countReceived(messageCost(bytes.length + vmoBytes));
    const packet = Packet.from(bytes);
    packet.handles = handles.length === 0 ? null : handles;
    packet.extraCost = vmoBytes;
    this.kept.push(packet);
  }

  /** The peer's queue is filled only up to a window, so that a sender feels a slow reader long before its limit. */
  protected deliver(isLast: boolean): boolean {
    const { handle, kept } = this;
    if (kept.isEmpty) return true;
    if (this.isWaitingForRoom && !isLast && (this.object.state.signals() & (ROOM | Signals.PEER_CLOSED)) === 0)
      return false;
    for (let packet = kept.shift(); packet !== null; packet = kept.shift()) {
      const { cost } = packet;
      const room = isLast ? 0 : handle.queueLimit - WINDOW;
      if (!handle.hasRoomFor(room) || handle.tryWritePacket(packet, isLast) === "full") {
        kept.unshift(packet);
        this.isWaitingForRoom = true;
        handle.watchRoom(Math.max(room + WINDOW / 2, packet.length + packet.extraCost));
        return false;
      }
      this.countDelivered(cost);
    }
    this.isWaitingForRoom = false;
    return true;
  }

  protected forward(): boolean {
    const { handle, host } = this;
    while (this.credit > 0 && host.maySend) {
      const packet = handle.readPacket();
      if (packet === null) return true;
      const handles = packet.handles === null ? undefined : this.forwardHandles(packet);
      this.credit -= messageCost(packet.length);
      // An event may be the last word of a handler that then computes for long, such as its first report of progress.
      if (checkHeader(packet) === undefined && txidOf(packet) === 0) host.hurry();
      host.sendMessage(this.id, packet.bytes, packet.length, handles);
      packet.release();
    }
    return (handle.signals & Signals.READABLE) === 0;
  }

  protected discard(): void {
    this.kept.discardAll();
  }

  protected override get peerCloseCause(): CloseCause | undefined {
    return this.handle.peerCloseCause;
  }

  /** A writer on another thread cannot be refused, so a handle of its that cannot cross closes the channel. */
  private forwardHandles(packet: Packet): SentHandle[] {
    try {
      checkCanCross(packet.handles ?? []);
    } catch (error) {
      packet.discard();
      throw error;
    }
    const { sent, vmoBytes } = this.host.sendHandles(packet.handles ?? []);
    packet.handles = null;
    this.credit -= vmoBytes;
    return sent;
  }
}
