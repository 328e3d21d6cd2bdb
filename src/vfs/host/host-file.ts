import * as fs from "node:fs";
import { Status, ZxError } from "../../channel/index.js";
import type { ServedNode } from "../../svc/index.js";
import type { MutableNodeAttributes, NodeAttributes2 } from "../gen/fuchsia.io.js";
import { attributesFrom, timesAfter } from "./host-attributes.js";
import { onHost } from "./host-errors.js";

const MAX_FILE_BYTES = BigInt(Number.MAX_SAFE_INTEGER);

/** How a host file is opened. */
export interface HostFileOptions {
  /** The most that any connection to the file's tree can have. */
  readonly rights: bigint;
  readonly write: boolean;
  readonly create: boolean;
  /** Whether `sync` waits for the disk. */
  readonly flush: boolean;
  /** Called after the descriptor has been closed. */
  readonly onClose?: () => void;
}

/** An open host file. It closes when the last of those who retained it lets go. */
export class HostFile implements ServedNode {
  readonly kind = "file";
  private readonly descriptor: number;
  private readonly options: HostFileOptions;
  private users = 0;

  constructor(path: string, options: HostFileOptions) {
    const { O_RDONLY, O_RDWR, O_CREAT, O_EXCL, O_NOFOLLOW = 0, O_NONBLOCK = 0 } = fs.constants;
    const mode = (options.write ? O_RDWR : O_RDONLY) | (options.create ? O_CREAT | O_EXCL : 0);
    // The last two flags guard against a link or pipe that the host has put there since the path was looked up.
    this.descriptor = fs.openSync(path, mode | O_NOFOLLOW | O_NONBLOCK);
    this.options = options;
  }

  get size(): bigint {
    return this.stats().size;
  }

  retain(): () => void {
    this.users++;
    return () => {
      if (--this.users > 0) return;
      try {
        fs.closeSync(this.descriptor);
      } finally {
        this.options.onClose?.();
      }
    };
  }

  attributes(): NodeAttributes2 {
    return attributesFrom(this.stats(), this.options.rights);
  }

  updateAttributes(changes: MutableNodeAttributes): void {
    onHost(() => fs.futimesSync(this.descriptor, ...timesAfter(changes, this.stats())));
  }

  sync(): void {
    if (this.options.write && this.options.flush) onHost(() => fs.fsyncSync(this.descriptor));
  }

  /** Up to `count` bytes from `offset`. There are fewer only at the end of the file. */
  read(offset: bigint, count: number): Uint8Array {
    if (offset + BigInt(count) > MAX_FILE_BYTES) return new Uint8Array();
    const bytes = new Uint8Array(count);
    let length = 0;
    while (length < count) {
      const read = onHost(() => fs.readSync(this.descriptor, bytes, length, count - length, Number(offset) + length));
      if (read === 0) break;
      length += read;
    }
    return bytes.subarray(0, length);
  }

  /** Returns how many bytes were written, which is fewer than all if the disk is nearly full. */
  write(offset: bigint, bytes: Uint8Array): bigint {
    checkSize(offset + BigInt(bytes.length));
    return BigInt(onHost(() => fs.writeSync(this.descriptor, bytes, 0, bytes.length, Number(offset))));
  }

  resize(length: bigint): void {
    checkSize(length);
    onHost(() => fs.ftruncateSync(this.descriptor, Number(length)));
  }

  private stats(): fs.BigIntStats {
    return onHost(() => fs.fstatSync(this.descriptor, { bigint: true }));
  }
}

function checkSize(size: bigint): void {
  if (size > MAX_FILE_BYTES) throw new ZxError(Status.FILE_BIG, `a file cannot have ${size} bytes`);
}
