import { decodeError, encodeError } from "../../channel/index.js";
import { quote } from "../../text/index.js";
import type { Ending, ExitReport } from "../join/messages.js";
import { writeNow } from "../load/output.js";
import type { ThreadExit } from "./thread.js";

export function toThreadExit({ ending, wasKilled, hasFinished }: ExitReport): ThreadExit {
  const { code = 1, error, isOutOfMemory } = ending;
  if (error !== undefined)
    return { reason: isOutOfMemory ? "out-of-memory" : "error", code, error: decodeError(error) };
  if (wasKilled) return { reason: "killed", code: 1 };
  return { reason: hasFinished ? "returned" : "exited", code };
}

/** What the `error` event of Node's `Worker` says of a thread's end. */
export function endingFor(thrown: unknown): Ending {
  const isOutOfMemory = (thrown as NodeJS.ErrnoException | undefined)?.code === "ERR_WORKER_OUT_OF_MEMORY";
  return { error: encodeError(thrown), isOutOfMemory };
}

export function printFailure(name: string, error: Error): void {
  writeNow(2, `Thread ${quote(name)} failed: ${process.getBuiltinModule("node:util").inspect(error)}\n`);
}

/**
 * A thread's own account of its error is the fuller one. Node knows the final code, which an exit listener can change.
 */
export function mergeEndings(own: Ending, fromNode: Ending): Ending {
  const failure = own.error === undefined || (own.isOutOfMemory && fromNode.code !== undefined) ? fromNode : own;
  return { code: fromNode.code ?? own.code, error: failure.error, isOutOfMemory: failure.isOutOfMemory };
}
