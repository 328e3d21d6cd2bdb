// The layout of a storage folder. It is a stored format: docs/storage.md describes it, and a change needs a new version.
import { createHash } from "node:crypto";

/** The folder, in the one that the user names, that holds everything of this format. */
export const FORMAT_FOLDER = "v1";
/** The folder, in `FORMAT_FOLDER`, for files that are being written and folders that are being deleted. */
export const PENDING_FOLDER = "pending";

/** The name of the folder that holds all of one component's storage. */
export function componentFolder(moniker: string): string {
  return folderName(moniker === "." ? "root" : moniker, moniker);
}

/** The name of the folder, in a component's, for one storage capability. The host's capabilities have no provider. */
export function capabilityFolder(provider: string | undefined, name: string): string {
  return folderName(name, `${provider ?? ""}\0${name}`);
}

/**
 * The label is for people. The hash keeps identities apart however long they are, whatever characters they have, and
 * also on a file system that ignores case.
 */
function folderName(label: string, identity: string): string {
  const hash = createHash("sha256").update(identity).digest("hex").slice(0, 32);
  return `${label.replace(/[^A-Za-z0-9_]/g, "_").slice(-48)}-${hash}`;
}
