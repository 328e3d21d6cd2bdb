// A host folder, served over fuchsia.io. Every call to the host is synchronous: blocking clients on this thread can be
// answered, and no other component's request can come between the check of a path and its use.
import { isUtf8 } from "node:buffer";
import { type Dirent, mkdirSync, readdirSync, realpathSync, utimesSync } from "node:fs";
import type { Loop } from "../../async-loop/index.js";
import { Status, ZxError } from "../../channel/index.js";
import {
  authorize,
  ConnectionSet,
  checkExisting,
  checkFlags,
  checkKind,
  type DirectoryEntry,
  EXECUTE_RIGHTS,
  hasAll,
  hasAny,
  type Leaf,
  mayCreate,
  type OpenRequest,
  quotePath,
  READ_RIGHTS,
  refuseFor,
  type ServedDirectory,
  serveDirectory,
  splitPath,
  WRITE_RIGHTS,
} from "../../svc/index.js";
import { isPendingName } from "../common/pending-name.js";
import { Flags } from "../gen/fuchsia.io.js";
import { serveFile } from "./file-connection.js";
import { attributesFrom, checkSettable, timesAfter } from "./host-attributes.js";
import { onHost } from "./host-errors.js";
import { HostFile, type HostFileOptions } from "./host-file.js";
import { followEntry, followFolders } from "./lookup.js";
import { OpenDirectories, type OpenDirectory } from "./open-directories.js";
import { PendingFiles } from "./pending-files.js";
import { TreeEditor } from "./tree-editor.js";

export interface HostFolderOptions {
  readonly loop: Loop;
  /**
   * Makes the folder writable. It returns a new host path, outside the folder but on the same file system, at which a
   * file can lie until `writeFile` has filled it.
   */
  readonly newPendingPath?: () => string;
  /** Set if the folder need not survive a power cut. Sync then does not wait for the disk, which takes milliseconds. */
  readonly isTemporary?: boolean;
  /** Whether a host path below the folder is closed to clients. The path has no symbolic links. */
  readonly isPrivate?: (path: string) => boolean;
}

/** A host folder as a directory entry. It is read-only, with the rights `rx*`, unless it is made writable (`rw*`). */
export class HostFolder implements Leaf {
  readonly kind = "directory";
  private readonly root: string;
  private readonly rights: bigint;
  private readonly options: HostFolderOptions;
  private readonly connections: ConnectionSet;
  private readonly directories = new OpenDirectories();
  private readonly pending: PendingFiles | undefined;
  private readonly editor: TreeEditor;

  /** Nothing on the host is touched until the first request. */
  constructor(root: string, options: HostFolderOptions) {
    const { loop, newPendingPath } = options;
    this.root = root;
    this.options = options;
    this.rights = READ_RIGHTS | (newPendingPath === undefined ? EXECUTE_RIGHTS : WRITE_RIGHTS);
    this.connections = new ConnectionSet(loop);
    this.pending = newPendingPath && new PendingFiles(newPendingPath);
    this.editor = new TreeEditor(this.directories, this.pending);
  }

  open(request: OpenRequest): undefined {
    this.attempt(request, () => {
      const authorized = authorize(request, this.rights);
      this.openBelow(this.directories.get(this.root), authorized);
    });
  }

  /** Closes every connection, and with them the host's files. */
  release(): void {
    this.connections.close();
  }

  private attempt({ channel }: OpenRequest, open: () => void): undefined {
    try {
      onHost(open);
    } catch (error) {
      refuseFor(channel, error);
    }
  }

  private openBelow(start: OpenDirectory, request: OpenRequest): void {
    checkFlags(request);
    const names = splitPath(request.path);
    const name = names.pop();
    if (name === undefined) {
      checkExisting("directory", request);
      serveDirectory(this.connections, this.served(start), request);
      return;
    }
    const parent = followFolders(start.locate().path, names);
    const { path, stats } = followEntry(parent, name);
    if (this.options.isPrivate?.(realpathSync.native(stats === undefined ? parent : path))) {
      throw new ZxError(Status.ACCESS_DENIED, `${quotePath(request.path)} is private to other components`);
    }
    if (stats === undefined) {
      if (!mayCreate(request.flags)) throw new ZxError(Status.NOT_FOUND, `there is no entry ${quotePath(name)}`);
      checkSettable(request.options?.createAttributes ?? {});
      if (hasAny(request.flags, Flags.PROTOCOL_DIRECTORY)) this.createDirectory(path, request);
      else this.createFile({ parent, name, path }, request);
    } else if (stats.isDirectory()) {
      checkExisting("directory", request);
      serveDirectory(this.connections, this.served(this.directories.get(path)), request);
    } else if (stats.isFile()) {
      checkExisting("file", request);
      this.serveHostFile(new HostFile(path, this.fileOptions(request, false)), request, false);
    } else {
      throw new ZxError(Status.NOT_SUPPORTED, `${quotePath(name)} is a pipe, socket or device of the host`);
    }
  }

  private createDirectory(path: string, request: OpenRequest): void {
    checkKind("directory", request);
    mkdirSync(path);
    this.directories.added(path);
    const directory = this.served(this.directories.get(path));
    if (request.options?.createAttributes) directory.updateAttributes?.(request.options.createAttributes);
    serveDirectory(this.connections, directory, request);
  }

  private createFile(
    { parent, name, path }: { parent: string; name: string; path: string },
    request: OpenRequest,
  ): void {
    checkKind("file", request);
    const options = this.fileOptions(request, true);
    const isPending = isPendingName(name) && hasAll(request.flags, Flags.FLAG_MUST_CREATE);
    const pendingFile = isPending ? this.pending?.create(this.directories.get(parent), name, options) : undefined;
    const file = pendingFile ?? new HostFile(path, options);
    if (pendingFile === undefined) this.directories.added(path);
    this.serveHostFile(file, request, true);
  }

  private fileOptions({ flags }: OpenRequest, create: boolean): HostFileOptions {
    return {
      rights: this.rights,
      write: hasAny(flags, Flags.PERM_WRITE_BYTES),
      create,
      flush: !this.options.isTemporary,
    };
  }

  private serveHostFile(file: HostFile, request: OpenRequest, isNew: boolean): void {
    // Held meanwhile, so that the descriptor is closed if a step throws.
    const release = file.retain();
    try {
      if (isNew && request.options?.createAttributes) file.updateAttributes(request.options.createAttributes);
      if (!isNew && hasAny(request.flags, Flags.FILE_TRUNCATE)) file.resize(0n);
      serveFile(this.connections, file, request);
    } finally {
      release();
    }
  }

  private served(directory: OpenDirectory): ServedDirectory {
    return {
      kind: "directory",
      watchers: directory.watchers,
      retain: () => this.directories.retain(directory),
      open: (request) => this.attempt(request, () => this.openBelow(directory, request)),
      entries: () => onHost(() => entriesAt(directory.find()?.path)),
      editor: (rights) => this.editor.editorFor({ directory, rights }),
      attributes: () => onHost(() => attributesFrom(directory.locate().stats, this.rights)),
      updateAttributes: (changes) =>
        onHost(() => {
          const { path, stats } = directory.locate();
          utimesSync(path, ...timesAfter(changes, stats));
        }),
      // Each change was handed to the host before its reply was sent.
      sync: () => {},
    };
  }
}

/** A directory that has been removed has no path and no entries. Names that are not UTF-8 cannot be sent. */
function entriesAt(path: string | undefined): DirectoryEntry[] {
  if (path === undefined) return [];
  const entries = readdirSync(path, { withFileTypes: true, encoding: "buffer" }) as unknown as Dirent<Buffer>[];
  return entries
    .filter(({ name }) => name.length <= 255 && isUtf8(name))
    .map((entry) => ({
      name: entry.name.toString(),
      kind: entry.isDirectory() ? "directory" : entry.isFile() ? "file" : "other",
    }));
}
