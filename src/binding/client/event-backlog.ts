import { DEFAULT_QUEUE_LIMIT, MESSAGE_OVERHEAD } from "../../channel/index.js";
import { closeHandlesIn } from "../../wire/index.js";
import type { ClientEvent } from "./client-message.js";

interface Entry {
  readonly event: ClientEvent;
  readonly sequence: number;
  readonly cost: number;
  next: Entry | undefined;
}

/** Events that nobody has taken yet. Each kind has its own queue, so that unwanted events are never walked over. */
export class EventBacklog {
  private readonly queues = new Map<string, { head: Entry; tail: Entry }>();
  private sequence = 0;
  private cost = 0;

  /** Whether it holds more than a channel would, counted the same way. */
  get isOverLimit(): boolean {
    return this.cost > DEFAULT_QUEUE_LIMIT;
  }

  add(event: ClientEvent, bytes: number): void {
    const entry: Entry = { event, sequence: this.sequence++, cost: bytes + MESSAGE_OVERHEAD, next: undefined };
    this.cost += entry.cost;
    const queue = this.queues.get(event.kind);
    if (queue === undefined) this.queues.set(event.kind, { head: entry, tail: entry });
    else queue.tail = queue.tail.next = entry;
  }

  /** The oldest event, of any kind or of one that is wanted. */
  take(isWanted?: (kind: string) => boolean): ClientEvent | undefined {
    let oldest: { head: Entry } | undefined;
    for (const [kind, queue] of this.queues) {
      const isOlder = oldest === undefined || queue.head.sequence < oldest.head.sequence;
      if (isOlder && (isWanted === undefined || isWanted(kind))) oldest = queue;
    }
    if (oldest === undefined) return undefined;
    const { event, cost, next } = oldest.head;
    this.cost -= cost;
    if (next === undefined) this.queues.delete(event.kind);
    else oldest.head = next;
    return event;
  }

  /** Drops the oldest events until the rest are within the limit. */
  trim(): void {
    while (this.isOverLimit) closeHandlesIn(this.take()?.value);
  }

  clear(): void {
    for (let event = this.take(); event !== undefined; event = this.take()) closeHandlesIn(event.value);
  }
}
