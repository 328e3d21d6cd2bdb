import { Status, ZxError } from "../../channel/index.js";
import { type Opening, type OpenRequest, refuseFor } from "../common/open-request.js";
import { quotePath, splitPath } from "../common/path.js";
import { hasAny, READ_RIGHTS } from "../common/rights.js";
import { Flags } from "../gen/fuchsia.io.js";
import { basicAttributes } from "./attributes.js";
import { ConnectionSet } from "./connection-set.js";
import { type ServedDirectory, serveDirectory } from "./directory-connection.js";
import { serveNode } from "./node-connection.js";
import { checkExisting, checkFlags, mayCreate } from "./open-rules.js";
import { descend, type Folder, type Leaf, watchersOf } from "./tree.js";

/** Takes over a request for a path that `folder` does not have. */
export type MissingHandler = (folder: Folder, request: OpenRequest) => void;

/** Serves folders in memory over fuchsia.io/Directory. Clients can open, list and watch them, but not change them. */
export class DirectoryServer extends ConnectionSet {
  onMissing: MissingHandler = (_, { path, flags, channel }) => {
    const message = `the directory has no entry ${quotePath(path)}`;
    if (mayCreate(flags)) refuseFor(channel, new ZxError(Status.NOT_SUPPORTED, `${message}, and none can be created`));
    else refuseFor(channel, new ZxError(Status.NOT_FOUND, message));
  };

  /**
   * Connects the request's channel to what lies at its path below `folder`, or closes it with an epitaph. The caller
   * owns the folder, so the request gets whatever rights it asks for.
   */
  open(folder: Folder, request: OpenRequest): Opening {
    try {
      const found = descend(folder, splitPath(request.path));
      if (found === undefined) return void this.onMissing(folder, request);
      const { node, rest } = found;
      if (node instanceof Map) return void this.openFolder(node, request);
      if (node.kind === "protocol") return this.openProtocol(node, rest, request);
      const path = rest.length === 0 ? "." : rest.join("/") + (request.path.endsWith("/") ? "/" : "");
      return node.open({ ...request, path });
    } catch (error) {
      refuseFor(request.channel, error);
      this.checkUnused();
      return undefined;
    }
  }

  private openFolder(folder: Folder, request: OpenRequest): void {
    checkFlags(request);
    checkExisting("directory", request);
    const directory: ServedDirectory = {
      kind: "directory",
      get watchers() {
        return watchersOf(folder);
      },
      attributes: () => basicAttributes("directory", READ_RIGHTS),
      open: (inner) => this.open(folder, inner),
      entries: () =>
        Array.from(folder, ([name, node]) => ({ name, kind: node instanceof Map ? "directory" : node.kind })),
      has: (name) => folder.has(name),
    };
    serveDirectory(this, directory, request);
  }

  private openProtocol(leaf: Leaf, rest: string[], request: OpenRequest): Opening {
    if (rest.length > 0) throw new ZxError(Status.NOT_DIR, `${quotePath(request.path)} leads through a protocol`);
    checkFlags(request);
    checkExisting("protocol", request);
    if (!hasAny(request.flags, Flags.PROTOCOL_NODE)) return leaf.open({ ...request, path: "." });
    serveNode(this, { kind: "protocol", attributes: () => basicAttributes("protocol", READ_RIGHTS) }, request);
    return undefined;
  }
}
