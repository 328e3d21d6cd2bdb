import { chooseLoop, type Loop } from "../../async-loop/index.js";
import type { ClientOptions } from "../../binding/index.js";
import { checkWaitOptions, onAbort } from "../../channel/index.js";
import type { DirectoryEvent } from "../common/watch-events.js";
import { DirectoryWatcher } from "./directory-watcher.js";
import type { DirectoryEnd } from "./remote-directory.js";

/** How a watch is run. */
export interface WatchOptions extends ClientOptions {
  /** Ends the watch, without an error, when it aborts. */
  signal?: AbortSignal | undefined;
}

/** What to watch, and what to make of its events. */
interface Watch<Event> {
  open(): DirectoryEnd;
  /** Undefined leaves the event out. */
  convert(event: DirectoryEvent): Event | undefined;
}

/** The events of a directory, for `for await`. Nothing is opened until the first is wanted. */
export function iterateEvents<Event>(watch: Watch<Event>, options: WatchOptions = {}): AsyncIterableIterator<Event> {
  const loop = chooseLoop(options);
  checkWaitOptions(options);
  const stopper = new AbortController();
  const iterator = generateEvents(watch, loop, stopper, options.signal);
  const finish = iterator.return.bind(iterator);
  // A generator's own `return` would wait behind a pending `next`, and so for an event that may never come.
  iterator.return = (value) => {
    stopper.abort();
    return finish(value);
  };
  return iterator;
}

/** The next message is read only when its events are wanted, so a slow reader holds no more than one. */
async function* generateEvents<Event>(
  { open, convert }: Watch<Event>,
  loop: Loop,
  stopper: AbortController,
  signal: AbortSignal | undefined,
): AsyncGenerator<Event, void> {
  if (signal?.aborted) return;
  const events: DirectoryEvent[] = [];
  let ending: { error: unknown } | undefined;
  let wake = (): void => {};
  const onEvent = (event: DirectoryEvent): void => {
    events.push(event);
    watcher.setPaused(true);
    wake();
  };
  const onClosed = (error: unknown): void => {
    ending = { error };
    wake();
  };
  const watcher = new DirectoryWatcher(open(), loop, onEvent, onClosed);
  const stopListening = signal && onAbort(signal, () => stopper.abort());
  onAbort(stopper.signal, () => {
    stopListening?.();
    watcher[Symbol.dispose]();
    wake();
  });
  try {
    while (!stopper.signal.aborted && (events.length > 0 || ending === undefined)) {
      const next = events.shift();
      if (next === undefined) {
        watcher.setPaused(false);
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      } else {
        const event = convert(next);
        if (event !== undefined) yield event;
      }
    }
    const error = (await watcher.refusal) ?? ending?.error;
    if (error !== undefined && !stopper.signal.aborted) throw error;
  } finally {
    stopper.abort();
  }
}
