/** A thread that `spawn` has started. Disposing of it kills it. */
export interface Thread extends AsyncDisposable {
  /** What errors and debuggers call it. */
  readonly name: string;
  /** Resolves once the thread has ended and its handles have closed. It never rejects. */
  readonly exited: Promise<ThreadExit>;
  /** Stops the thread wherever it is, unless it has ended, and gives `exited`. It works while the caller blocks. */
  kill(): Promise<ThreadExit>;
}

/** How a thread ended. By then all of its handles have closed. */
export interface ThreadExit {
  /**
   * "returned": its default export returned and nothing was left to do. "exited": it called `process.exit`.
   * "error": it failed to load, or threw and nobody caught it. "killed": by `kill`. "out-of-memory": its heap was full.
   */
  readonly reason: "returned" | "exited" | "error" | "killed" | "out-of-memory";
  /** What it gave `process.exit` or `process.exitCode`, by default 0. It is 1 if the thread failed or was killed. */
  readonly code: number;
  /** For "error" and "out-of-memory": the error, with the stack that it had in the thread. */
  readonly error?: Error;
}
