import type { Command } from "commander";
import { compileCommand } from "./compile.js";
import { decodeCommand } from "./decode.js";
import { encodeCommand } from "./encode.js";
import { genCommand } from "./gen.js";
import { initCommand } from "./init.js";
import { launchCommand } from "./launch.js";
import { routesCommand } from "./routes.js";
import { runCommand } from "./run.js";
import { stringsCommand } from "./strings.js";

/**
 * The commands, in the order that --help lists them. All of these files load on every run, so each one
 * imports its heavy code inside its action, with `await import()`.
 */
export const COMMANDS: readonly (() => Command)[] = [
  initCommand,
  genCommand,
  compileCommand,
  runCommand,
  routesCommand,
  launchCommand,
  decodeCommand,
  encodeCommand,
  stringsCommand,
];
