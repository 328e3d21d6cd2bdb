import { DEFAULT_QUEUE_LIMIT } from "../../channel/index.js";
import type { MethodTable } from "../common/method-table.js";
import { type ClientEvent, dropEvent } from "./client-message.js";

interface Entry {
  readonly event: ClientEvent;
  readonly sequence: number;
  readonly cost: number;
  next: Entry | undefined;
}

/** Events that nobody has taken yet. Each kind has its own queue, so that unwanted events are never walked over. */
export class EventBacklog {
  /** What the events' messages counted in the channel's queue. */
  cost = 0;
  private readonly queues = new Map<string, { head: Entry; tail: Entry }>();
  private readonly table: MethodTable;
  private sequence = 0;
  private count = 0;

  constructor(table: MethodTable) {
    this.table = table;
  }

  /** Whether it holds more than a channel would. One event of any size is within the limit. */
  get isOverLimit(): boolean {
    return this.count > 1 && this.cost > DEFAULT_QUEUE_LIMIT;
  }

  add(event: ClientEvent, cost: number): void {
    const entry: Entry = { event, sequence: this.sequence++, cost, next: undefined };
    this.cost += cost;
    this.count++;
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
    this.count--;
    if (next === undefined) this.queues.delete(event.kind);
    else oldest.head = next;
    return event;
  }

  /** Drops the oldest events until the rest are within the limit. */
  trim(): void {
    while (this.isOverLimit) dropEvent(this.table, this.take() as ClientEvent);
  }

  clear(): void {
    for (let event = this.take(); event !== undefined; event = this.take()) dropEvent(this.table, event);
  }
}
