import { Status } from "../../channel/index.js";
import { packEntry } from "../common/dirents.js";
import { type DirectoryReadDirentsResponse, MAX_BUF } from "../gen/fuchsia.io.js";
import type { Folder } from "./tree.js";

/** One pass over a folder, in pages. It lists the names that were there at its start and still are. */
export class Listing {
  private readonly folder: Folder;
  private readonly names: string[];
  private position = 0;

  constructor(folder: Folder) {
    this.folder = folder;
    this.names = [".", ...[...folder.keys()].sort()];
  }

  nextPage(maxBytes: bigint): DirectoryReadDirentsResponse {
    const buffer = new Uint8Array(Number(maxBytes < MAX_BUF ? maxBytes : MAX_BUF));
    let length = 0;
    for (; this.position < this.names.length; this.position++) {
      const name = this.names[this.position] as string;
      const node = name === "." ? this.folder : this.folder.get(name);
      if (node === undefined) continue;
      const end = packEntry(buffer, length, { name, kind: node instanceof Map ? "directory" : node.kind });
      if (end === length) break;
      length = end;
    }
    const isStuck = length === 0 && this.position < this.names.length;
    return { s: isStuck ? Status.BUFFER_TOO_SMALL : Status.OK, dirents: buffer.subarray(0, length) };
  }
}
