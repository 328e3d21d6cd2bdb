import { type Diagnostic, formatDiagnostic, type Place } from "../../compiler/index.js";
import { FileError } from "../../files/index.js";
import { IrError } from "../../ir/index.js";
import { printableLines } from "../../text/index.js";
import { EXIT_FAILURE, EXIT_USAGE } from "../errors.js";
import { usesColor } from "../output.js";
import type { ReportOptions } from "./options.js";

/** What the commands find wrong, beyond what the compiler does. docs/commands.md lists these too. */
const KINDS = {
  badFile: ["zr-0101", "error"],
  badIr: ["zr-0102", "error"],
  noInput: ["zr-0103", "error"],
  importCycle: ["zr-0104", "error"],
  givenTwice: ["zr-0105", "error"],
  needsSources: ["zr-0106", "error"],
  unknownDialectLibrary: ["zr-0107", "error"],
  wrongVersioning: ["zr-0108", "error"],
  cannotGenerate: ["zr-0109", "error"],
  staleModule: ["zr-0110", "error"],
  unusedSelection: ["zr-0111", "warning"],
  fileSetAside: ["zr-0112", "warning"],
} as const;

/** A bad --available, --experimental or --dialect. */
const USAGE_IDS = ["zr-0002", "zr-0003", KINDS.unknownDialectLibrary[0]];

export function createDiagnostic(kind: keyof typeof KINDS, message: string, place: Partial<Place> = {}): Diagnostic {
  const [id, severity] = KINDS[kind];
  const { file = "", line = 0, column = 0, length = 0 } = place;
  return { id, severity, message, file, line, column, length };
}

/** Runs `action`. If a file or IR is bad, adds that to `diagnostics` and gives undefined. */
export function collect<T>(diagnostics: Diagnostic[], action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof FileError || error instanceof IrError)) throw error;
    const [kind, file, detail] =
      error instanceof FileError
        ? (["badFile", error.path, error.reason] as const)
        : (["badIr", error.file, error.detail] as const);
    diagnostics.push(createDiagnostic(kind, detail, { file, line: error.line ?? 0, column: error.column ?? 0 }));
    return undefined;
  }
}

/** Whether the diagnostics forbid output. */
export function fails(diagnostics: readonly Diagnostic[], { werror = false }: ReportOptions = {}): boolean {
  return diagnostics.some(({ severity }) => werror || severity === "error");
}

/** Prints diagnostics, and gives the exit code that they call for. */
export function report(
  diagnostics: readonly Diagnostic[],
  options: ReportOptions = {},
  jsonStream: NodeJS.WriteStream = process.stdout,
): number {
  const shown = diagnostics.map((diagnostic): Diagnostic => {
    return { ...diagnostic, severity: options.werror ? "error" : diagnostic.severity, message: withFlag(diagnostic) };
  });
  if (options.format === "json") jsonStream.write(`${printableLines(JSON.stringify(shown))}\n`);
  else for (const diagnostic of shown) process.stderr.write(`${asText(diagnostic)}\n`);
  if (shown.some(({ id }) => USAGE_IDS.includes(id))) return EXIT_USAGE;
  return fails(shown) ? EXIT_FAILURE : 0;
}

/** The compiler names the experiment that it wants; here the way to turn one on is a flag. */
function withFlag({ message }: Diagnostic): string {
  return message.replace(/\b[Tt]he experiment (?=[a-z]+_)/, "--experimental ");
}

function asText(diagnostic: Diagnostic): string {
  const { file, line, message } = diagnostic;
  const placed = file !== "" && line === 0 ? { ...diagnostic, message: `${file}: ${message}` } : diagnostic;
  return formatDiagnostic(placed, { color: usesColor(process.stderr) });
}
