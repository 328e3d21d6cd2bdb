// Ends whose real holder is in another realm or process. A link holds each of them here, and relays its messages.
import type { KernelObject, RemoteMark } from "../../core/kernel-object.js";
import { ObjectType } from "../../core/object-type.js";
import { Rights } from "../../core/rights.js";
import type { Handle } from "../../handle/handle.js";
import type { ChannelState } from "./channel-state.js";
import type { Packet } from "./packet.js";

/** What a link says of the ends that it holds. */
export interface RemoteHolder extends RemoteMark {
  /** Throws if the link cannot carry one of the packet's handles. The write then fails with that error. */
  checkIncoming(packet: Packet): void;
}

/** Marks the end that a link holds. With undefined it removes the mark, from an end that goes back to a user. */
export function markRemote(handle: Handle, holder: RemoteHolder | undefined): void {
  handle.access(Rights.NONE, "link").remote = holder;
}

/** If a link holds the writer's peer, checks every handle that the packet brings, at any depth, and marks it too. */
export function checkForRemotePeer(writer: KernelObject, packet: Packet): void {
  const holder = writer.state.localPeer()?.remote as RemoteHolder | undefined;
  if (holder === undefined) return;
  const objects: KernelObject[] = [];
  // The list grows during the loop, since channels can nest deeper than the stack.
  const packets = [packet];
  for (const carrier of packets) {
    holder.checkIncoming(carrier);
    for (const handle of carrier.handles ?? []) {
      const object = handle.access(Rights.NONE, "send");
      // While a duplicate stays here, this thread can still change the object.
      if (handle.isOnlyHandle) objects.push(object);
      if (object.type !== ObjectType.CHANNEL) continue;
      for (let unread = (object.state as ChannelState).collectMessages().first; unread !== null; unread = unread.next) {
        if (unread.handles !== null) packets.push(unread);
      }
    }
  }
  for (const object of objects) object.remote = holder;
}
