import { EventEmitter } from "eventemitter3";
import type { Loop } from "../../async-loop/index.js";
import { Status, ZxError } from "../../channel/index.js";
import { FidlError, isPeerClose, type Teardown } from "../common/errors.js";
import type { MethodTable } from "../common/method-table.js";
import { type ClientEvent, dropEvent } from "./client-message.js";
import { EventBacklog } from "./event-backlog.js";

export type Listener = (payload: never) => void;
type Step = IteratorResult<ClientEvent, undefined>;
type Reader = (step: Step | Promise<Step>) => void;

/** The client's connection, as its hub sees it. */
export interface EventHubHost {
  readonly table: MethodTable;
  readonly loop: Loop;
  /** Hears that `lag` may have changed other than by `deliver`. */
  throttle(): void;
  inOwnContext(callListeners: () => void): void;
}

const DONE: Step = { done: true, value: undefined };

/**
 * Delivers an asynchronous client's events. Each goes to the listeners for its kind, or else to the iterator. An event
 * is kept until a listener or the iterator takes it.
 */
export class EventHub {
  private readonly emitter = new EventEmitter();
  private readonly backlog: EventBacklog;
  private readonly host: EventHubHost;
  /** The waiting `next` calls of the open iterator; undefined if none is open. */
  private readers: Reader[] | undefined;
  private isFlushPosted = false;
  private teardown: Teardown | undefined;

  constructor(host: EventHubHost) {
    this.backlog = new EventBacklog(host.table);
    this.host = host;
  }

  /** The cost of the events that wait for an open iterator. */
  get lag(): number {
    return this.readers === undefined ? 0 : this.backlog.cost;
  }

  /** Whether the iterator waits in `next`. */
  get isIterated(): boolean {
    return (this.readers?.length ?? 0) > 0;
  }

  /** The full names of the events that a listener or the iterator waits for. */
  get awaitedEvents(): string[] {
    const { isIterated } = this;
    const events = this.host.table.methods.filter(
      ({ isEvent, key }) => isEvent && (isIterated || this.isListenedTo(key)),
    );
    return events.map(({ fullName }) => fullName);
  }

  /** Whether there is a listener, or an iterator that waits. */
  get isAwaited(): boolean {
    return this.emitter.eventNames().length > 0 || this.isIterated;
  }

  listen(kind: string, listener: Listener, how: "on" | "once"): void {
    this.emitter[how](kind, listener as () => void);
    if (this.isFlushPosted) return;
    if (this.host.loop.isShutDown) {
      this.emitter.removeAllListeners();
      return;
    }
    this.isFlushPosted = true;
    this.host.loop.post(() => this.host.inOwnContext(() => this.flush()));
  }

  unlisten(kind: string, listener: Listener): void {
    this.emitter.off(kind, listener as () => void);
  }

  deliver(event: ClientEvent, cost: number): void {
    // Kept events go first, since they came first.
    if (this.isFlushPosted) this.flush();
    // A listener may have closed the client just now.
    if (this.teardown !== undefined) {
      dropEvent(this.host.table, event);
      return;
    }
    if (this.emit(event)) return;
    const reader = this.readers?.shift();
    if (reader !== undefined) reader({ done: false, value: event });
    else this.backlog.add(event, cost);
    if (this.readers === undefined) this.backlog.trim();
  }

  /** No more events will come. Those that are kept can still be taken. */
  end(teardown: Teardown): void {
    this.teardown = teardown;
    for (const reader of this.readers?.splice(0) ?? []) reader(this.next());
    if (!this.isFlushPosted) this.emitter.removeAllListeners();
  }

  /** Drops the listeners, and the events that are kept. */
  clear(): void {
    this.emitter.removeAllListeners();
    this.backlog.clear();
  }

  iterate(): AsyncIterableIterator<ClientEvent, undefined> {
    if (this.readers !== undefined) {
      throw new ZxError(
        Status.BAD_STATE,
        `${this.host.table.protocol.name}: another loop is reading this client's events`,
      );
    }
    const readers: Reader[] = [];
    this.readers = readers;
    this.host.throttle();
    const iterator: AsyncIterableIterator<ClientEvent, undefined> = {
      next: () => (this.readers === readers ? this.next() : Promise.resolve(DONE)),
      return: () => {
        if (this.readers === readers) this.readers = undefined;
        for (const reader of readers.splice(0)) reader(DONE);
        this.host.throttle();
        return Promise.resolve(DONE);
      },
      [Symbol.asyncIterator]: () => iterator,
    };
    return iterator;
  }

  private next(): Promise<Step> {
    const { teardown, readers } = this;
    const event = this.backlog.take((kind) => !this.isListenedTo(kind));
    this.host.throttle();
    if (event !== undefined) return Promise.resolve({ done: false, value: event });
    if (teardown === undefined) return new Promise((resolve) => readers?.push(resolve));
    this.readers = undefined;
    const isClean = teardown.reason === "VOLUNTARY_SHUTDOWN" || (isPeerClose(teardown) && !teardown.epitaph);
    return isClean ? Promise.resolve(DONE) : Promise.reject(new FidlError(this.host.table.protocol.name, teardown));
  }

  private flush(): void {
    this.isFlushPosted = false;
    for (;;) {
      const event = this.backlog.take((kind) => this.isListenedTo(kind));
      if (event === undefined) break;
      this.emit(event);
    }
    // The iterator has passed over events for a listener that has since gone.
    while (this.readers?.length) {
      const event = this.backlog.take();
      if (event === undefined) break;
      this.readers.shift()?.({ done: false, value: event });
    }
    if (this.teardown === undefined) this.host.throttle();
    else if (!this.isFlushPosted) this.emitter.removeAllListeners();
  }

  private isListenedTo(kind: string): boolean {
    return this.emitter.listenerCount(kind) > 0;
  }

  private emit({ kind, value }: ClientEvent): boolean {
    try {
      return this.emitter.emit(kind, value);
    } catch (error) {
      this.host.loop.report(error);
      return true;
    }
  }
}
