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

/** One `--config`. */
interface ConfigFlag {
  readonly moniker: string | undefined;
  readonly key: string;
  readonly text: string;
}

/** How components are run. */
export interface RunFlags extends ResolveFlags, TraceFlags {
  readonly inline?: boolean;
  readonly stopTimeout?: number;
  readonly storage?: string;
  readonly config?: ConfigFlag[];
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
    .option("--config <[moniker:]key=value>", "set a value of a component's configuration (repeatable)", configFlag)
    .option("--storage <dir>", "keep the components' storage in this folder (default: a temporary one)")
    .option("--stop-timeout <ms>", "how long a component may take to stop (default: 5000)", milliseconds);
  return addTraceOptions(command);
}

export function realmOptions({ packagePath, includePath, includeRoot }: ResolveFlags): RealmOptions {
  return { packagePaths: packagePath, includePaths: includePath, includeRoot };
}

/**
 * As `realmOptions`, for a realm that runs. A `--config` without a moniker is for `defaultMoniker`, and `aside` makes
 * room on the terminal for a line of the log.
 */
export async function runOptions(
  flags: RunFlags,
  defaultMoniker: string,
  aside = (write: () => void): void => write(),
): Promise<RealmOptions> {
  const { ConfigText } = await import("../../component/index.js");
  const config = new Map<string, Record<string, unknown>>();
  for (const { moniker = defaultMoniker, key, text } of flags.config ?? []) {
    config.set(moniker, { ...config.get(moniker), [key]: new ConfigText(text) });
  }
  const { inline = false, stopTimeout, storage } = flags;
  const onLog: RealmOptions["onLog"] = ({ text }) => aside(() => print(text));
  return { ...realmOptions(flags), inline, stopTimeout, storage, config: Object.fromEntries(config), onLog };
}

function configFlag(flag: string, earlier: ConfigFlag[] = []): ConfigFlag[] {
  const [, moniker, key, text = ""] = /^(?:([^=]+):)?([^=:]+)=(.*)$/s.exec(flag) ?? [];
  if (key === undefined) throw new InvalidArgumentError("It must be KEY=VALUE, or MONIKER:KEY=VALUE.");
  return [...earlier, { moniker, key, text }];
}

function milliseconds(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of milliseconds.");
}
