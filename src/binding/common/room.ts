// When a channel counts as having room. Senders that await `ready` fill half of the queue, and replies use the rest.
import { type Channel, messageCost, type Packet, Status, ZxError } from "../../channel/index.js";

/** Whether `ready` may resolve. */
export function isReady(channel: Channel): boolean {
  return channel.hasRoomFor(channel.queueLimit >> 1);
}

/** Asks for the ROOM signal once `ready` may resolve. It asks for more than that, so one wake serves many messages. */
export function watchReady(channel: Channel): void {
  channel.watchRoom(channel.queueLimit - (channel.queueLimit >> 2));
}

/**
 * Writes a packet if it fits, or whatever its size if at most half of the queue is in use. A reader may hold on to that
 * half until it gets this very message. False if the caller still has the packet.
 */
export function writeIfRoom(channel: Channel, packet: Packet): boolean {
  // Requests that took all of shared memory would leave none for their replies.
  const overdraws = isHalfFree(channel) && !channel.isShortOfMemory(packet.length + packet.extraCost);
  return channel.tryWritePacket(packet, overdraws) !== "full";
}

/** Asks for the ROOM signal once `writeIfRoom` may take a packet that it has just refused. */
export function watchRoomFor(channel: Channel, packet: Packet): void {
  const size = packet.length + packet.extraCost;
  // With half of the queue free, it is shared memory that is short.
  if (isHalfFree(channel)) channel.watchRoom(size);
  else channel.watchRoom(Math.min(size, Math.max(0, (channel.queueLimit >> 1) - messageCost(0))));
}

export function noRoomError(): ZxError {
  const message = "the peer's queue of unread messages is full; wait for ready() before each send";
  return new ZxError(Status.NO_RESOURCES, message);
}

function isHalfFree(channel: Channel): boolean {
  return channel.unreadCost <= channel.queueLimit >> 1;
}
