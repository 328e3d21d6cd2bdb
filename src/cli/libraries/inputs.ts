import { existsSync, realpathSync, statSync } from "node:fs";
import { type Diagnostic, limits, type SourceFile } from "../../compiler/index.js";
import { FileError, findFiles, readBytes, readText } from "../../files/index.js";
import { type Library, looksLikeIr, readIr } from "../../ir/index.js";
import { collect, createDiagnostic } from "./diagnostics.js";

const SOURCE_LIMIT = { maxBytes: limits.fileLength };
const IR_LIMIT = { maxBytes: 64 * 1024 * 1024 };

export interface IrFile {
  readonly path: string;
  readonly library: Library;
  /** Whether it was named on the command line, as against found in a folder. */
  readonly named: boolean;
}

export interface Inputs {
  readonly sources: SourceFile[];
  readonly irFiles: IrFile[];
}

/** Whether a file in a folder may be an input. */
export function isInputName(name: string): boolean {
  return /\.(fidl|json)$/i.test(name);
}

/** The same for all paths that lead to one file. */
export function identityOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : path;
}

export function readSource(path: string): SourceFile {
  return { name: path, text: readText(path, SOURCE_LIMIT) };
}

/** Reads the .fidl files and JSON IR that `paths` name or hold, each file once. */
export function readInputs(paths: readonly string[], diagnostics: Diagnostic[]): Inputs {
  const inputs: Inputs = { sources: [], irFiles: [] };
  const seen = new Set<string>();
  for (const given of paths) {
    const named = !(existsSync(given) && statSync(given).isDirectory());
    for (const path of named ? [given] : inputsBelow(given, diagnostics)) {
      const real = identityOf(path);
      if (seen.has(real)) continue;
      seen.add(real);
      collect(diagnostics, () => {
        if (isJson(path)) inputs.irFiles.push({ path, library: readIr(readText(path, IR_LIMIT), path), named });
        else inputs.sources.push(readSource(path));
      });
    }
  }
  return inputs;
}

function isJson(path: string): boolean {
  return /\.json$/i.test(path);
}

function inputsBelow(folder: string, diagnostics: Diagnostic[]): string[] {
  const candidates = collect(diagnostics, () => findFiles(folder, isInputName));
  const found = candidates?.filter((path) => !isJson(path) || holdsIr(path));
  if (found?.length === 0) {
    diagnostics.push(createDiagnostic("noInput", "this folder holds no .fidl files and no JSON IR", { file: folder }));
  }
  return found ?? [];
}

/** Whether a .json file in a folder is IR. Other JSON is skipped, even if it cannot be read. */
function holdsIr(path: string): boolean {
  if (/\.fidl\.json$/i.test(path)) return true;
  try {
    // The test looks only at ASCII, which reads the same in UTF-8 and UTF-16 once the other bytes are dropped.
    const bytes = Buffer.from(readBytes(path, IR_LIMIT).filter((byte) => byte > 0 && byte < 0x80));
    return looksLikeIr(bytes.toString("ascii"));
  } catch (error) {
    if (error instanceof FileError) return false;
    throw error;
  }
}
