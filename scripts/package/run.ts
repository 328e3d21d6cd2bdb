import { execFile } from "node:child_process";
import { availableParallelism } from "node:os";
import { basename, delimiter, join } from "node:path";
import PQueue from "p-queue";
import { PROJECT_ROOT } from "../project.js";

export const COMMAND_TIMEOUT_MS = 600_000;

/** The environment of a user: what `npm run` hands down describes this project, and puts its tools on the path. */
export const USER_ENV: NodeJS.ProcessEnv = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package_|config_(local_prefix|loglevel)$)/.test(name)),
  ),
  PATH: process.env.PATH?.split(delimiter)
    .filter((folder) => !folder.startsWith(join(PROJECT_ROOT, "node_modules")))
    .join(delimiter),
  NO_COLOR: "1",
  DENO_NO_UPDATE_CHECK: "1",
  DO_NOT_TRACK: "1",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
  // npx must not fetch a package of the same name when ours is not installed.
  npm_config_yes: "false",
};

/** Commands may be started all at once, and take turns here. */
const running = new PQueue({ concurrency: availableParallelism() });

/** Gives the command's standard output, and rejects if it fails. */
export function run(cwd: string, words: readonly string[]): Promise<string> {
  const [command = "", ...args] = words;
  const options = { cwd, env: USER_ENV, timeout: COMMAND_TIMEOUT_MS, killSignal: "SIGKILL" } as const;
  return running.add(
    () =>
      new Promise((resolve, reject) => {
        const start = performance.now();
        execFile(command, args, options, (error, stdout) => {
          const seconds = ((performance.now() - start) / 1000).toFixed(1);
          console.log(`${error ? "FAIL" : "ok  "} ${seconds.padStart(5)} s  ${describe(cwd, words)}`);
          if (error) reject(new Error(`In ${cwd}:\n${stdout}${error.message}`));
          else resolve(stdout);
        });
      }),
  );
}

/** Runs a command that must print exactly `expected`. */
export async function expectOutput(cwd: string, words: readonly string[], expected: string): Promise<void> {
  const output = await run(cwd, words);
  if (output !== expected) throw new Error(`${describe(cwd, words)} printed:\n${output}\nbut must print:\n${expected}`);
}

/** Waits for every check, so that none outlives its folder, and then rejects with all that failed. */
export async function allChecks(checks: readonly Promise<unknown>[]): Promise<void> {
  const results = await Promise.allSettled(checks);
  const messages = results.flatMap((result) => (result.status === "rejected" ? result.reason.message : []));
  if (messages.length > 0) throw new Error([...new Set(messages)].join("\n\n"));
}

function describe(cwd: string, words: readonly string[]): string {
  return `${basename(cwd)}$ ${words.join(" ").replace(/\S*node_modules\/(\.bin\/)?/g, "")}`;
}
