import type { Server } from "zirconia";
import type { BigPeer } from "./gen/test.link.js";

const failures: Record<string, (close: (epitaph: number) => void) => unknown> = {
  throw: () => {
    throw Object.assign(new RangeError("too far"), { code: "E_FAR" });
  },
  epitaph: (close) => close(456),
  exit: () => process.exit(7),
  crash: () =>
    new Promise(() =>
      setImmediate(() => {
        throw new Error("out of the blue");
      }),
    ),
};

export const server: Server<BigPeer> = {
  echo: (request) => request,
  bounce: (request) => request,
  fail: async ({ how }, { close }) => void (await failures[how](close)),
  tick: (_, { events }) => events.onTick(),
  hang: (_, { signal, events }) =>
    new Promise((resolve) => signal.addEventListener("abort", () => resolve(events.onTick()))),
  spin: (_, { events }) => {
    for (const end = performance.now() + 5; performance.now() < end; );
    events.onTick();
    for (;;);
  },
};
