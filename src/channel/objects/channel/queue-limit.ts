// How unread messages count against a queue's limit. Local queues, shared queues and the bindings all use these rules.
import { Status, ZxError } from "../../core/status.js";

export const DEFAULT_QUEUE_LIMIT: number = 64 * 1024 * 1024;
/** What a message costs besides its bytes, so that the number of empty messages is bounded too. */
const MESSAGE_OVERHEAD = 256;

export function messageCost(length: number): number {
  return length + MESSAGE_OVERHEAD;
}

/** Whether a queue takes one more message. An empty queue takes any, or a large message could never be sent. */
export function admits(unreadCost: number, cost: number, limit: number): boolean {
  return unreadCost + cost <= limit || unreadCost === 0;
}

/** The unread cost at which to wake a writer that waits for room. Waking it for each read would cost a wake a message. */
export function wakeLevel(unreadCost: number, cost: number, limit: number): number {
  return Math.max(0, Math.min(Math.min(unreadCost, limit) >> 1, limit - cost));
}

/** A write that failed for now, and can succeed once messages have been read. */
export class NoRoomError extends ZxError {}

export function queueFullError(limit: number): NoRoomError {
  const size = limit % 0x100000 === 0 ? `${limit / 0x100000} MiB` : `${limit} bytes`;
  return new NoRoomError(Status.NO_RESOURCES, `the peer's queue of unread messages is full: its limit is ${size}`);
}
