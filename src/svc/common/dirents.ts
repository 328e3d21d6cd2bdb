import { Status, ZxError } from "../../channel/index.js";
import { DirentType } from "../gen/fuchsia.io.js";

/** A name in a directory. "other" is for what only a foreign directory can hold, such as files. */
export interface DirectoryEntry {
  /** Its name in the directory. */
  readonly name: string;
  /** What opening it gives. */
  readonly kind: "directory" | "protocol" | "other";
}

// A packed entry: inode (8 bytes), length of the name, type, then the name.
const INODE_SIZE = 8;
const NAME_OFFSET = 10;

/** Packs an entry at `offset`, and gives its end. If there is no room, it gives `offset`. */
export function packEntry(buffer: Uint8Array, offset: number, { name, kind }: DirectoryEntry): number {
  const bytes = new TextEncoder().encode(name);
  const end = offset + NAME_OFFSET + bytes.length;
  if (end > buffer.length) return offset;
  // All ones: the inode is unknown.
  buffer.fill(0xff, offset, offset + INODE_SIZE);
  buffer.set([bytes.length, kind === "directory" ? DirentType.DIRECTORY : DirentType.SERVICE], offset + INODE_SIZE);
  buffer.set(bytes, offset + NAME_OFFSET);
  return end;
}

/** The entries in a reply to ReadDirents, without ".". */
export function unpackEntries(dirents: Uint8Array): DirectoryEntry[] {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const entries: DirectoryEntry[] = [];
  for (let offset = 0; offset < dirents.length; ) {
    const end = offset + NAME_OFFSET + (dirents[offset + INODE_SIZE] ?? 0);
    if (end > dirents.length) throw new ZxError(Status.IO, `the directory's entry at byte ${offset} is cut short`);
    const type = dirents[offset + INODE_SIZE + 1];
    const kind = type === DirentType.DIRECTORY ? "directory" : type === DirentType.SERVICE ? "protocol" : "other";
    const name = decoder.decode(dirents.subarray(offset + NAME_OFFSET, end));
    if (name !== ".") entries.push({ name, kind });
    offset = end;
  }
  return entries;
}
