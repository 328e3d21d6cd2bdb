import { accessSync, constants, lstatSync, mkdirSync, realpathSync, renameSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Loop } from "../../async-loop/index.js";
import { Status, ZxError } from "../../channel/index.js";
import { type OpenRequest, refuseFor } from "../../svc/index.js";
import { quote } from "../../text/index.js";
import { HostFolder, isAtOrBelow, onHost } from "../../vfs/index.js";
import { capabilityFolder, componentFolder, FORMAT_FOLDER, PENDING_FOLDER } from "./layout.js";
import { newTemporaryName, removeLeftovers, removeOrWarn } from "./leftovers.js";

/** A pending file that has not changed for an hour has no writer, even if we cannot ask after its process. */
const MAX_PENDING_AGE_MS = 3_600_000;

/** One component's share of one storage capability. */
export interface StorageId {
  /** The component that uses the storage. */
  readonly moniker: string;
  /** The component that declares the capability, or undefined if the host offers it. */
  readonly provider: string | undefined;
  /** The capability's name where it is declared. */
  readonly name: string;
}

export interface StorageOptions {
  /** The host folder that keeps the storage. Without one, storage lasts until `close`. */
  readonly directory?: string | undefined;
  readonly loop: Loop;
}

/** The temporary folders of realms that have not been closed. */
const temporaryFolders = new Set<string>();

function removeTemporaryFolders(): void {
  for (const folder of temporaryFolders) removeOrWarn(folder);
}

/** The storage of a realm: a host folder for each component and capability. */
export class Storage {
  private readonly loop: Loop;
  /** The folder that holds the components' folders. A temporary one is made on first use. */
  private root: string | undefined;
  /** By moniker, and then by the name of the capability's folder. */
  private readonly folders = new Map<string, Map<string, HostFolder>>();
  private isClosed = false;

  /** Throws if `directory` cannot be made or written. */
  constructor({ directory, loop }: StorageOptions) {
    this.loop = loop;
    if (directory !== undefined) this.root = prepareKeptFolder(directory);
  }

  /** Opens a path in a component's storage. It takes over the request's channel. */
  open(id: StorageId, request: OpenRequest): void {
    try {
      if (this.isClosed) throw new ZxError(Status.BAD_STATE, "the realm's storage has been closed");
      onHost(() => this.folderOf(id)).open(request);
    } catch (error) {
      refuseFor(request.channel, error);
    }
  }

  /** Whether a host path without symbolic links is part of the storage, which may lie inside a package. */
  contains(path: string): boolean {
    return this.root !== undefined && isAtOrBelow(path, this.root);
  }

  /** Deletes all storage of one component, and closes the connections to it. Throws if the host refuses. */
  destroy(moniker: string): void {
    this.release(moniker);
    const { root } = this;
    if (root === undefined) return;
    onHost(() => {
      const folder = join(root, componentFolder(moniker));
      if (lstatSync(folder, { throwIfNoEntry: false }) === undefined) return;
      // Moved away first, so that a kill cannot leave a part of it to the next component of this name.
      const doomed = newPendingPath(root);
      renameSync(folder, doomed);
      removeOrWarn(doomed);
    });
  }

  /** Closes every connection, and deletes the storage if it is temporary. */
  close(): void {
    this.isClosed = true;
    for (const moniker of [...this.folders.keys()]) this.release(moniker);
    if (this.root === undefined || !temporaryFolders.delete(this.root)) return;
    removeOrWarn(this.root);
    if (temporaryFolders.size === 0) process.off("exit", removeTemporaryFolders);
  }

  private release(moniker: string): void {
    for (const folder of this.folders.get(moniker)?.values() ?? []) folder.release();
    this.folders.delete(moniker);
  }

  private folderOf({ moniker, provider, name }: StorageId): HostFolder {
    this.root ??= makeTemporaryFolder();
    const { root, loop } = this;
    const key = capabilityFolder(provider, name);
    // Checked for every request, as the host may have removed or replaced either folder.
    const path = ensureFolder(join(ensureFolder(join(root, componentFolder(moniker))), key));
    const folders = this.folders.get(moniker) ?? new Map<string, HostFolder>();
    const options = { loop, isTemporary: temporaryFolders.has(root), newPendingPath: () => newPendingPath(root) };
    const folder = folders.get(key) ?? new HostFolder(path, options);
    this.folders.set(moniker, folders.set(key, folder));
    return folder;
  }
}

/** Makes a folder if it is missing. A symbolic link is refused, because it could lead to another component's folder. */
function ensureFolder(path: string): string {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (stats === undefined) mkdirSync(path, { recursive: true });
  else if (!stats.isDirectory())
    throw new ZxError(Status.ACCESS_DENIED, `${quote(path)} is a link or a file, not a folder`);
  return path;
}

function newPendingPath(root: string): string {
  return join(ensureFolder(join(root, PENDING_FOLDER)), newTemporaryName());
}

function prepareKeptFolder(directory: string): string {
  if (typeof directory !== "string" || directory === "") {
    throw new ZxError(Status.INVALID_ARGS, "the folder for storage must be given as a path that is not empty");
  }
  const root = resolve(directory, FORMAT_FOLDER);
  try {
    return onHost(() => {
      const pending = ensureFolder(join(root, PENDING_FOLDER));
      accessSync(root, constants.W_OK);
      removeLeftovers(pending, MAX_PENDING_AGE_MS);
      return realpathSync.native(root);
    });
  } catch (error) {
    if (!(error instanceof ZxError)) throw error;
    throw new ZxError(error.status, `cannot keep storage in ${quote(directory)}: ${error.summary}`);
  }
}

function makeTemporaryFolder(): string {
  removeLeftovers(tmpdir());
  const folder = join(realpathSync.native(tmpdir()), newTemporaryName());
  mkdirSync(folder, { mode: 0o700 });
  if (temporaryFolders.size === 0) process.on("exit", removeTemporaryFolders);
  temporaryFolders.add(folder);
  return folder;
}
