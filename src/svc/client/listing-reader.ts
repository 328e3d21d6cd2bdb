import { Status, ZxError } from "../../channel/index.js";
import { type DirectoryEntry, unpackEntries } from "../common/dirents.js";
import { quotePath } from "../common/path.js";
import type { DirectoryReadDirentsResponse } from "../gen/fuchsia.io.js";

/** A limit, because a server that is not ours might never end its listing. */
const MAX_PAGES = 10_000;

/** Gathers the pages of a listing. */
export class ListingReader {
  readonly entries: DirectoryEntry[] = [];
  private readonly path: string;
  private pages = 0;

  constructor(path: string) {
    this.path = path;
  }

  /** Takes a reply to ReadDirents. Returns false once the listing is complete. */
  add({ s, dirents }: DirectoryReadDirentsResponse): boolean {
    if (s !== Status.OK) throw new ZxError(s, `cannot list ${quotePath(this.path)}`);
    if (++this.pages > MAX_PAGES) {
      throw new ZxError(Status.OUT_OF_RANGE, `the listing of ${quotePath(this.path)} has over ${MAX_PAGES} pages`);
    }
    this.entries.push(...unpackEntries(dirents));
    return dirents.length > 0;
  }
}
