import { Command, type ParseOptionsResult } from "commander";
import { readText } from "../../files/index.js";
import { UsageError } from "../errors.js";
import type { CompileOptions } from "../libraries/compile-library.js";
import { addReportOptions, addSourceOptions } from "../libraries/options.js";

const NOTES = `
Give --files once for each library, dependencies first; the IR describes the
last. Library zx is built in. Without --json, the library is only checked.
An argument @FILE stands for the words in that file. --available,
--experimental and --dialect can be repeated.

Examples:
  zirconia compile --json echo.json --files echo.fidl
  zirconia compile --json app.json --available fuchsia:HEAD \\
      --files base/*.fidl --files app/*.fidl`;

/** Adds two habits of fidlc that Commander lacks: response files, and a repeated option whose groups stay apart. */
class FidlcCommand extends Command {
  override parseOptions(args: string[]): ParseOptionsResult {
    const groups: string[][] = [];
    const rest: string[] = [];
    let group: string[] | undefined;
    for (const arg of args.flatMap(expand)) {
      if (arg === "--files" || arg.startsWith("--files=")) {
        group = arg === "--files" ? [] : [arg.slice("--files=".length)];
        groups.push(group);
      } else {
        if (arg.startsWith("-")) group = undefined;
        (group ?? rest).push(arg);
      }
    }
    // Build systems write an empty group for a library without sources.
    const libraries = groups.filter((files) => files.length > 0);
    if (libraries.length > 0) this.setOptionValue("files", libraries);
    return super.parseOptions(rest);
  }
}

function expand(arg: string): string[] {
  if (!arg.startsWith("@")) return [arg];
  const words = readText(arg.slice(1)).match(/\S+/g) ?? [];
  const nested = words.find((word) => word.startsWith("@"));
  if (nested) throw new UsageError(`${arg.slice(1)}: a response file cannot name another, as it does with ${nested}`);
  return words;
}

/** `zirconia compile`: FIDL to JSON IR, with the flags of fidlc. */
export function compileCommand(): Command {
  const command = new FidlcCommand("compile")
    .description("compile a FIDL library to JSON IR, with the flags of Fuchsia's fidlc")
    .requiredOption("--files <files...>", "the .fidl files of one library")
    .option("--json <path>", 'write the IR to this file, or to standard output for "-"')
    .option("--name <library>", "fail unless the last library has this name")
    .option("--versioned <platform[:version]>", "fail unless it belongs to this platform, from this version on")
    .option("--depfile <path>", "write a Make rule with the files that the IR depends on");
  return addReportOptions(addSourceOptions(command))
    .addHelpText("after", NOTES)
    .action(async (options: CompileOptions) => {
      const { compileLibrary } = await import("../libraries/compile-library.js");
      process.exitCode = compileLibrary(options);
    });
}
