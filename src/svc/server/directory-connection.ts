// One connection to a directory, whether that is a folder in memory or on the host. Rights are checked here.
import type { Server } from "../../binding/index.js";
import { Status, ZxError } from "../../channel/index.js";
import type { DirectoryEntry } from "../common/dirents.js";
import { type Opening, type OpenRequest, refuseFor } from "../common/open-request.js";
import { directoryRights, hasAny, requireRights } from "../common/rights.js";
import { ALL_EVENTS } from "../common/watch-events.js";
import { Directory, type DirectoryWatchRequest, Flags } from "../gen/fuchsia.io.js";
import type { ConnectionSet } from "./connection-set.js";
import { fromDeprecatedFlags, openDeprecated } from "./deprecated-open.js";
import { Listing } from "./listing.js";
import { nodeServer, representationOf, type ServedNode, serveNode } from "./node-connection.js";
import { authorize } from "./open-rules.js";
import { NOT_SUPPORTED, statusOf, statusReplyOf } from "./replies.js";
import { WatcherConnection, type WatcherSet } from "./watcher-connection.js";

/** One connection's handlers for the methods that change a directory. */
export interface DirectoryEditor extends Pick<Server<Directory>, "unlink" | "getToken" | "rename"> {
  /** Called when the connection ends. */
  release?(): void;
}

/** A directory, as its connections see it. */
export interface ServedDirectory extends ServedNode {
  readonly watchers: WatcherSet;
  /** Takes over the channel of a request whose rights have been checked. */
  open(request: OpenRequest): Opening;
  entries(): DirectoryEntry[];
  /** Whether an entry that `entries` gave is still there. If this is absent, listings do not check. */
  has?(name: string): boolean;
  /** Absent if clients cannot change the directory. */
  editor?(rights: bigint): DirectoryEditor;
}

const IMMUTABLE: DirectoryEditor = {
  unlink: () => NOT_SUPPORTED,
  getToken: () => ({ s: Status.NOT_SUPPORTED, token: null }),
  rename: ({ dstParentToken }) => {
    dstParentToken.close();
    return NOT_SUPPORTED;
  },
};

/** Serves `directory` itself, with the rights that the request's flags name. If it throws, the channel is untouched. */
export function serveDirectory(connections: ConnectionSet, directory: ServedDirectory, request: OpenRequest): void {
  if (hasAny(request.flags, Flags.PROTOCOL_NODE)) {
    serveNode(connections, directory, request);
    return;
  }
  const representation = representationOf(directory, request, (value) => ({ kind: "directory", value }));
  const rights = directoryRights(request.flags);
  const editor = directory.editor?.(rights) ?? IMMUTABLE;
  const release = directory.retain?.();
  const onClose = (): void => {
    editor.release?.();
    release?.();
  };
  const common = nodeServer(connections, {
    node: directory,
    protocolName: Directory.discoverableName,
    flags: Flags.PROTOCOL_DIRECTORY | rights,
    reopen: (again) => serveDirectory(connections, directory, again),
  });
  const server = { ...common, ...editor, ...directoryMethods(connections, directory, rights) };
  connections.serve(Directory, server, request, { representation, onClose });
}

type DirectoryMethod = "open" | "deprecatedOpen" | "readDirents" | "rewind" | "watch" | "link" | "createSymlink";

function directoryMethods(
  connections: ConnectionSet,
  directory: ServedDirectory,
  rights: bigint,
): Pick<Server<Directory>, DirectoryMethod> {
  let listing: Listing | undefined;
  const open = (request: OpenRequest): Opening => {
    let authorized: OpenRequest;
    try {
      authorized = authorize(request, rights);
    } catch (error) {
      return refuseFor(request.channel, error);
    }
    return directory.open(authorized);
  };
  return {
    open: ({ path, flags, options, object }) => open({ path, flags, options, channel: object }),
    deprecatedOpen: ({ path, flags, object }) =>
      openDeprecated(connections, flags, object, (extra, channel) =>
        open({ path, flags: fromDeprecatedFlags(flags, rights) | extra, channel }),
      ),
    readDirents: ({ maxBytes }) =>
      statusReplyOf<{ dirents: Uint8Array }>({ dirents: new Uint8Array() }, () => {
        requireRights(rights, Flags.PERM_ENUMERATE);
        listing ??= new Listing(directory.entries(), (name) => directory.has?.(name) ?? true);
        return { dirents: listing.nextPage(maxBytes) };
      }),
    rewind: () =>
      statusOf(() => {
        requireRights(rights, Flags.PERM_ENUMERATE);
        listing = undefined;
      }),
    watch: (request) => {
      const reply = statusOf(() => watch(connections, directory, rights, request));
      if (reply.s !== Status.OK) request.watcher.close();
      return reply;
    },
    link: ({ dstParentToken }) => {
      dstParentToken.close();
      return { s: Status.NOT_SUPPORTED };
    },
    createSymlink: ({ connection }) => {
      connection?.close();
      return NOT_SUPPORTED;
    },
  };
}

function watch(
  connections: ConnectionSet,
  directory: ServedDirectory,
  rights: bigint,
  { mask, options, watcher }: DirectoryWatchRequest,
): void {
  if (options !== 0 || mask > ALL_EVENTS) throw new ZxError(Status.INVALID_ARGS, "unknown options or kinds of event");
  requireRights(rights, Flags.PERM_ENUMERATE);
  const names = directory.entries().map(({ name }) => name);
  const connection = new WatcherConnection(connections, directory.watchers, watcher, mask);
  connection.start(names.sort(), directory.retain?.());
}
