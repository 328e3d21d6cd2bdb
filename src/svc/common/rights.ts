// The rights of a fuchsia.io connection are the lowest bits of the flags that it was opened with. The masks are written
// as numbers, which lets a bundler drop those that a program does not use.
import { Status, ZxError } from "../../channel/index.js";
import { Flags } from "../gen/fuchsia.io.js";

export const ALL_RIGHTS = 0x1ffn;
/** Connect, enumerate, traverse, read bytes and get attributes: a manifest's `r*`. */
export const READ_RIGHTS = 0xd3n;
/** Connect, enumerate, traverse, write bytes, update attributes and modify directory: a manifest's `w*`. */
export const WRITE_RIGHTS = 0x1e5n;
/** Connect, enumerate, traverse and execute: a manifest's `x*`. */
export const EXECUTE_RIGHTS = 0xc9n;
/** The rights that mean something on a file: read, write and execute bytes, and get and update attributes. */
export const FILE_RIGHTS = 0x3en;
/** What PERM_INHERIT_WRITE grants, if the parent connection has all of it. */
const INHERITED_WRITE_RIGHTS = 0x164n;

/** The flags that open a directory with read rights, and with whatever write and execute rights its parent has. */
export const DIRECTORY_FLAGS = 0x860d3n;

export function hasAll(flags: bigint, wanted: bigint): boolean {
  return (flags & wanted) === wanted;
}

export function hasAny(flags: bigint, wanted: bigint): boolean {
  return (flags & wanted) !== 0n;
}

/** The rights that a manifest names with words such as "read_bytes". Aliases such as `r*` must be spelled out. */
export function rightsFromWords(words: readonly string[]): bigint {
  const flags: Record<string, bigint | undefined> = Flags;
  return words.reduce((rights, word) => rights | (flags[`PERM_${word.toUpperCase()}`] ?? 0n), 0n) & ALL_RIGHTS;
}

/** Throws `status` unless a connection with `rights` has all of `needed`. */
export function requireRights(rights: bigint, needed: bigint, status: number = Status.ACCESS_DENIED): void {
  const missing = needed & ~rights & ALL_RIGHTS;
  if (missing === 0n) return;
  const names = Object.entries(Flags).filter(([, bit]) => hasAny(missing, bit));
  const words = names.map(([name]) => name.slice("PERM_".length).toLowerCase());
  throw new ZxError(status, `the connection lacks the ${words.length > 1 ? "rights" : "right"} ${words.join(", ")}`);
}

/** Removes from `flags` the requests to inherit what a connection with `rights` does not have. */
export function limitInheritance(flags: bigint, rights: bigint): bigint {
  const write = hasAll(rights, INHERITED_WRITE_RIGHTS) ? 0n : Flags.PERM_INHERIT_WRITE;
  const execute = hasAll(rights, Flags.PERM_EXECUTE) ? 0n : Flags.PERM_INHERIT_EXECUTE;
  return flags & ~(write | execute);
}

/** The rights of a directory connection that is opened with `flags`, inherited rights included. */
export function directoryRights(flags: bigint): bigint {
  const write = hasAny(flags, Flags.PERM_INHERIT_WRITE) ? INHERITED_WRITE_RIGHTS : 0n;
  const execute = hasAny(flags, Flags.PERM_INHERIT_EXECUTE) ? Flags.PERM_EXECUTE : 0n;
  return (flags & ALL_RIGHTS) | write | execute;
}
