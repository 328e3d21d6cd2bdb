// A child with no IPC channel serves over its stdin and stdout. A variable in its environment tells it so, since pipes
// alone could as well come from a shell.
import type { StreamPair } from "../../link/index.js";

const VARIABLE = "ZIRCONIA_WORKER";
const VALUE = "stdio";

/** Set in a process that is to serve over its stdio. */
export let stdioToParent: StreamPair | undefined;

/** Calls `create` with the variable set, so that a child which it starts inherits it. */
export function withStdioVariable<T>(create: () => T): T {
  process.env[VARIABLE] = VALUE;
  try {
    return create();
  } finally {
    delete process.env[VARIABLE];
  }
}

/** If this process is to serve over its stdio, keeps stdout for the link, and sends what is printed there to stderr. */
export function reserveStdio(): void {
  if (process.env[VARIABLE] !== VALUE) return;
  // The worker's own children are not workers.
  delete process.env[VARIABLE];
  if (process.send !== undefined || !process.getBuiltinModule("node:worker_threads").isMainThread) return;
  const { stdin, stdout, stderr } = process;
  const writable = {
    write: stdout.write.bind(stdout),
    end: stdout.end.bind(stdout),
    on: stdout.on.bind(stdout),
    off: stdout.off.bind(stdout),
  };
  stdioToParent = { readable: stdin, writable };
  Object.defineProperty(process, "stdout", { value: stderr, configurable: true });
  // The console may have taken the stream already.
  stdout.write = stderr.write.bind(stderr);
}
