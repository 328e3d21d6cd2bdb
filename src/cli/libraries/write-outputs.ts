import type { Diagnostic } from "../../compiler/index.js";
import { isCurrent, isForeign, type OutputFile, writeFiles } from "../../files/index.js";
import { createDiagnostic } from "./diagnostics.js";
import type { ReportOptions } from "./options.js";

/** Writes a command's files and counts those that changed. Under --werror, someone else's file in the way stops it. */
export function writeOutputs(files: readonly OutputFile[], options: ReportOptions, diagnostics: Diagnostic[]): number {
  const warn = (file: string, message: string): void => {
    diagnostics.push(createDiagnostic("fileSetAside", message, { file }));
  };
  const inTheWay = options.werror ? files.filter((file) => isForeign(file) && !isCurrent(file)) : [];
  for (const { path } of inTheWay)
    warn(path, "a file that this command did not write has this name; move it out of the way");
  return inTheWay.length > 0 ? 0 : writeFiles(files, { warn }).length;
}
