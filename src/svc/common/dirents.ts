// The packed entries that ReadDirents replies with: inode (8 bytes), length of the name, type, then the name.
import { Status, ZxError } from "../../channel/index.js";
import { toUtf8 } from "../../wire/index.js";
import { decodeName } from "./path.js";

/** An entry of a directory. */
export interface DirectoryEntry {
  /** The entry's name in the directory. */
  readonly name: string;
  /** What opening the entry gives. "other" is for symbolic links, devices and the like. */
  readonly kind: "directory" | "protocol" | "file" | "other";
}

const INODE_SIZE = 8;
const NAME_OFFSET = 10;
/** fuchsia.io's DirentType. */
const TYPES = { other: 0, directory: 4, file: 8, protocol: 16 } as const;
const KINDS = ["directory", "file", "protocol"] as const;

/** Packs an entry at `offset`, and returns the offset after it. If there is no room, it returns `offset`. */
export function packEntry(buffer: Uint8Array, offset: number, { name, kind }: DirectoryEntry): number {
  const bytes = toUtf8(name);
  const end = offset + NAME_OFFSET + bytes.length;
  if (end > buffer.length) return offset;
  // An inode of all ones means that it is unknown.
  buffer.fill(0xff, offset, offset + INODE_SIZE);
  buffer.set([bytes.length, TYPES[kind]], offset + INODE_SIZE);
  buffer.set(bytes, offset + NAME_OFFSET);
  return end;
}

/** The entries in a reply to ReadDirents, without ".". */
export function unpackEntries(dirents: Uint8Array): DirectoryEntry[] {
  const entries: DirectoryEntry[] = [];
  for (let offset = 0; offset < dirents.length; ) {
    const end = offset + NAME_OFFSET + (dirents[offset + INODE_SIZE] ?? 0);
    if (end > dirents.length) throw new ZxError(Status.IO, `the directory's entry at byte ${offset} is cut short`);
    const type = dirents[offset + INODE_SIZE + 1];
    const name = decodeName(dirents.subarray(offset + NAME_OFFSET, end));
    if (name !== ".") entries.push({ name, kind: KINDS.find((kind) => TYPES[kind] === type) ?? "other" });
    offset = end;
  }
  return entries;
}
