/** The callbacks that wait for one signal. */
class AbortListener extends Set<() => void> {
  handleEvent(): void {
    for (const callback of this) callback();
  }
}

const listeners = /* @__PURE__ */ new WeakMap<AbortSignal, AbortListener>();

/**
 * Calls back when `signal` aborts, and gives the function that stops listening. All callbacks share one listener:
 * Node warns of a leak past ten, and takes longer to add each than the last.
 */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const listener = listeners.get(signal) ?? new AbortListener();
  listeners.set(signal, listener);
  if (listener.size === 0) signal.addEventListener("abort", listener);
  listener.add(callback);
  return () => {
    if (listener.delete(callback) && listener.size === 0) signal.removeEventListener("abort", listener);
  };
}
