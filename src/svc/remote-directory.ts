import { bindSyncClient, type ClientEnd, FidlError, type Protocol, type SyncClient } from "../binding/index.js";
import { Directory } from "./gen/fuchsia.io.js";
import type { Leaf, OpenRequest } from "./tree.js";

/** A directory behind a channel. Opening is one-way, so it needs no loop and keeps no thread alive. */
export class RemoteDirectory implements Leaf {
  readonly kind = "directory";
  private readonly client: SyncClient<Directory>;

  constructor(clientEnd: DirectoryEnd) {
    this.client = bindSyncClient(Directory, clientEnd as ClientEnd<Directory>);
  }

  /** Throws if the request cannot be sent. */
  send({ path, flags, channel }: OpenRequest): void {
    this.client.open({ path, flags, options: {}, object: channel });
  }

  open(request: OpenRequest): void {
    try {
      this.send(request);
    } catch (error) {
      // The opener sees its channel close. Others who use the outer directory must not suffer for it.
      if (!(error instanceof FidlError)) throw error;
    }
  }

  release(): void {
    this.client.$.close();
  }
}

/** The client end of a directory, typed by our own fuchsia.io or by one generated from Fuchsia's. */
export type DirectoryEnd = ClientEnd<Protocol & { readonly name: "fuchsia.io/Directory" }>;
