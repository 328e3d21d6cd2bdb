// One side of a link, from its handshake to its end.
import { type Channel, type CloseCause, Status, ZxError } from "../channel/index.js";
import { BatchReader } from "./batch.js";
import { Batcher, type BatchListener } from "./batcher.js";
import { causeOf, decodeCause, encodeCause, hostError, protocolError } from "./errors.js";
import { RecordKind, type SentHandle } from "./gen/zirconia.link.js";
import { Handshake, type HandshakeListener } from "./handshake.js";
import { Poller } from "./poller.js";
import { RelayTable, type TableOwner } from "./relay/relay-table.js";
import { type LinkEndpoint, openTransport } from "./transport/open-transport.js";
import type { Transport, TransportListener } from "./transport/transport.js";

/** Adding up what is unread visits every end, so it is done only this many times while the limit's worth arrives. */
const CHECKS_PER_LIMIT = 32;
const NO_HANDLES: readonly SentHandle[] = [];

/** For the owner of the worker or process on the other side. */
export interface LinkHooks {
  /** Both sides have said hello, and this side has sent nothing else. */
  connected(): void;
  /** A batch has been sent. */
  sent?: (() => void) | undefined;
  /** Gives what the link's ends are told when the worker or process has gone. */
  explain(cause: CloseCause): CloseCause;
}

export class Session implements TransportListener, HandshakeListener, BatchListener, TableOwner {
  readonly channel: Channel;
  readonly closed: Promise<ZxError | undefined>;
  readonly maxUnreadBytes: number;
  private readonly transport: Transport;
  private readonly handshake: Handshake;
  private readonly batcher: Batcher;
  private readonly relays: RelayTable;
  private readonly poller = new Poller();
  private readonly hooks: LinkHooks | undefined;
  /** Undefined once the link has ended. */
  private settle: ((error: ZxError | undefined) => void) | undefined;
  private bytesSinceCheck = 0;

  constructor(endpoint: LinkEndpoint, maxUnreadBytes: number, hooks?: LinkHooks) {
    this.hooks = hooks;
    this.maxUnreadBytes = maxUnreadBytes;
    this.closed = new Promise((resolve) => {
      this.settle = resolve;
    });
    this.transport = openTransport(endpoint, this);
    this.handshake = new Handshake(this.transport, this);
    this.batcher = new Batcher(this.transport, this);
    this.relays = new RelayTable(this, this.batcher);
    this.channel = this.relays.openFirstChannel();
    this.handshake.start();
  }

  /** Whether the other side has opened its link too. */
  get hasConnected(): boolean {
    return this.handshake.hasHeard;
  }

  get hasWaits(): boolean {
    return this.relays.hasWaits;
  }

  get maySend(): boolean {
    return this.handshake.isDone && !this.transport.isCongested;
  }

  connected(): void {
    this.hooks?.connected();
    this.relays.scheduleAll();
  }

  sent(time: number): void {
    this.hooks?.sent?.();
    this.poller.sent(time);
  }

  sendFailed(error: unknown): void {
    this.failed(hostError("the link could not send", error));
  }

  drained(): void {
    this.relays.scheduleAll();
  }

  emptied(): void {
    this.close(undefined);
  }

  received(kind: RecordKind, bytes: Uint8Array, buffers: Uint8Array[]): void {
    if (this.settle === undefined) return;
    this.poller.received();
    this.batcher.restartDelay();
    this.relays.deferring(() => {
      try {
        if (kind === RecordKind.HELLO) this.handshake.receive(bytes);
        else if (kind === RecordKind.BATCH && this.handshake.hasHeard) this.receiveBatch(bytes, buffers);
        else throw protocolError("sent a record that is neither a hello nor a batch after one");
      } catch (error) {
        this.refuse(toLinkError(error));
      }
    });
  }

  failed(error: ZxError): void {
    // A transport that refuses what it has read can still say why.
    if (error.status === Status.PEER_CLOSED) this.end(error, this.hooks?.explain(causeOf(error)) ?? causeOf(error));
    else this.refuse(error);
  }

  /** Sends what waits in the batch, and ends the link. The peers of its ends, on both sides, are told the cause. */
  close(cause: CloseCause | undefined): void {
    this.sendShutdown(cause);
    this.end(undefined, cause);
  }

  private refuse(error: ZxError): void {
    this.sendShutdown({ message: `the other side ended the link, saying: ${error.summary}`, error });
    this.end(error, causeOf(error));
  }

  private sendShutdown(cause: CloseCause | undefined): void {
    if (this.settle === undefined) return;
    this.batcher.addFrame({ kind: "shutdown", value: { cause: encodeCause(cause) } });
    this.batcher.flush();
  }

  private receiveBatch(bytes: Uint8Array, buffers: Uint8Array[]): void {
    this.bytesSinceCheck += buffers.reduce((sum, buffer) => sum + buffer.length, bytes.length);
    buffers.reverse();
    for (const entries = new BatchReader(bytes); entries.next(); ) {
      const frame = entries.frame();
      if (frame?.kind === "shutdown") {
        this.receiveShutdown(decodeCause(frame.value.cause));
        return;
      }
      if (frame === undefined) this.relays.receiveMessage(entries.id, entries.bytes, NO_HANDLES, buffers);
      else if (frame.kind !== "handles") this.relays.receiveFrame(frame);
      else if (!entries.next() || entries.frame() !== undefined) throw protocolError("sent handles without a message");
      else this.relays.receiveMessage(entries.id, entries.bytes, frame.value, buffers);
    }
    if (buffers.length > 0) throw protocolError("sent bytes that belong to no VMO");
    if (this.bytesSinceCheck < this.maxUnreadBytes / CHECKS_PER_LIMIT) return;
    this.bytesSinceCheck = 0;
    if (this.relays.unreadCost > this.maxUnreadBytes) {
      throw protocolError(`has sent more than maxUnreadBytes, ${this.maxUnreadBytes}, that nobody has read`);
    }
  }

  private receiveShutdown(cause: CloseCause | undefined): void {
    const hasFailed = cause?.error !== undefined;
    this.end(hasFailed ? new ZxError(Status.PEER_CLOSED, cause.message, { cause: cause.error }) : undefined, cause);
  }

  private end(error: ZxError | undefined, cause: CloseCause | undefined): void {
    const { settle } = this;
    if (settle === undefined) return;
    this.settle = undefined;
    this.handshake.stop();
    this.relays.closeAll(cause);
    this.transport.close();
    settle(error);
  }
}

/** Whatever decoding a record or acting on it throws, the record is to blame. */
function toLinkError(error: unknown): ZxError {
  const status = error instanceof ZxError ? error.status : undefined;
  if (status === Status.IO_DATA_INTEGRITY || status === Status.PROTOCOL_NOT_SUPPORTED) return error as ZxError;
  return protocolError(`sent a malformed record: ${(error as Error).message}`, { cause: error });
}
