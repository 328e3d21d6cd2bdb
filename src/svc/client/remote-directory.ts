import { Loop } from "../../async-loop/index.js";
import {
  type ClientEnd,
  FidlError,
  failureFrom,
  methodTable,
  Outbox,
  type Protocol,
  takeChannel,
  tap,
} from "../../binding/index.js";
import { type Channel, type Packet, Rights, Signals, Status, ZxError } from "../../channel/index.js";
import { encodeMessage, splitOrdinal } from "../../wire/index.js";
import { type Opening, type OpenRequest, refuseFor } from "../common/open-request.js";
import { isEncodablePath, quotePath, splitPath } from "../common/path.js";
import { basicDirectory } from "./basic-directory.js";

/** The client end of a directory, typed by our own fuchsia.io or by one generated from Fuchsia's. */
export type DirectoryEnd = ClientEnd<Protocol & { readonly name: "fuchsia.io/Directory" }>;

const OPEN = "fuchsia.io/Directory.Open";

/** A directory behind a channel. Opening is one-way, so it needs a loop only while requests wait for room. */
export class RemoteDirectory {
  readonly kind = "directory";
  private readonly channel: Channel;
  private readonly path: string | undefined;
  private readonly loop: Loop | undefined;
  /** The requests that wait for room, if there have been any. */
  private outbox: OpenOutbox | undefined = undefined;

  /** Takes over `clientEnd`. Requests wait for room on `loop`, or else on the default one. */
  constructor(clientEnd: DirectoryEnd, loop?: Loop) {
    this.channel = takeChannel(clientEnd, "client");
    this.path = clientEnd.path;
    this.loop = loop;
    tap?.bound(this.channel, methodTable(basicDirectory()), "client");
  }

  /** Sends a request. It throws if the caller is at fault, and reports every other failure on the request's channel. */
  send(request: OpenRequest): Opening {
    const { path, channel } = request;
    if (!this.channel.isValid) {
      const message = "the directory has been closed";
      throw new FidlError(OPEN, { reason: "VOLUNTARY_SHUTDOWN", status: Status.CANCELED, message });
    }
    // Checked here because a failed write closes the channel, after which no epitaph can be written.
    if ((channel.rights & Rights.TRANSFER) === 0) {
      throw new ZxError(Status.ACCESS_DENIED, `cannot open ${quotePath(String(path))}: the server end lacks TRANSFER`);
    }
    try {
      // Another server might follow a path such as "../x", so it is never sent.
      if (isEncodablePath(path)) splitPath(path);
    } catch (error) {
      return refuseFor(channel, error);
    }
    if (this.channel.signals & Signals.PEER_CLOSED) return this.passOnClosure(channel);
    return this.write(encodeOpen(request));
  }

  /** Like `send`, for a request of someone else's: only the opener learns of a failure. */
  open(request: OpenRequest): Opening {
    try {
      return this.send(request);
    } catch (error) {
      return refuseFor(request.channel, error);
    }
  }

  /** Closes the channel. Requests that wait for room are sent first, past the queue's limit. */
  release(): void {
    if (!this.channel.isValid) return;
    this.outbox?.finish();
    tap?.ended(this.channel, {
      reason: "VOLUNTARY_SHUTDOWN",
      status: Status.CANCELED,
      message: "the client was closed",
    });
    this.channel.close();
  }

  private write(packet: Packet): Opening {
    if (this.outbox?.isWatching) {
      this.channel.preparePacket(packet);
    } else {
      if (this.channel.tryWritePacket(packet) !== "full") return undefined;
      this.outbox = new OpenOutbox(this.channel, this.loop?.isShutDown === false ? this.loop : Loop.default);
    }
    this.outbox.add(packet);
    return this.outbox.finished;
  }

  private passOnClosure(channel: Channel): void {
    const name = this.path === undefined ? "its directory" : `the directory ${quotePath(this.path)}`;
    channel.closeWithCause(this.channel.peerCloseCause ?? { message: `the server of ${name} has closed` });
  }
}

/** The Opens that wait for room. One that the channel refuses has had its handle closed, which tells its opener. */
class OpenOutbox extends Outbox {
  /** Resolves once no request waits. */
  readonly finished: Promise<void>;
  private resolve = (): void => {};

  constructor(channel: Channel, loop: Loop) {
    const ignore = (): void => {};
    super({ channel, loop, written: ignore, refused: ignore, outboxRan: () => this.isWatching || this.resolve() });
    this.finished = new Promise((resolve) => {
      this.resolve = resolve;
    });
  }

  finish(): void {
    this.close();
    this.resolve();
  }

  protected override interrupted(): void {
    this.finish();
  }
}

function encodeOpen({ path, flags, options = {}, channel }: OpenRequest): Packet {
  const { ordinal, flexible, request } = basicDirectory().methods.open;
  try {
    return encodeMessage(0, ...splitOrdinal(ordinal), flexible, request, { path, flags, options, object: channel });
  } catch (error) {
    throw new FidlError(OPEN, failureFrom("ENCODE_FAILURE", "encode the request", error));
  }
}
