import { bindSyncClient, type ClientEnd, type Protocol, type SyncClient } from "../../binding/index.js";
import { Rights, Status, ZxError } from "../../channel/index.js";
import { type OpenRequest, refuse } from "../common/open-request.js";
import { quotePath } from "../common/path.js";
import { Directory } from "../gen/fuchsia.io.js";

/** The length of an Open request without its path, which is padded to 8 bytes. */
const OPEN_BYTES = 64;
const encoder = /* @__PURE__ */ new TextEncoder();

/** A directory behind a channel. Opening is one-way, so it needs no loop and keeps no thread alive. */
export class RemoteDirectory {
  readonly kind = "directory";
  private readonly client: SyncClient<Directory>;

  constructor(clientEnd: DirectoryEnd) {
    this.client = bindSyncClient(Directory, clientEnd as ClientEnd<Directory>);
  }

  /** Throws if the request cannot be sent. */
  send({ path, flags, channel }: OpenRequest): void {
    // A failed write closes the channel, so what can be foreseen is refused while an epitaph can still be written.
    const failure = (status: number, why: string): ZxError =>
      new ZxError(status, `cannot open ${quotePath(String(path))}: ${why}`);
    if ((channel.rights & Rights.TRANSFER) === 0) throw failure(Status.ACCESS_DENIED, "the server end lacks TRANSFER");
    if (!this.client.$.connection.hasRoomFor(OPEN_BYTES + ((encoder.encode(path).length + 7) & ~7))) {
      throw failure(Status.NO_RESOURCES, "the directory's queue of unread requests is full");
    }
    this.client.open({ path, flags, options: {}, object: channel });
  }

  open(request: OpenRequest): void {
    try {
      this.send(request);
    } catch (error) {
      // Only the opener is told. Others who use the outer directory must not suffer for it.
      if (!(error instanceof ZxError)) throw error;
      refuse(request.channel, error.status);
    }
  }

  release(): void {
    this.client.$.close();
  }
}

/** The client end of a directory, typed by our own fuchsia.io or by one generated from Fuchsia's. */
export type DirectoryEnd = ClientEnd<Protocol & { readonly name: "fuchsia.io/Directory" }>;
