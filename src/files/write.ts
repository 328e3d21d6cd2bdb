// The one writer of all commands.

import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { printable } from "../text/index.js";
import { decodeText } from "./decode-text.js";
import { attempt, FileError } from "./file-error.js";
import { withSignalsDeferred } from "./signals.js";
import { removeAbandoned, temporaryPath } from "./temporary.js";

/** A larger file is not read, and counts as someone else's. */
const MAX_OUTPUT_BYTES = 512 * 1024 * 1024;

export interface OutputFile {
  readonly path: string;
  readonly content: string | Uint8Array;
  /** Whether the bytes that are at `path` already are an earlier output of this kind, of any release. By default none are. */
  readonly isOurs?: (existing: Buffer) => boolean;
}

export interface WriteOptions {
  /** Told of each file that was not ours, and so was moved aside. By default a warning goes to standard error. */
  readonly warn?: (path: string, message: string) => void;
}

interface StagedFile {
  readonly path: string;
  /** `path` with its symbolic links resolved. */
  readonly target: string;
  readonly temporary: string;
  /** A temporary copy of the file that is being replaced. */
  readonly backup?: string;
  /** Where the backup stays for good, if the file was not ours. */
  readonly keptAs?: string | undefined;
}

type Undo = () => void;

/**
 * Writes every file, making folders as needed, or throws a {@link FileError} and leaves the disk as it was. Ctrl-C takes
 * effect once that is done. A file that is current is not touched, and one that is not ours is kept as NAME.bak.
 * Returns the paths that it wrote.
 */
export function writeFiles(files: readonly OutputFile[], { warn = printWarning }: WriteOptions = {}): string[] {
  const targets = resolveTargets(files);
  for (const folder of new Set([...targets.keys()].map(dirname))) removeAbandoned(folder);
  const changed = [...targets].filter(([, file]) => !isCurrent(file));
  if (changed.length === 0) return [];
  return withSignalsDeferred(() => {
    const undo: Undo[] = [];
    let staged: StagedFile[];
    try {
      staged = changed.map(([target, file]) => attempt("write", file.path, () => stage(file, target, targets, undo)));
      for (const file of staged) attempt("write", file.path, () => commit(file, undo));
    } catch (error) {
      rollBack(undo);
      throw error;
    }
    for (const { path, backup, keptAs } of staged) {
      if (keptAs) warn(path, `a file that this command did not write has this name; it is kept as ${keptAs}`);
      else if (backup) fs.rmSync(backup, { force: true });
    }
    return staged.map(({ path }) => path);
  });
}

/** Whether the file on disk has this content. Text is decoded first, so that a checkout with CRLF counts. */
export function isCurrent({ path, content }: OutputFile): boolean {
  const existing = readExisting(path);
  if (existing === undefined) return false;
  if (existing.equals(typeof content === "string" ? Buffer.from(content) : content)) return true;
  return typeof content === "string" && textOf(existing) === content;
}

/** Whether writing would move someone else's file aside. An empty file, such as `mktemp` makes, has nothing to lose. */
export function isForeign(file: OutputFile): boolean {
  if (!fs.existsSync(file.path)) return false;
  const existing = readExisting(file.path);
  return existing === undefined || (existing.length > 0 && !file.isOurs?.(existing));
}

/** Makes an `isOurs` from a test of the decoded text, whose lines end in "\n". */
export function textMatching(test: RegExp | ((text: string) => boolean)): (existing: Buffer) => boolean {
  return (existing) => {
    const text = textOf(existing);
    return text !== undefined && (test instanceof RegExp ? test.test(text) : test(text));
  };
}

function readExisting(path: string): Buffer | undefined {
  return attempt("read", path, () => {
    const stats = fs.existsSync(path) ? fs.statSync(path) : undefined;
    return stats?.isFile() && stats.size < MAX_OUTPUT_BYTES ? fs.readFileSync(path) : undefined;
  });
}

function textOf(bytes: Buffer): string | undefined {
  try {
    return decodeText(bytes, "");
  } catch (error) {
    if (error instanceof FileError) return undefined;
    throw error;
  }
}

function printWarning(path: string, message: string): void {
  process.stderr.write(`warning: ${printable(`${path}: ${message}`)}\n`);
}

function resolveTargets(files: readonly OutputFile[]): Map<string, OutputFile> {
  const targets = new Map<string, OutputFile>();
  for (const file of files) {
    const target = attempt("write", file.path, () => followLinks(file.path));
    if (targets.has(target)) throw new FileError(file.path, "cannot write: two outputs have this path");
    targets.set(target, file);
  }
  return targets;
}

/** Also follows a link to a file that does not exist yet, which a rename would replace. */
function followLinks(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT" || dirname(path) === path) throw error;
    const folder = followLinks(dirname(path));
    const isLink = fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink ? followLinks(resolve(folder, fs.readlinkSync(path))) : join(folder, basename(path));
  }
}

function stage(file: OutputFile, target: string, targets: ReadonlyMap<string, OutputFile>, undo: Undo[]): StagedFile {
  const { path, content } = file;
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old && !old.isFile()) {
    throw new FileError(path, `cannot write: it is ${old.isDirectory() ? "a folder" : "a pipe or device"}`);
  }
  // Beside the target, because a rename is atomic only within one file system.
  const folder = dirname(target);
  makeFolder(folder, undo);
  const temporary = temporaryPath(folder, "new");
  undo.push(() => fs.rmSync(temporary, { force: true }));
  fs.writeFileSync(temporary, content, { flag: "wx" });
  if (!old) return { path, target, temporary };

  fs.chmodSync(temporary, old.mode);
  const backup = temporaryPath(folder, "old");
  undo.push(() => fs.rmSync(backup, { force: true }));
  fs.copyFileSync(target, backup, fs.constants.COPYFILE_FICLONE);
  fs.utimesSync(backup, old.atime, old.mtime);
  if (!isForeign(file)) return { path, target, temporary, backup };
  return {
    path,
    target,
    temporary,
    backup,
    keptAs: unusedBackupName(fs.lstatSync(path).isFile() ? path : target, targets),
  };
}

function unusedBackupName(path: string, targets: ReadonlyMap<string, OutputFile>): string {
  for (let number = 1; ; number++) {
    const name = `${path}.bak${number === 1 ? "" : number}`;
    if (!fs.lstatSync(name, { throwIfNoEntry: false }) && !targets.has(followLinks(name))) return name;
  }
}

function commit({ target, temporary, backup, keptAs }: StagedFile, undo: Undo[]): void {
  // The user's file gets its lasting name first, so that a kill between the two renames loses nothing.
  if (backup && keptAs) {
    fs.renameSync(backup, keptAs);
    undo.push(() => fs.renameSync(keptAs, target));
  }
  fs.renameSync(temporary, target);
  if (!keptAs) undo.push(() => (backup ? fs.renameSync(backup, target) : fs.rmSync(target)));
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
      // The remaining steps must still run, and the first error is the one to report.
    }
  }
}
