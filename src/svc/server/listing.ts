import { Status, ZxError } from "../../channel/index.js";
import { type DirectoryEntry, packEntry } from "../common/dirents.js";
import { MAX_BUF } from "../gen/fuchsia.io.js";

/** One pass over a directory's entries, in pages, sorted by name. */
export class Listing {
  private readonly entries: DirectoryEntry[];
  private readonly isPresent: (name: string) => boolean;
  private position = 0;

  /** An entry for which `isPresent` is false by the time of its page is left out. */
  constructor(entries: DirectoryEntry[], isPresent: (name: string) => boolean) {
    this.entries = [{ name: ".", kind: "directory" }, ...entries.sort((a, b) => (a.name < b.name ? -1 : 1))];
    this.isPresent = isPresent;
  }

  /** The next entries, packed. An empty page means that the listing is complete. */
  nextPage(maxBytes: bigint): Uint8Array {
    const buffer = new Uint8Array(Number(maxBytes < MAX_BUF ? maxBytes : MAX_BUF));
    let length = 0;
    for (; this.position < this.entries.length; this.position++) {
      const entry = this.entries[this.position] as DirectoryEntry;
      if (this.position > 0 && !this.isPresent(entry.name)) continue;
      const end = packEntry(buffer, length, entry);
      if (end === 0) throw new ZxError(Status.BUFFER_TOO_SMALL, "the next entry does not fit the page");
      if (end === length) break;
      length = end;
    }
    return buffer.subarray(0, length);
  }
}
