import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { printableLines } from "../text/index.js";
import { COMMANDS } from "./commands/index.js";
import { EXIT_USAGE, reportError } from "./errors.js";

const NOTES = `
Start with "zirconia init DIR". "zirconia COMMAND --help" has flags and examples.
Exit codes: 0 success, 1 the input or the run failed, 2 wrong usage.`;

/** Runs the command line `args`. A failure is reported on standard error and in `process.exitCode`. */
export async function runProgram(args: readonly string[]): Promise<void> {
  try {
    await createProgram().parseAsync(args, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) reportError(error);
    // Commander has printed its message. It also throws after --help and --version, with code 0.
    else if (error.exitCode !== 0) process.exitCode = EXIT_USAGE;
  }
}

function createProgram(): Command {
  const program = new Command("zirconia")
    .description(
      "Typed calls between modules, threads, Web Workers and processes, with Fuchsia's FIDL, channels and components.",
    )
    .version(packageVersion(), "-V, --version", "print the version")
    .enablePositionalOptions()
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .addHelpText("after", NOTES);
  for (const create of COMMANDS) program.addCommand(create());
  configure(program, program.name());
  return program;
}

function configure(command: Command, invocation: string): void {
  command
    .exitOverride()
    .showHelpAfterError(`Run "${invocation} --help" for usage.`)
    .configureOutput({ outputError: (text, write) => write(printableLines(text)) });
  for (const child of command.commands) configure(child, `${invocation} ${child.name()}`);
}

function packageVersion(): string {
  const manifest: { version: string } = JSON.parse(
    readFileSync(new URL("../../package.json", import.meta.url), "utf8"),
  );
  return manifest.version;
}
