import { execFileSync } from "node:child_process";
import { delimiter, join } from "node:path";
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
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
  // npx must not fetch a package of the same name when ours is not installed.
  npm_config_yes: "false",
};

/** Gives the command's standard output, and throws if it fails. */
export function run(cwd: string, [command = "", ...args]: readonly string[]): string {
  console.log(`$ ${command} ${args.join(" ")}`);
  return execFileSync(command, args, {
    cwd,
    env: USER_ENV,
    encoding: "utf8",
    stdio: "pipe",
    timeout: COMMAND_TIMEOUT_MS,
  });
}

/** Runs a command that must print exactly `expected`. */
export function expectOutput(cwd: string, command: readonly string[], expected: string): void {
  const output = run(cwd, command);
  if (output !== expected) throw new Error(`It printed:\n${output}\nbut it must print:\n${expected}`);
}
