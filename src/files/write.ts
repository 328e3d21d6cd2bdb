import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { attempt, FileError } from "./file-error.js";

export interface OutputFile {
  readonly path: string;
  readonly content: string | Uint8Array;
}

interface StagedFile {
  readonly path: string;
  /** `path` with its symbolic links resolved. */
  readonly target: string;
  readonly temporary: string;
  /** A copy of the file that is being replaced. */
  readonly backup: string | undefined;
}

type Undo = () => void;

/** Whether the file on disk already has exactly this content. */
function isCurrent({ path, content }: OutputFile): boolean {
  const bytes = typeof content === "string" ? Buffer.from(content) : content;
  return attempt("read", path, () => {
    const stats = fs.existsSync(path) ? fs.statSync(path) : undefined;
    return stats?.isFile() === true && stats.size === bytes.length && fs.readFileSync(path).equals(bytes);
  });
}

/**
 * Writes every file, making folders as needed, or throws a {@link FileError} and leaves the disk as it was.
 * Files that already have their content are not touched. Returns the paths that it wrote.
 */
export function writeFiles(files: readonly OutputFile[]): string[] {
  refuseDuplicates(files);
  const changed = files.filter((file) => !isCurrent(file));
  const undo: Undo[] = [];
  let staged: StagedFile[];
  try {
    staged = changed.map((file) => attempt("write", file.path, () => stage(file, undo)));
    for (const file of staged) attempt("write", file.path, () => commit(file, undo));
  } catch (error) {
    rollBack(undo);
    throw error;
  }
  for (const { backup } of staged) if (backup) fs.rmSync(backup, { force: true });
  return changed.map((file) => file.path);
}

function refuseDuplicates(files: readonly OutputFile[]): void {
  const seen = new Set<string>();
  for (const { path } of files) {
    if (seen.has(resolve(path))) throw new FileError(path, "cannot write: two outputs have this path");
    seen.add(resolve(path));
  }
}

function stage({ path, content }: OutputFile, undo: Undo[]): StagedFile {
  makeFolder(dirname(resolve(path)), undo);
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old && !old.isFile()) {
    throw new FileError(path, `cannot write: it is ${old.isDirectory() ? "a folder" : "a pipe or device"}`);
  }
  const target = old ? fs.realpathSync(path) : path;
  // Beside the target, because a rename is atomic only within one file system.
  const stem = join(dirname(target), `.zirconia-${randomBytes(6).toString("hex")}`);
  const temporary = `${stem}.new`;
  undo.push(() => fs.rmSync(temporary, { force: true }));
  fs.writeFileSync(temporary, content, { flag: "wx" });
  if (!old) return { path, target, temporary, backup: undefined };

  fs.chmodSync(temporary, old.mode);
  const backup = `${stem}.old`;
  undo.push(() => fs.rmSync(backup, { force: true }));
  fs.copyFileSync(target, backup, fs.constants.COPYFILE_FICLONE);
  fs.utimesSync(backup, old.atime, old.mtime);
  return { path, target, temporary, backup };
}

function commit({ target, temporary, backup }: StagedFile, undo: Undo[]): void {
  fs.renameSync(temporary, target);
  undo.push(() => (backup ? fs.renameSync(backup, target) : fs.rmSync(target)));
}

function makeFolder(folder: string, undo: Undo[]): void {
  if (fs.existsSync(folder) || dirname(folder) === folder) return;
  makeFolder(dirname(folder), undo);
  // `recursive` accepts a folder that another process has just made.
  if (fs.mkdirSync(folder, { recursive: true })) undo.push(() => fs.rmdirSync(folder));
}

function rollBack(undo: Undo[]): void {
  for (const step of undo.reverse()) {
    try {
      step();
    } catch {
      // The remaining steps must still run, and the first failure is the one to report.
    }
  }
}
