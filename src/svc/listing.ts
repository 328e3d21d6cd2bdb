import { Status, ZxError } from "../channel/index.js";
import { type DirectoryEntry, packEntry, unpackEntries } from "./dirents.js";
import { MAX_BUF } from "./gen/fuchsia.io.js";
import { quotePath } from "./path.js";
import type { Folder } from "./tree.js";

/** A reply to ReadDirents. */
interface Page {
  readonly s: number;
  readonly dirents: Uint8Array;
}

/** One pass over a folder, in pages. It lists the names that were there at its start and still are. */
export class Listing {
  private readonly folder: Folder;
  private readonly names: string[];
  private position = 0;

  constructor(folder: Folder) {
    this.folder = folder;
    this.names = [".", ...[...folder.keys()].sort()];
  }

  nextPage(maxBytes: bigint): Page {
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

/** A foreign directory cannot be trusted to end its listing. */
const MAX_PAGES = 10_000;

/** Gathers the pages of a listing. */
export class ListingReader {
  readonly entries: DirectoryEntry[] = [];
  private readonly path: string;
  private pages = 0;

  constructor(path: string) {
    this.path = path;
  }

  /** False once the listing is complete. */
  add({ s, dirents }: Page): boolean {
    if (s !== Status.OK) throw new ZxError(s, `cannot list ${quotePath(this.path)}`);
    if (++this.pages > MAX_PAGES) {
      throw new ZxError(Status.OUT_OF_RANGE, `the listing of ${quotePath(this.path)} has over ${MAX_PAGES} pages`);
    }
    this.entries.push(...unpackEntries(dirents));
    return dirents.length > 0;
  }
}
