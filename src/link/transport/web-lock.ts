// A browser tells nobody when a worker or tab ends. It does release the Web Locks that the dead side held.
import { startTimer } from "../../channel/index.js";

interface LockManager {
  request(name: string, options: { signal?: AbortSignal }, callback: () => unknown): Promise<unknown>;
}

/** Messages that were posted just before the end can arrive after the lock is granted. */
const LAST_MESSAGES_MS = 50;

/** Undefined outside a secure context. */
function lockManager(): LockManager | undefined {
  return (globalThis as { navigator?: { locks?: LockManager } }).navigator?.locks;
}

/** Each origin has locks of its own, so a lock of another would seem free from the start. */
function lockPrefix(): string {
  return `zirconia.link ${(globalThis as { origin?: string }).origin} `;
}

/** Takes a new lock, which is held until `signal` aborts. Gives its name, or "" if there are no locks here. */
export function holdLock(signal: AbortSignal): Promise<string> {
  const locks = lockManager();
  if (locks === undefined) return Promise.resolve("");
  const name = lockPrefix() + crypto.randomUUID();
  const released = new Promise((resolve) => signal.addEventListener("abort", resolve));
  return new Promise((resolve) => {
    const hold = (): unknown => {
      resolve(name);
      return released;
    };
    locks.request(name, { signal }, hold).catch(() => resolve(""));
  });
}

/** Calls back once the other side no longer holds the lock, unless `signal` aborts first. */
export function watchLock(name: string, signal: AbortSignal, released: () => void): void {
  if (!name.startsWith(lockPrefix())) return;
  const granted = (): void => {
    if (!signal.aborted) signal.addEventListener("abort", startTimer(released, LAST_MESSAGES_MS));
  };
  lockManager()
    ?.request(name, { signal }, granted)
    .catch(() => undefined);
}
