import { type Command, InvalidArgumentError } from "commander";
import type { RealmOptions } from "../../component/index.js";
import { print } from "../output.js";
import { addTraceOptions, type TraceFlags } from "./trace.js";

/** Where manifests are looked for. */
export interface ResolveFlags {
  readonly packagePath?: string[];
  readonly includePath?: string[];
  readonly includeRoot?: string;
}

/** How components are run. */
export interface RunFlags extends ResolveFlags, TraceFlags {
  readonly inline?: boolean;
  readonly stopTimeout?: number;
}

export const ROOT_HELP = "the root: a .cml or .cmx file, FOLDER#meta/NAME.cm, or a fuchsia-pkg:// URL";

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function addResolveOptions(command: Command): Command {
  return command
    .option(
      "--package-path <dir>",
      "a folder of packages, searched before the one around the root (repeatable)",
      collect,
    )
    .option("--include-path <dir>", "a folder of shards for `include` (repeatable)", collect)
    .option("--include-root <dir>", 'where includes that begin with "//" start (default: the package)');
}

export function addRunOptions(command: Command): Command {
  addResolveOptions(command)
    .option("--inline", "run all components on one thread")
    .option("--stop-timeout <ms>", "how long a component may take to stop (default: 5000)", milliseconds);
  return addTraceOptions(command);
}

/** `aside` makes room on the terminal for a line of the log. */
export function realmOptions(flags: RunFlags, aside = (write: () => void): void => write()): RealmOptions {
  const { packagePath, includePath, includeRoot, inline = false, stopTimeout } = flags;
  const onLog: RealmOptions["onLog"] = ({ text }) => aside(() => print(text));
  return { packagePaths: packagePath, includePaths: includePath, includeRoot, inline, stopTimeout, onLog };
}

function milliseconds(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of milliseconds.");
}
