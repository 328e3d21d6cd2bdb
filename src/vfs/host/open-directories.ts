// Node cannot open a file relative to a descriptor, so a connection to a directory has to remember a host path. This
// file keeps those paths true: they follow our own renames, and are checked before each use against the host's.
import { type BigIntStats, realpathSync, statSync } from "node:fs";
import { basename, dirname } from "node:path";
import { Status, ZxError } from "../../channel/index.js";
import { notifyWatchers, type WatcherSet } from "../../svc/index.js";
import { isAtOrBelow, statEntry } from "./lookup.js";

/** A host directory that clients are connected to. */
export class OpenDirectory {
  readonly watchers: WatcherSet = new Set();
  /** The path without symbolic links, or undefined once the directory has been removed. */
  path: string | undefined;
  /** The number of its connections and watchers. */
  users = 0;
  private readonly inode: bigint;

  constructor(path: string, inode: bigint) {
    this.path = path;
    this.inode = inode;
  }

  /** Undefined if the directory was removed, or if the host has put something else at its path. */
  find(): { path: string; stats: BigIntStats } | undefined {
    const { path } = this;
    if (path === undefined) return undefined;
    const stats = statEntry(path);
    const isSame = stats?.isDirectory() === true && stats.ino === this.inode && realpathSync.native(path) === path;
    return isSame ? { path, stats } : undefined;
  }

  /** Like `find`, but throws if the directory is gone. */
  locate(): { path: string; stats: BigIntStats } {
    const found = this.find();
    if (found === undefined) throw new ZxError(Status.NOT_FOUND, "the directory has been removed");
    return found;
  }
}

/** The directories of one served tree that are in use, by host path. */
export class OpenDirectories {
  private readonly byPath = new Map<string, OpenDirectory>();

  /** The directory at a host path. Unless it is retained before anything else happens, it is not kept up to date. */
  get(hostPath: string): OpenDirectory {
    const path = realpathSync.native(hostPath);
    const known = this.byPath.get(path);
    if (known?.find() !== undefined) return known;
    this.forget(path);
    const stats = statSync(path, { bigint: true });
    if (!stats.isDirectory()) throw new ZxError(Status.NOT_DIR, "the host's path is not a folder");
    return new OpenDirectory(path, stats.ino);
  }

  /** Keeps track of a directory until the returned function is called. */
  retain(directory: OpenDirectory): () => void {
    if (directory.users++ === 0 && directory.path !== undefined) this.byPath.set(directory.path, directory);
    return () => {
      if (--directory.users === 0 && directory.path !== undefined) this.byPath.delete(directory.path);
    };
  }

  /** Tells the watchers of the parent that an entry has appeared at `path`. */
  added(path: string): void {
    notifyWatchers(this.byPath.get(dirname(path))?.watchers, { kind: "added", name: basename(path) });
  }

  /** Records that the entry at `path` has been unlinked or replaced. */
  removed(path: string): void {
    this.forget(path);
    notifyWatchers(this.byPath.get(dirname(path))?.watchers, { kind: "removed", name: basename(path) });
  }

  /** Makes the connections to a renamed directory, and to those below it, follow it. */
  moved(from: string, to: string): void {
    for (const [path, directory] of [...this.byPath]) {
      if (!isAtOrBelow(path, from)) continue;
      this.byPath.delete(path);
      directory.path = to + path.slice(from.length);
      this.forget(directory.path);
      this.byPath.set(directory.path, directory);
    }
  }

  private forget(path: string): void {
    const directory = this.byPath.get(path);
    if (directory === undefined) return;
    this.byPath.delete(path);
    directory.path = undefined;
    notifyWatchers(directory.watchers, { kind: "deleted", name: "." });
  }
}
