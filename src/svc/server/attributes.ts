import { ALL_RIGHTS, FILE_RIGHTS, hasAny } from "../common/rights.js";
import { Flags, type NodeAttributes2 } from "../gen/fuchsia.io.js";
import type { NodeKind } from "./open-rules.js";

/** The attribute that each bit of fuchsia.io's NodeAttributesQuery asks for, from the lowest bit up. */
const QUERY_BITS = [
  "protocols",
  "abilities",
  "contentSize",
  "storageSize",
  "linkCount",
  "id",
  "creationTime",
  "modificationTime",
  "mode",
  "uid",
  "gid",
  "rdev",
  "accessTime",
  "changeTime",
];

/** fuchsia.io's NodeProtocolKinds. */
const PROTOCOLS = { protocol: 1n, directory: 2n, file: 4n };
/** The type bits of a POSIX mode. */
const MODE_TYPES = { protocol: 0x10000n, directory: 0x4000n, file: 0x8000n };
const UNKNOWN_ID = 0xffff_ffff_ffff_ffffn;

/** The attributes that follow from a node's kind. `rights` is the most that a connection to the node can have. */
export function basicAttributes(kind: NodeKind, rights: bigint): NodeAttributes2 {
  const abilities = {
    protocol: Flags.PERM_CONNECT | Flags.PERM_GET_ATTRIBUTES,
    directory: ALL_RIGHTS & ~(Flags.PERM_CONNECT | Flags.PERM_READ_BYTES | Flags.PERM_WRITE_BYTES | Flags.PERM_EXECUTE),
    file: FILE_RIGHTS,
  }[kind];
  return { mutableAttributes: {}, immutableAttributes: { protocols: PROTOCOLS[kind], abilities: abilities & rights } };
}

/** Keeps only the attributes that `query` asks for. */
export function selectAttributes(all: NodeAttributes2, query: bigint): NodeAttributes2 {
  const select = (table: object): object =>
    Object.fromEntries(Object.entries(table).filter(([key]) => hasAny(query, 1n << BigInt(QUERY_BITS.indexOf(key)))));
  return { mutableAttributes: select(all.mutableAttributes), immutableAttributes: select(all.immutableAttributes) };
}

/** The fields of the struct that the deprecated GetAttr replies with. */
export function deprecatedAttributes(kind: NodeKind, all: NodeAttributes2): bigint[] {
  const { creationTime = 0n, modificationTime = 0n } = all.mutableAttributes;
  const {
    abilities = 0n,
    id = UNKNOWN_ID,
    contentSize = 0n,
    storageSize = 0n,
    linkCount = 1n,
  } = all.immutableAttributes;
  const write = hasAny(abilities, Flags.PERM_WRITE_BYTES | Flags.PERM_MODIFY_DIRECTORY) ? 0o200n : 0n;
  const execute = hasAny(abilities, Flags.PERM_EXECUTE | Flags.PERM_TRAVERSE) ? 0o100n : 0n;
  const mode = MODE_TYPES[kind] | 0o400n | write | execute;
  return [mode, id, contentSize, storageSize, linkCount, creationTime, modificationTime];
}
