import type { BigIntStats } from "node:fs";
import { Status, ZxError } from "../../channel/index.js";
import { basicAttributes } from "../../svc/index.js";
import type { MutableNodeAttributes, NodeAttributes2 } from "../gen/fuchsia.io.js";

const BLOCK_BYTES = 512n;

/** The attributes of a host file or folder. `rights` is the most that a connection to it can have. */
export function attributesFrom(stats: BigIntStats, rights: bigint): NodeAttributes2 {
  const basic = basicAttributes(stats.isDirectory() ? "directory" : "file", rights).immutableAttributes;
  const sizes = stats.isDirectory() ? {} : { contentSize: stats.size, storageSize: stats.blocks * BLOCK_BYTES };
  return {
    mutableAttributes: {
      creationTime: unsigned(stats.birthtimeNs),
      modificationTime: unsigned(stats.mtimeNs),
      accessTime: unsigned(stats.atimeNs),
    },
    immutableAttributes: {
      ...basic,
      ...sizes,
      linkCount: stats.nlink,
      id: BigInt.asUintN(64, stats.ino),
      changeTime: unsigned(stats.ctimeNs),
    },
  };
}

/** fuchsia.io has no times before 1970. */
function unsigned(time: bigint): bigint {
  return time < 0n ? 0n : time;
}

/** Throws if `changes` holds an attribute that the host does not let us set. */
export function checkSettable({ accessTime, modificationTime, ...others }: MutableNodeAttributes): void {
  const [name] = Object.keys(others);
  if (name !== undefined) throw new ZxError(Status.NOT_SUPPORTED, `the attribute ${name} cannot be set`);
}

/** The access and modification times after `changes`, in the seconds that `utimes` takes. */
export function timesAfter(changes: MutableNodeAttributes, stats: BigIntStats): [number, number] {
  checkSettable(changes);
  const { accessTime = unsigned(stats.atimeNs), modificationTime = unsigned(stats.mtimeNs) } = changes;
  return [Number(accessTime) / 1e9, Number(modificationTime) / 1e9];
}
