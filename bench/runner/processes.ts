import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const HAS_GROUPS = process.platform !== "win32";
let running: ChildProcess | undefined;

/** Kills the child's whole group, since a compiler or bundler has children of its own. */
function killRunning(): void {
  if (running?.pid === undefined || running.exitCode !== null || running.signalCode !== null) return;
  process.kill(HAS_GROUPS ? -running.pid : running.pid, "SIGKILL");
}

process.on("exit", killRunning);
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}

/** Runs one program at a time, and gives its standard output. Its standard error is ours. */
export async function run(program: string, args: readonly string[], seconds: number): Promise<string> {
  // NODE_OPTIONS could bring in a loader, or the condition that swaps dist/ for the sources.
  // Extra certificates slow the start of every process, which would bring the ratios of whole programs closer to 1.
  const env = { ...process.env, NODE_OPTIONS: undefined, NODE_EXTRA_CA_CERTS: undefined };
  const child = spawn(program, args, { cwd: ROOT, env, detached: HAS_GROUPS, stdio: ["ignore", "pipe", "inherit"] });
  running = child;
  let isLate = false;
  const timer = setTimeout(() => {
    isLate = true;
    killRunning();
  }, seconds * 1000);
  try {
    const [output, [code, signal]] = await Promise.all([text(child.stdout), once(child, "close")]);
    if (isLate) throw new Error(`no result after ${seconds} s`);
    if (code !== 0) throw new Error(`ended with ${signal ?? `code ${code}`}\n${output}`.trimEnd());
    return output;
  } finally {
    clearTimeout(timer);
  }
}

export function runNode(args: readonly string[], seconds: number): Promise<string> {
  return run(process.execPath, args, seconds);
}
