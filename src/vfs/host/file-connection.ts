// One connection to a file: its rights, its seek offset and its append mode.
import { Rights, Status, Vmo, ZxError } from "../../channel/index.js";
import {
  type ConnectionSet,
  FILE_RIGHTS,
  hasAny,
  NOT_SUPPORTED,
  type NodeConnection,
  nodeServer,
  type OpenRequest,
  representationOf,
  requireRights,
  resultOf,
  serveNode,
} from "../../svc/index.js";
import { File, Flags, MAX_TRANSFER_SIZE, SeekOrigin, VmoFlags } from "../gen/fuchsia.io.js";
import type { HostFile } from "./host-file.js";

const MAX_OFFSET = 2n ** 63n - 1n;

/** Serves `file` with the rights that the request's flags name. If it throws, the channel is untouched. */
export function serveFile(connections: ConnectionSet, file: HostFile, request: OpenRequest): void {
  if (hasAny(request.flags, Flags.PROTOCOL_NODE)) {
    serveNode(connections, file, request);
    return;
  }
  const connection = new FileConnection(connections, file, request.flags);
  const { isAppend } = connection;
  const representation = representationOf(file, request, (info) => ({ kind: "file", value: { ...info, isAppend } }));
  connections.serve(
    File,
    {
      ...nodeServer(connections, connection),
      describe: () => ({ isAppend: connection.isAppend }),
      seek: ({ origin, offset }) => resultOf(() => ({ offsetFromStart: connection.seek(origin, offset) })),
      read: ({ count }) => resultOf(() => ({ data: connection.read(count) })),
      readAt: ({ count, offset }) => resultOf(() => ({ data: connection.readAt(offset, count) })),
      write: ({ data }) => resultOf(() => ({ actualCount: connection.write(data) })),
      writeAt: ({ data, offset }) => resultOf(() => ({ actualCount: connection.writable().write(offset, data) })),
      resize: ({ length }) => resultOf(() => connection.writable().resize(length)),
      getBackingMemory: ({ flags }) => resultOf(() => ({ vmo: connection.copyToVmo(flags) })),
      linkInto: ({ dstParentToken }) => {
        dstParentToken.close();
        return NOT_SUPPORTED;
      },
      allocate: () => NOT_SUPPORTED,
      enableVerity: () => NOT_SUPPORTED,
    },
    request,
    { representation, onClose: file.retain() },
  );
}

/** As on Fuchsia, reading or writing without the right fails with BAD_HANDLE, which is POSIX's EBADF. */
class FileConnection implements NodeConnection {
  readonly protocolName = File.discoverableName;
  readonly node: HostFile;
  flags: bigint;
  private readonly connections: ConnectionSet;
  private offset = 0n;

  constructor(connections: ConnectionSet, file: HostFile, flags: bigint) {
    this.connections = connections;
    this.node = file;
    this.flags = Flags.PROTOCOL_FILE | (flags & (FILE_RIGHTS | Flags.FILE_APPEND));
  }

  get isAppend(): boolean {
    return hasAny(this.flags, Flags.FILE_APPEND);
  }

  reopen(request: OpenRequest): void {
    serveFile(this.connections, this.node, request);
  }

  seek(origin: SeekOrigin, offset: bigint): bigint {
    const base = origin === SeekOrigin.END ? this.node.size : origin === SeekOrigin.CURRENT ? this.offset : 0n;
    const target = base + offset;
    if (target < 0n || target > MAX_OFFSET) throw new ZxError(Status.INVALID_ARGS, `cannot seek to ${target}`);
    this.offset = target;
    return target;
  }

  read(count: bigint): Uint8Array {
    const data = this.readAt(this.offset, count);
    this.offset += BigInt(data.length);
    return data;
  }

  readAt(offset: bigint, count: bigint): Uint8Array {
    requireRights(this.flags, Flags.PERM_READ_BYTES, Status.BAD_HANDLE);
    if (count > MAX_TRANSFER_SIZE) throw new ZxError(Status.OUT_OF_RANGE, `cannot read ${count} bytes at once`);
    return this.node.read(offset, Number(count));
  }

  write(data: Uint8Array): bigint {
    const file = this.writable();
    const start = this.isAppend ? file.size : this.offset;
    const count = file.write(start, data);
    this.offset = start + count;
    return count;
  }

  /** The file, if this connection may change its bytes. */
  writable(): HostFile {
    requireRights(this.flags, Flags.PERM_WRITE_BYTES, Status.BAD_HANDLE);
    return this.node;
  }

  copyToVmo(flags: VmoFlags): Vmo {
    const has = (flag: number): boolean => (flags & flag) !== 0;
    if (has(VmoFlags.PRIVATE_CLONE) && has(VmoFlags.SHARED_BUFFER)) {
      throw new ZxError(Status.INVALID_ARGS, "a VMO cannot be both private and shared");
    }
    if (has(VmoFlags.READ)) requireRights(this.flags, Flags.PERM_READ_BYTES);
    if (has(VmoFlags.WRITE)) requireRights(this.flags, Flags.PERM_WRITE_BYTES);
    if (has(VmoFlags.EXECUTE)) requireRights(this.flags, Flags.PERM_EXECUTE);
    if (has(VmoFlags.SHARED_BUFFER | VmoFlags.EXECUTE)) {
      throw new ZxError(Status.NOT_SUPPORTED, "only a private copy that is not executable can be had");
    }
    const { size } = this.node;
    // Made before anything is read, as it refuses a file that is too large.
    const vmo = Vmo.create(size);
    try {
      if (has(VmoFlags.READ)) vmo.write(this.node.read(0n, Number(size)));
    } catch (error) {
      vmo.close();
      throw error;
    }
    const withheld = (has(VmoFlags.READ) ? 0 : Rights.READ) | (has(VmoFlags.WRITE) ? 0 : Rights.WRITE);
    return vmo.replace(vmo.rights & ~withheld);
  }
}
