import { Command, Option } from "commander";
import { UsageError } from "../errors.js";
import type { ModuleOptions } from "../libraries/modules.js";
import { addReportOptions, addSourceOptions, languageOption } from "../libraries/options.js";
import { print, printNote } from "../output.js";

const NOTES = `
Folders are searched at any depth, and the order of libraries is worked out.
Library zx is built in. Each platform is at HEAD unless --available says
otherwise. --available, --experimental and --dialect can be repeated.

Examples:
  zirconia gen fidl --out gen
  zirconia gen fidl --out gen --language cjs
  zirconia gen fidl sdk/fuchsia.io sdk/fuchsia.unknown --out gen --watch
  zirconia gen fidl old --out gen --dialect my.old.library=2022`;

/** `zirconia gen`: FIDL to TypeScript or JavaScript. */
export function genCommand(): Command {
  const extension = new Option(
    "--import-extension <extension>",
    "how TypeScript modules import one another (default: .js)",
  );
  const command = new Command("gen")
    .description("generate a TypeScript or JavaScript module for each FIDL library")
    .argument("<paths...>", ".fidl files, JSON IR files, or folders of them")
    .requiredOption("-o, --out <dir>", "the folder to write the modules to");
  addSourceOptions(command)
    .addOption(languageOption())
    .addOption(extension.choices([".js", ".ts", "none"]))
    .option("--check", "write nothing, and fail if a module is missing or out of date")
    .addOption(new Option("-w, --watch", "generate again whenever an input changes").conflicts("check"));
  return addReportOptions(command).addHelpText("after", NOTES).action(gen);
}

async function gen(inputs: string[], options: ModuleOptions & { watch?: boolean }): Promise<void> {
  if (options.out === "") throw new UsageError('--out is empty; write "." for the current folder');
  const { updateModules } = await import("../libraries/modules.js");
  const { report } = await import("../libraries/diagnostics.js");
  const { notesOnOutFolder } = await import("../libraries/out-folder.js");
  const update = (): void => {
    const { paths, written, missingImports, diagnostics } = updateModules(inputs, options);
    process.exitCode = report(diagnostics, options);
    if (options.format === "json") return;
    if (paths && process.exitCode === 0) print(summary(written, paths.length, options));
    if (written > 0) for (const note of notesOnOutFolder(options, missingImports)) printNote(`note: ${note}`);
    if (options.watch) print("Watching for changes.");
  };
  if (!options.watch) return update();
  const { watchInputs } = await import("../libraries/watch.js");
  watchInputs(inputs, update);
}

function summary(written: number, total: number, { out, language = "ts" }: ModuleOptions): string {
  const noun = language === "ts" ? "module" : "file";
  const counted = (count: number): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
  if (written === 0) return `${out} is up to date (${counted(total)}).`;
  return `Wrote ${counted(written)} to ${out}${written < total ? ` (${total - written} unchanged)` : ""}.`;
}
