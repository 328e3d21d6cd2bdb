import { setImmediate } from "node:timers";

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Actions that are running, or whose signals Node may still have to deliver. */
let deferring = 0;

/** Runs `action` to its end. A signal that would have ended the process meanwhile ends it afterwards. */
export function withSignalsDeferred<T>(action: () => T): T {
  deferring++;
  // A signal that has a listener already waits for the event loop.
  for (const signal of ENDING_SIGNALS) if (process.listenerCount(signal) === 0) process.on(signal, raiseAgain);
  try {
    return action();
  } finally {
    // Node delivers signals while it polls, and only the second callback is sure to come after a poll.
    setImmediate(() => setImmediate(stopDeferring));
  }
}

function stopDeferring(): void {
  if (--deferring === 0) for (const signal of ENDING_SIGNALS) process.off(signal, raiseAgain);
}

function raiseAgain(signal: NodeJS.Signals): void {
  process.off(signal, raiseAgain);
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}
