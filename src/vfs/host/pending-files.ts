import { rmSync } from "node:fs";
import { Status, ZxError } from "../../channel/index.js";
import { quotePath } from "../../svc/index.js";
import { HostFile, type HostFileOptions } from "./host-file.js";
import type { OpenDirectory } from "./open-directories.js";

/** The files that `writeFile` is filling. They lie outside the served tree, and last only as long as they are open. */
export class PendingFiles {
  private readonly newPath: () => string;
  private readonly byName = new Map<string, { readonly directory: OpenDirectory; readonly path: string }>();

  constructor(newPath: () => string) {
    this.newPath = newPath;
  }

  /** Makes a file that can be renamed or unlinked as the entry `name` of `directory`. */
  create(directory: OpenDirectory, name: string, options: HostFileOptions): HostFile {
    if (this.byName.has(name)) throw new ZxError(Status.ALREADY_EXISTS, `${quotePath(name)} exists already`);
    const path = this.newPath();
    const onClose = (): void => {
      if (this.byName.get(name)?.path !== path) return;
      this.byName.delete(name);
      rmSync(path, { force: true });
    };
    const file = new HostFile(path, { ...options, onClose });
    this.byName.set(name, { directory, path });
    return file;
  }

  /** The host path of the pending file `name` of `directory`, if there is one. */
  pathOf(directory: OpenDirectory, name: string): string | undefined {
    const file = this.byName.get(name);
    return file?.directory === directory ? file.path : undefined;
  }

  /** Records that a pending file has been renamed or unlinked. */
  forget(name: string): void {
    this.byName.delete(name);
  }
}
