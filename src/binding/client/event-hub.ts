import { EventEmitter } from "eventemitter3";
import type { Loop } from "../../async-loop/index.js";
import { Status, ZxError } from "../../channel/index.js";
import { closeHandlesIn } from "../../wire/index.js";
import { FidlError, type Teardown } from "../common/errors.js";
import { type ClientEvent, isServerClose } from "./client-message.js";
import { EventBacklog } from "./event-backlog.js";

export type Listener = (payload: never) => void;
type Step = IteratorResult<ClientEvent, undefined>;
type Reader = (step: Step | Promise<Step>) => void;

const DONE: Step = { done: true, value: undefined };

/**
 * Passes an asynchronous client's events on. Each goes to the listeners for its kind, or else to the iterator, and is
 * kept until there is one or the other.
 */
export class EventHub {
  private readonly emitter = new EventEmitter();
  private readonly backlog = new EventBacklog();
  private readonly protocolName: string;
  private readonly loop: Loop;
  /** The waiting `next` calls of the open iterator; undefined if none is open. */
  private readers: Reader[] | undefined;
  private isFlushPosted = false;
  private teardown: Teardown | undefined;

  constructor(protocolName: string, loop: Loop) {
    this.protocolName = protocolName;
    this.loop = loop;
  }

  /** Whether there is a listener, or an iterator that waits. */
  get isAwaited(): boolean {
    return this.emitter.eventNames().length > 0 || (this.readers?.length ?? 0) > 0;
  }

  listen(kind: string, listener: Listener, how: "on" | "once"): void {
    this.emitter[how](kind, listener as () => void);
    if (this.isFlushPosted || this.loop.isShutDown) return;
    this.isFlushPosted = true;
    this.loop.post(() => this.flush());
  }

  unlisten(kind: string, listener: Listener): void {
    this.emitter.off(kind, listener as () => void);
  }

  /** False if the iterator has fallen too far behind. */
  deliver(event: ClientEvent, bytes: number): boolean {
    // Kept events go first, since they came first.
    if (this.isFlushPosted) this.flush();
    // A listener may have closed the client just now.
    if (this.teardown !== undefined) {
      closeHandlesIn(event.value);
      return true;
    }
    if (this.emit(event)) return true;
    const reader = this.readers?.shift();
    if (reader !== undefined) reader({ done: false, value: event });
    else this.backlog.add(event, bytes);
    if (this.readers === undefined) this.backlog.trim();
    return !this.backlog.isOverLimit;
  }

  /** No more events will come. Those that are kept can still be taken. */
  end(teardown: Teardown): void {
    this.teardown = teardown;
    for (const reader of this.readers?.splice(0) ?? []) reader(this.next());
  }

  /** Drops the events that are kept. */
  clear(): void {
    this.backlog.clear();
  }

  iterate(): AsyncIterableIterator<ClientEvent, undefined> {
    if (this.readers !== undefined) {
      throw new ZxError(Status.BAD_STATE, `${this.protocolName}: another loop is reading this client's events`);
    }
    const readers: Reader[] = [];
    this.readers = readers;
    const iterator: AsyncIterableIterator<ClientEvent, undefined> = {
      next: () => (this.readers === readers ? this.next() : Promise.resolve(DONE)),
      return: () => {
        if (this.readers === readers) this.readers = undefined;
        for (const reader of readers.splice(0)) reader(DONE);
        return Promise.resolve(DONE);
      },
      [Symbol.asyncIterator]: () => iterator,
    };
    return iterator;
  }

  private next(): Promise<Step> {
    const { teardown, readers } = this;
    const event = this.backlog.take((kind) => !this.isListenedTo(kind));
    if (event !== undefined) return Promise.resolve({ done: false, value: event });
    if (teardown === undefined) return new Promise((resolve) => readers?.push(resolve));
    this.readers = undefined;
    const isClean = teardown.reason === "VOLUNTARY_SHUTDOWN" || (isServerClose(teardown) && !teardown.epitaph);
    return isClean ? Promise.resolve(DONE) : Promise.reject(new FidlError(this.protocolName, teardown));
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
  }

  private isListenedTo(kind: string): boolean {
    return this.emitter.listenerCount(kind) > 0;
  }

  private emit({ kind, value }: ClientEvent): boolean {
    try {
      return this.emitter.emit(kind, value);
    } catch (error) {
      this.loop.report(error);
      return true;
    }
  }
}
