// Starts programs on the build. Loading TypeScript would cost each process and thread several times as much.
import { execFile } from "node:child_process";
import { join, relative, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { PROJECT_ROOT } from "../../scripts/project.js";

/** Holds test/ and examples/ with each .ts file compiled to .js. Its src/ is the build. */
export const COMPILED = join(PROJECT_ROOT, ".scratch", "compiled");

/** The built `zirconia` command. */
export const CLI = join(PROJECT_ROOT, "dist", "cli", "main.js");

/** The compiled copy of a file or folder in test/ or examples/, given by its URL or its path from the project's root. */
export function compiled(source: URL | string) {
  const path = relative(PROJECT_ROOT, source instanceof URL ? fileURLToPath(source) : resolve(PROJECT_ROOT, source));
  return pathToFileURL(join(COMPILED, path.replace(/\.ts$/, ".js")));
}

/** Runs Node in the project's root, where "zirconia" means the build. It resolves whatever the exit code is. */
export function runNode(args: (URL | string)[], options: { cwd?: string; env?: Record<string, string> } = {}) {
  const words = args.map((arg) => (arg instanceof URL ? fileURLToPath(arg) : arg));
  const env = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined, ...options.env };
  const settings = { cwd: options.cwd ?? PROJECT_ROOT, env, timeout: 50_000, killSignal: "SIGKILL" as const };
  return new Promise<{ code: number | string | null; stdout: string; stderr: string }>((done) => {
    const child = execFile(process.execPath, words, settings, (_, stdout, stderr) =>
      done({ code: child.exitCode ?? child.signalCode, stdout, stderr }),
    );
  });
}

/** Runs the text of an ES module in a new process. */
export const runModule = (source: string, flags: string[] = []) =>
  runNode([...flags, "--input-type=module", "-e", source]);
