/** Decides whether this thread's event loop stays alive for the sake of other threads. src/thread/idle has the two kinds. */
export interface KeepAlive {
  /** Another thread has woken this one's event loop. */
  woke(): void;
  /** This thread is about to take its pending keys, or to wake another thread. */
  markActive(): void;
  /** The listener has nothing more to deliver. */
  willSleep(): void;
}

/** Undefined on the supervisor, which always stays alive, and on a thread that shares nothing. */
export let keepAlive: KeepAlive | undefined;

export function setKeepAlive(value: KeepAlive): void {
  keepAlive = value;
}
