// Unlink, GetToken and Rename for a tree of host folders.
import { chmodSync, renameSync, rmdirSync, unlinkSync } from "node:fs";
import { type Handle, Rights, Status, ZxError, ZxEvent } from "../../channel/index.js";
import {
  checkName,
  type DirectoryEditor,
  hasAny,
  quotePath,
  READ_RIGHTS,
  requireRights,
  resultOf,
  statusReplyOf,
  WRITE_RIGHTS,
} from "../../svc/index.js";
import { Flags } from "../gen/fuchsia.io.js";
import { onHost } from "./host-errors.js";
import { entryOf, type HostEntry, statEntry } from "./lookup.js";
import type { OpenDirectories, OpenDirectory } from "./open-directories.js";
import type { PendingFiles } from "./pending-files.js";

const MUST_BE_DIRECTORY = 1n;
const EDIT_RIGHTS = Flags.PERM_ENUMERATE | Flags.PERM_MODIFY_DIRECTORY;

/** A directory, with the rights of one connection to it. */
interface Access {
  readonly directory: OpenDirectory;
  readonly rights: bigint;
}

/** Changes one served tree. Only its own tokens are known to it, so no rename leads into another tree. */
export class TreeEditor {
  private readonly directories: OpenDirectories;
  private readonly pending: PendingFiles | undefined;
  /** By the koid of the token. */
  private readonly tokens = new Map<bigint, Access>();

  constructor(directories: OpenDirectories, pending: PendingFiles | undefined) {
    this.directories = directories;
    this.pending = pending;
  }

  /** The handlers for one connection. */
  editorFor(access: Access): DirectoryEditor {
    let token: ZxEvent | undefined;
    return {
      unlink: ({ name, options: { flags = 0n } }) =>
        resultOf(() => onHost(() => this.unlink(access, name, hasAny(flags, MUST_BE_DIRECTORY)))),
      getToken: () =>
        statusReplyOf<{ token: Handle | null }>({ token: null }, () => {
          requireRights(access.rights, Flags.PERM_MODIFY_DIRECTORY, Status.BAD_HANDLE);
          token ??= ZxEvent.create();
          this.tokens.set(token.koid, access);
          return { token: token.duplicate(Rights.SAME_RIGHTS) };
        }),
      rename: ({ src, dstParentToken, dst }) => {
        const target = this.tokens.get(dstParentToken.koid);
        dstParentToken.close();
        return resultOf(() => onHost(() => this.rename(access, src, target, dst)));
      },
      release: () => {
        if (token === undefined) return;
        this.tokens.delete(token.koid);
        token.close();
      },
    };
  }

  private unlink({ directory, rights }: Access, name: string, mustBeDirectory: boolean): void {
    requireRights(rights, EDIT_RIGHTS);
    if (!resultOf(() => checkName(name, "an entry")).ok) {
      throw new ZxError(Status.BAD_PATH, `${quotePath(name)} is not the name of an entry`);
    }
    const { path, stats, isPending } = this.source(directory, name);
    if (stats?.isDirectory()) rmdirSync(path);
    else if (mustBeDirectory) throw new ZxError(Status.NOT_DIR, `${quotePath(name)} is not a directory`);
    else unlinkSync(path);
    if (isPending) this.pending?.forget(name);
    else this.directories.removed(path);
  }

  private rename(source: Access, sourceName: string, target: Access | undefined, targetName: string): void {
    requireRights(source.rights, EDIT_RIGHTS);
    if (target === undefined) throw new ZxError(Status.NOT_FOUND, "the token names no directory of this tree");
    requireRights(target.rights, EDIT_RIGHTS);
    // Otherwise a client could move a file to where it has more rights over the file.
    if (target.directory !== source.directory) requireRights(source.rights, READ_RIGHTS | WRITE_RIGHTS);
    const to = entryOf(target.directory.locate().path, targetName);
    const from = this.source(source.directory, sourceName);
    if (from.path === to.path) return;
    // Replacing a file's content must not open it to more of the host's users.
    if (from.isPending && to.stats?.isFile()) chmodSync(from.path, Number(to.stats.mode & 0o777n));
    renameSync(from.path, to.path);

    if (to.stats !== undefined) this.directories.removed(to.path);
    if (from.stats?.isDirectory()) this.directories.moved(from.path, to.path);
    if (from.isPending) this.pending?.forget(sourceName);
    else this.directories.removed(from.path);
    this.directories.added(to.path);
  }

  /** The entry that is to be unlinked or renamed. Throws if there is none. */
  private source(directory: OpenDirectory, name: string): HostEntry & { isPending: boolean } {
    const path = this.pending?.pathOf(directory, name);
    const entry = path === undefined ? entryOf(directory.locate().path, name) : { path, stats: statEntry(path) };
    if (entry.stats === undefined) throw new ZxError(Status.NOT_FOUND, `there is no entry ${quotePath(name)}`);
    return { ...entry, isPending: path !== undefined };
  }
}
