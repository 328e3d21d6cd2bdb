import { inspect, types } from "node:util";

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

/** An error as plain data. A structured clone would lose its name, and fields such as `code` and `status`. */
export interface ErrorReport {
  readonly name: string;
  readonly message: string;
  readonly stack: string;
  readonly fields: Record<string, unknown>;
  readonly cause: ErrorReport | undefined;
}

const MAX_CAUSES = 8;

export function reportError(thrown: unknown, depth = 0): ErrorReport {
  if (!(thrown instanceof Error || types.isNativeError(thrown))) {
    const message = typeof thrown === "string" ? thrown : inspect(thrown);
    return { name: "Error", message, stack: `Error: ${message}`, fields: {}, cause: undefined };
  }
  const isPlain = ([, value]: [string, unknown]): boolean => Object(value) !== value && typeof value !== "symbol";
  return {
    name: String(thrown.name),
    message: String(thrown.message),
    stack: String(thrown.stack ?? thrown),
    fields: Object.fromEntries(Object.entries(thrown).filter(isPlain)),
    cause: thrown.cause === undefined || depth === MAX_CAUSES ? undefined : reportError(thrown.cause, depth + 1),
  };
}

export function reviveError({ name, message, stack, fields, cause }: ErrorReport): Error {
  const error = new Error(message, cause === undefined ? undefined : { cause: reviveError(cause) });
  Object.defineProperty(error, "name", { value: name, writable: true, configurable: true });
  return Object.assign(error, fields, { stack });
}
