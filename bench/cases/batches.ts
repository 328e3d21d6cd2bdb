// The loops that make calls and check their replies.
import type { Batch } from "./timing.js";
import { nth } from "./values.js";

/** Keeps `lanes` calls in flight: each reply starts the next call. */
export function inLanes(batch: Batch, lanes: number): Batch {
  if (lanes === 1) return batch;
  return async (count) => void (await Promise.all(Array.from({ length: lanes }, () => batch(count))));
}

type Check<T> = (reply: unknown, sent: T) => boolean;

export function awaitedCalls<T>(values: T[], call: (value: T) => unknown, isRight: Check<T>): Batch {
  let next = 0;
  return async (count) => {
    for (let i = 0; i < count; i++) {
      const value = nth(values, next++);
      if (!isRight(await call(value), value)) throw new Error("Wrong reply");
    }
  };
}

export function blockingCalls<T>(values: T[], call: (value: T) => unknown, isRight: Check<T>): Batch {
  let next = 0;
  return (count) => {
    for (let i = 0; i < count; i++) {
      const value = nth(values, next++);
      if (!isRight(call(value), value)) throw new Error("Wrong reply");
    }
  };
}

export function needed<T>(ability: T | undefined): T {
  if (ability === undefined) throw new Error("This contestant cannot do this work");
  return ability;
}
