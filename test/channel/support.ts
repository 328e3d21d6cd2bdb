import { onTestFinished } from "vitest";
import { type Channel, type ChannelMessage, type Loop, Signals, statusName, ZxError } from "zirconia";

export const bytes = (...values: number[]) => Uint8Array.from(values);
export const hostTurn = () => new Promise((resolve) => setImmediate(resolve));

/** Disposes of a thing, or of each of several, when the test ends. */
export function own<T extends Disposable | Disposable[]>(owned: T): T {
  onTestFinished(() => {
    for (const item of [owned].flat()) item[Symbol.dispose]();
  });
  return owned;
}

export function nameOf(error: unknown): string {
  if (error instanceof ZxError) return statusName(error.status);
  throw error;
}

/** "OK", or the name of the status that `action` throws. */
export function statusOf(action: () => unknown): string {
  try {
    action();
    return "OK";
  } catch (error) {
    return nameOf(error);
  }
}

export const outcomeOf = (promise: Promise<unknown>) => promise.then(() => "OK", nameOf);

/** Gives each message of `channel` to `handler`, one a turn, until either end closes. */
export function serve(loop: Loop, channel: Channel, handler: (message: ChannelMessage) => void) {
  loop.wait(channel, Signals.READABLE | Signals.PEER_CLOSED, (error, signals) => {
    if (error || !(signals & Signals.READABLE)) return channel.close();
    handler(channel.read());
    if (channel.isValid && !loop.isShutDown) serve(loop, channel, handler);
  });
}

/** Whether the garbage collector frees what `make` gives. */
export async function isCollected(make: () => object) {
  const reference = new WeakRef(make());
  await hostTurn();
  gc();
  return reference.deref() === undefined;
}
