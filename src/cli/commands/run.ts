import { Command } from "commander";
import { addRunOptions, collect, ROOT_HELP, type RunFlags, runOptions } from "../realms/options.js";
import { traceRun } from "../realms/trace.js";

interface Flags extends RunFlags {
  readonly start?: string[];
  readonly shell?: boolean;
}

const HELP = `
With --start, the realm ends when those components have finished, and the run fails if
one of them did. Without it, the run returns once nothing is running, and fails if the
root or one of its eager children did. A server that you named, or that started with the
root, does not finish: Ctrl-C ends it.

Examples:
  zirconia run echo-realm/meta/echo_realm.cml --start echo_client
  zirconia run hello/meta/hello.cml --config greeting=Hello --storage .storage
  zirconia run fuchsia-pkg://fuchsia.com/echo-realm#meta/echo_realm.cm --package-path examples --shell`;

export function runCommand(): Command {
  const command = new Command("run")
    .description("run a realm of components")
    .argument("<url>", ROOT_HELP)
    .option("--start <moniker>", 'run this component to its end; "." is the root (repeatable)', collect)
    .option("--shell", "read commands (list, start, stop, destroy, ls) from standard input");
  return addRunOptions(command).addHelpText("after", HELP).action(run);
}

async function run(url: string, flags: Flags): Promise<void> {
  await traceRun(flags);
  const { Realm } = await import("../../component/index.js");
  const { reportFailed, runToEnd, runUntilDone, superviseRealm } = await import("../realms/session.js");
  const shell = flags.shell ? new (await import("../realms/shell.js")).Shell() : undefined;
  const realm = await Realm.create(url, await runOptions(flags, ".", shell?.aside.bind(shell)));
  await superviseRealm(realm, flags, async (session) => {
    // A wrong moniker is found before anything runs.
    const monikers = (flags.start ?? []).map((moniker) => realm.list(moniker)[0]?.moniker ?? moniker);
    // Nothing is awaited between the root's start and theirs, or an eager one could finish first and run twice.
    const start = (moniker: string): Promise<void> => realm.start(moniker).catch(() => reportFailed(moniker));
    const root = start(".");
    if (realm.list()[0]?.lastExit) {
      await root;
    } else if (shell) {
      await Promise.all(monikers.map(start));
      await shell.run(realm, session.interrupted);
    } else if (monikers.length > 0) {
      await runToEnd(realm, monikers, session);
    } else {
      await runUntilDone(realm, session);
    }
  });
}
