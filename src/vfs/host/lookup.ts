// The only code that turns a client's names into host paths. Whatever it returns lies inside the folder it was given.
import { type BigIntStats, lstatSync, realpathSync } from "node:fs";
import { join, sep } from "node:path";
import { Status, ZxError } from "../../channel/index.js";
import { checkName, quotePath } from "../../svc/index.js";

/** Windows reads these as separators, streams or devices, and drops a trailing dot or space. */
const SPECIAL_ON_WINDOWS = /[\\:]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

export interface HostEntry {
  readonly path: string;
  /** Undefined if nothing is at the path. */
  readonly stats: BigIntStats | undefined;
}

export function isAtOrBelow(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

export function statEntry(path: string): BigIntStats | undefined {
  return lstatSync(path, { bigint: true, throwIfNoEntry: false });
}

/** The entry `name` of `folder`. A symbolic link is not followed. */
export function entryOf(folder: string, name: string): HostEntry {
  checkName(name, "an entry");
  if (sep === "\\" && SPECIAL_ON_WINDOWS.test(name)) {
    throw new ZxError(Status.BAD_PATH, `Windows does not allow the name ${quotePath(name)}`);
  }
  const path = join(folder, name);
  return { path, stats: statEntry(path) };
}

/**
 * Like `entryOf`, but follows a symbolic link whose target is in the link's own folder or below it. Any folder can be
 * handed to a client as its root, so a link that leads upwards is refused even if it stays in the served tree.
 */
export function followEntry(folder: string, name: string): HostEntry {
  const entry = entryOf(folder, name);
  if (!entry.stats?.isSymbolicLink()) return entry;
  const path = targetOf(entry.path);
  if (path !== undefined && isAtOrBelow(path, folder)) return { path, stats: statEntry(path) };
  throw new ZxError(
    Status.ACCESS_DENIED,
    `the symbolic link ${quotePath(name)} does not lead to an entry of its folder`,
  );
}

function targetOf(link: string): string | undefined {
  try {
    return realpathSync.native(link);
  } catch {
    // A broken link is refused like one that leads out, so that a client cannot tell what exists outside.
    return undefined;
  }
}

/** The host path of the folder that `names` lead to from `root`. */
export function followFolders(root: string, names: readonly string[]): string {
  return names.reduce((folder, name) => {
    const { path, stats } = followEntry(folder, name);
    if (stats === undefined) throw new ZxError(Status.NOT_FOUND, `there is no directory ${quotePath(name)}`);
    if (!stats.isDirectory()) throw new ZxError(Status.NOT_DIR, `${quotePath(name)} is not a directory`);
    return path;
  }, root);
}
