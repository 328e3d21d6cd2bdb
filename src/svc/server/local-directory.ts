import { checkLoopOptions, Loop } from "../../async-loop/index.js";
import { Status, ZxError } from "../../channel/index.js";
import { Connector } from "../client/connector.js";
import { type DirectoryEnd, RemoteDirectory } from "../client/remote-directory.js";
import type { OpenRequest } from "../common/open-request.js";
import { splitPath } from "../common/path.js";
import { DirectoryServer } from "./directory-server.js";
import { descend, type Folder, insert, type Leaf, release, remove } from "./tree.js";

/** How a directory is run. */
export interface DirectoryOptions {
  /** The loop that serves the directory and, unless they name another, its protocols. By default, the current one. */
  loop?: Loop | undefined;
}

/** A tree of entries that this thread holds and serves. */
export abstract class LocalDirectory extends Connector {
  /** @internal */
  protected readonly ownPath = ".";
  /** @internal */
  protected readonly server: DirectoryServer;
  private readonly root: Folder = new Map();
  private isClosed = false;

  /** Makes an empty directory. */
  constructor(options: DirectoryOptions = {}) {
    super();
    checkLoopOptions(options);
    this.server = new DirectoryServer(options.loop ?? Loop.current);
  }

  /** Adds a directory: the one behind `clientEnd`, which it takes over, or else an empty one. */
  addDirectory(path: string, clientEnd?: DirectoryEnd): void {
    this.add(path, clientEnd === undefined ? new Map() : new RemoteDirectory(clientEnd, this.server.loop));
  }

  /** Removes an entry and all below it. Connections that were made to them stay open. False if there is none. */
  remove(path: string): boolean {
    return remove(this.root, path);
  }

  /** Removes every entry, and closes the connections that are served here. */
  close(): void {
    this.isClosed = true;
    release(this.root);
    this.server.close();
  }

  /** @internal Adds any node, and releases it if it cannot be added. */
  add(path: string, node: Folder | Leaf): void {
    try {
      this.checkOpen();
      insert(this.root, path, node);
    } catch (error) {
      release(node);
      throw error;
    }
  }

  /** @internal The folder or leaf at exactly this path. */
  nodeAt(path: string): Folder | Leaf | undefined {
    const found = descend(this.root, splitPath(path));
    return found?.rest.length === 0 ? found.node : undefined;
  }

  /** @internal */
  send(request: OpenRequest): void {
    this.checkOpen();
    this.server.open(this.root, request);
  }

  private checkOpen(): void {
    if (this.isClosed) throw new ZxError(Status.BAD_STATE, "the directory has been closed");
  }
}
