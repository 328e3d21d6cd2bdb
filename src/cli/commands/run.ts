import { Command } from "commander";
import { printNote } from "../output.js";
import { addRunOptions, collect, ROOT_HELP, type RunFlags, realmOptions } from "../realms/options.js";
import { traceRun } from "../realms/trace.js";

interface Flags extends RunFlags {
  readonly start?: string[];
  readonly shell?: boolean;
}

const HELP = `
With --start, the realm ends when those components have finished, and the run fails if
one of them did. A server does not finish. Without it, the realm serves until Ctrl-C.

Examples:
  zirconia run echo-realm/meta/echo_realm.cml --start echo_client
  zirconia run hello/meta/hello.cml --start .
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
  const { holdRealm, runToEnd } = await import("../realms/session.js");
  const shell = flags.shell ? new (await import("../realms/shell.js")).Shell() : undefined;
  const realm = await Realm.create(url, realmOptions(flags, shell?.aside.bind(shell)));
  await holdRealm(realm, flags, async (interrupted) => {
    // A wrong moniker is found before anything runs.
    const monikers = (flags.start ?? []).map((moniker) => realm.list(moniker)[0]?.moniker ?? moniker);
    // Nothing is awaited between the root's start and theirs, or an eager one could finish first and run twice.
    const root = realm.start();
    if (shell) {
      await Promise.all([root, ...monikers.map((moniker) => realm.start(moniker))]);
      await shell.run(realm, interrupted);
    } else if (monikers.length > 0) {
      await Promise.all([root, runToEnd(realm, monikers, interrupted)]);
    } else {
      await root;
      printNote("The realm is running; its children start when connected to, or with --start NAME. Ctrl-C ends it.");
      await interrupted;
    }
  });
}
