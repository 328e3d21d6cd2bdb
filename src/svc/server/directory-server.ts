import type { Loop } from "../../async-loop/index.js";
import { Binding, type Server, ServerEnd } from "../../binding/index.js";
import { type Channel, Status, ZxError } from "../../channel/index.js";
import { type OpenRequest, refuse } from "../common/open-request.js";
import { splitPath } from "../common/path.js";
import { Directory, Flags } from "../gen/fuchsia.io.js";
import { Listing } from "./listing.js";
import { descend, type Folder } from "./tree.js";
import { unsupported } from "./unsupported.js";

// The bits of DeprecatedOpen's flags that matter here.
const OLD_DIRECTORY = 0x80000;
const OLD_NODE_REFERENCE = 0x400000;
const OLD_DESCRIBE = 0x800000;

/** Why an entry of this kind cannot be opened with these flags, if so. */
function objection(kind: "directory" | "protocol", flags: bigint): number | undefined {
  const has = (flag: bigint): boolean => (flags & flag) !== 0n;
  if (has(Flags.FLAG_MUST_CREATE)) return Status.ALREADY_EXISTS;
  if (kind === "protocol" && (has(Flags.PROTOCOL_NODE) || has(Flags.FLAG_SEND_REPRESENTATION))) {
    return has(Flags.PROTOCOL_DIRECTORY) ? Status.NOT_DIR : Status.NOT_SUPPORTED;
  }
  if (has(kind === "directory" ? Flags.PROTOCOL_DIRECTORY : Flags.PROTOCOL_SERVICE)) return undefined;
  if (has(Flags.PROTOCOL_DIRECTORY)) return Status.NOT_DIR;
  if (has(Flags.PROTOCOL_FILE)) return Status.NOT_FILE;
  return has(Flags.PROTOCOL_SERVICE) || has(Flags.PROTOCOL_SYMLINK) ? Status.WRONG_TYPE : undefined;
}

/** Takes over a request for a path that `folder` does not have. */
export type MissingHandler = (folder: Folder, request: OpenRequest) => void;

/** Serves folders over fuchsia.io/Directory, and keeps track of the connections. */
export class DirectoryServer {
  readonly loop: Loop;
  onMissing: MissingHandler = (_, { channel }) => refuse(channel, Status.NOT_FOUND);
  private readonly connections = new Set<Binding<Directory>>();

  constructor(loop: Loop) {
    this.loop = loop;
  }

  /** Connects the request's channel to what lies at its path below `folder`, or closes it with an epitaph. */
  open(folder: Folder, { path, flags, channel }: OpenRequest): void {
    let names: string[];
    try {
      names = splitPath(path);
    } catch (error) {
      refuse(channel, error instanceof ZxError ? error.status : Status.INVALID_ARGS);
      return;
    }
    const found = descend(folder, names);
    if (found === undefined) {
      this.onMissing(folder, { path, flags, channel });
      return;
    }
    const { node, rest } = found;
    const wantsDirectory = path.endsWith("/");
    let status: number | undefined;
    if (node instanceof Map) status = objection("directory", flags);
    else if (node.kind === "protocol")
      status = rest.length > 0 || wantsDirectory ? Status.NOT_DIR : objection(node.kind, flags);
    if (status !== undefined) refuse(channel, status);
    else if (node instanceof Map) this.serve(node, channel, flags);
    else node.open({ path: rest.length === 0 ? "." : rest.join("/") + (wantsDirectory ? "/" : ""), flags, channel });
  }

  /** Closes every connection. */
  close(): void {
    for (const binding of [...this.connections]) binding.close();
  }

  private serve(folder: Folder, channel: Channel, flags: bigint): void {
    const binding = new Binding(Directory, this.handlersFor(folder), { loop: this.loop });
    try {
      binding.bind(new ServerEnd(channel));
    } catch (error) {
      // A channel without the rights to be served is the opener's fault, not this directory's.
      if (!(error instanceof ZxError)) throw error;
      refuse(channel, error.status);
      return;
    }
    this.connections.add(binding);
    binding.once("close", () => this.connections.delete(binding));
    if (flags & Flags.FLAG_SEND_REPRESENTATION) binding.events.onRepresentation({ kind: "directory", value: {} });
  }

  private handlersFor(folder: Folder): Server<Directory> {
    let listing: Listing | undefined;
    return {
      ...unsupported,
      open: ({ path, flags, object }) => this.open(folder, { path, flags, channel: object }),
      deprecatedOpen: ({ path, flags, object }) => {
        if (flags & (OLD_DESCRIBE | OLD_NODE_REFERENCE)) refuse(object, Status.NOT_SUPPORTED);
        else this.open(folder, { path, flags: flags & OLD_DIRECTORY ? Flags.PROTOCOL_DIRECTORY : 0n, channel: object });
      },
      readDirents: ({ maxBytes }) => {
        listing ??= new Listing(folder);
        return listing.nextPage(maxBytes);
      },
      rewind: () => {
        listing = undefined;
        return { s: Status.OK };
      },
      clone: ({ request }) => this.serve(folder, request.channel, 0n),
      close: (_, { close }) => {
        // Posted, so that the reply goes out first.
        this.loop.post(() => close());
        return { ok: true };
      },
      query: () => ({ protocol: new TextEncoder().encode(Directory.discoverableName) }),
    };
  }
}
