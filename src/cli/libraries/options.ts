// The options of every command that takes FIDL. This file loads on every run, so it imports only types of the compiler.

import { type Command, InvalidArgumentError, Option } from "commander";
import type { Dialect } from "../../compiler/index.js";

/** The key in {@link SourceOptions.dialect} for the libraries that have no entry of their own. */
export const ALL_LIBRARIES = "*";

/** How to compile .fidl files. */
export interface SourceOptions {
  /** By platform. */
  readonly available?: Readonly<Record<string, readonly string[]>>;
  readonly experimental?: readonly string[];
  /** By library. */
  readonly dialect?: Readonly<Record<string, Dialect>>;
}

/** How to report what is wrong with them. */
export interface ReportOptions {
  readonly format?: "text" | "json";
  readonly werror?: boolean;
}

/** Adds the flags of {@link SourceOptions}. */
export function addSourceOptions(command: Command): Command {
  return command
    .option("--available <platform:versions>", "select API levels, as in fuchsia:28 or fuchsia:27,HEAD", addSelection)
    .option("--experimental <name>", "enable one of fidlc's experiments", addExperiment)
    .option("--dialect <[library=]dialect>", '"current" (the default) or "2022", for all libraries or one', addDialect);
}

/** The flag of every command that generates modules. */
export function languageOption(): Option {
  const help = "TypeScript (the default), or JavaScript with declarations: js and mjs are ES modules, cjs is CommonJS";
  return new Option("--language <language>", help).choices(["ts", "js", "mjs", "cjs"]);
}

/** Adds the flags of {@link ReportOptions}. */
export function addReportOptions(command: Command): Command {
  const format = new Option("--format <format>", "print diagnostics as text, or as JSON on standard output");
  return command.addOption(format.choices(["text", "json"])).option("--werror", "treat warnings as errors");
}

function addSelection(text: string, previous: SourceOptions["available"] = {}): SourceOptions["available"] {
  const [, platform, versions] = /^([^:]+):(.+)$/.exec(text) ?? [];
  if (!platform || !versions) throw new InvalidArgumentError("Write PLATFORM:VERSION, as in fuchsia:HEAD.");
  if (Object.hasOwn(previous, platform)) {
    throw new InvalidArgumentError("That platform is selected already; list its versions together, with commas.");
  }
  return { ...previous, [platform]: versions.split(",") };
}

function addExperiment(name: string, previous: readonly string[] = []): string[] {
  return [...previous, name];
}

function addDialect(text: string, previous: SourceOptions["dialect"] = {}): SourceOptions["dialect"] {
  const [, library = ALL_LIBRARIES, dialect] = /^(?:([^=]+)=)?(.*)$/.exec(text) ?? [];
  if (dialect !== "current" && dialect !== "2022") {
    throw new InvalidArgumentError('A dialect is "current" or "2022"; for one library write my.library=2022.');
  }
  if (Object.hasOwn(previous, library) && previous[library] !== dialect) {
    throw new InvalidArgumentError("It contradicts an earlier --dialect.");
  }
  return { ...previous, [library]: dialect };
}
