import { type Loop, timeSlice, Watcher } from "../../async-loop/index.js";
import { afterHostTurn, type Channel, type Packet, Signals } from "../../channel/index.js";
import { type Codec, encodeMessage } from "../../wire/index.js";
import type { Teardown } from "./errors.js";
import { tap } from "./hooks.js";
import { describeSendError } from "./message.js";
import type { MethodEntry, MethodTable } from "./method-table.js";
import { Outbox, type OutboxOwner } from "./outbox.js";
import { isReady, noRoomError } from "./room.js";

/** A sender that never has to wait would keep the thread for ever, so `ready` lets timers run this often. */
const READIES_PER_HOST_TURN = 1024;
let readyCount = 0;
/** The last method that any connection told the loop of. */
let lastNotedMethod: unknown;

/** The sending half that an asynchronous client and a server have in common. */
export abstract class Connection extends Watcher implements OutboxOwner {
  readonly table: MethodTable;
  readonly channel: Channel;
  readonly loop: Loop;
  /** Set once the connection has ended. */
  teardown: Teardown | undefined = undefined;
  /** Exists only while messages or senders wait for room. */
  protected outbox: Outbox | undefined = undefined;
  /** How many messages have been written, as an int32 that wraps. */
  protected writeCount = 0;
  /** Each `ready` entitles its caller to one one-way message, even if others have filled the outbox meanwhile. */
  private permits = 0;
  private lastMethod: unknown = undefined;

  constructor(table: MethodTable, channel: Channel, loop: Loop, role: "client" | "server") {
    super(loop, channel, Signals.READABLE | Signals.PEER_CLOSED);
    this.table = table;
    this.channel = channel;
    this.loop = loop;
    tap?.bound(channel, table, role);
  }

  abstract refused(txid: number, error: unknown): void;

  /** The rejection for a sender that waits for room when the peer has closed or the connection has ended. */
  protected abstract rejectSender(): Promise<never>;

  /** Resolves when there is room to send. */
  whenReady(): Promise<void> {
    if (this.teardown !== undefined || this.channel.signals & Signals.PEER_CLOSED) return this.rejectSender();
    this.permits++;
    if (this.outbox !== undefined || !isReady(this.channel)) return this.openOutbox().whenReady();
    readyCount = (readyCount + 1) % READIES_PER_HOST_TURN;
    return readyCount === 0 ? new Promise((resolve) => afterHostTurn(resolve)) : Promise.resolve();
  }

  /** Runs listeners in the async context where the connection was bound, whoever has caused them to run. */
  inOwnContext(callListeners: () => void): void {
    if (this.asyncContext === undefined) callListeners();
    else this.asyncContext.runInAsyncScope(callListeners, undefined);
  }

  written(_txid: number): void {
    this.writeCount = (this.writeCount + 1) | 0;
  }

  outboxRan(): void {
    if (this.outbox?.isWatching === false) this.closeOutbox();
  }

  /**
   * Encodes and sends a message, and gives what went wrong, if anything. A closed peer is no failure here: the reading
   * half reports it, after the messages that came before. `what` is such as "the request".
   */
  protected sendMessage(
    method: MethodEntry,
    txid: number,
    codec: Codec<unknown> | undefined,
    body: unknown,
    what: string,
  ): Teardown | undefined {
    const { extension } = this.table;
    let packet: Packet;
    try {
      packet =
        extension === undefined
          ? encodeMessage(txid, method.ordinalLow, method.ordinalHigh, method.flexible, codec, body)
          : extension.encode(method, txid, codec, body, this.outbox === undefined ? this.channel : undefined);
    } catch (error) {
      return describeSendError("ENCODE_FAILURE", `encode ${what}`, error, extension);
    }
    return this.sendPacket(packet, txid, what);
  }

  /** Takes the packet, whatever happens. If the channel has no room, the packet waits in the outbox. */
  protected sendPacket(packet: Packet, txid: number, what: string): Teardown | undefined {
    const { length } = packet;
    try {
      if (this.outbox !== undefined || this.channel.tryWritePacket(packet) === "full") this.sendLater(packet, txid);
      else this.writeCount = (this.writeCount + 1) | 0;
    } catch (error) {
      return describeSendError("WRITE_FAILURE", `write ${what}`, error, this.table.extension, length);
    }
    if (txid === 0 && this.permits > 0) this.permits--;
    return undefined;
  }

  /** Puts a packet into the outbox, or discards it and throws. */
  protected sendLater(packet: Packet, txid: number): void {
    // A sender that never yields gives the outbox no turn, though a reader on another thread may have made room.
    this.outbox?.flush();
    this.channel.preparePacket(packet);
    const outbox = this.openOutbox();
    if (txid === 0 && this.permits === 0 && outbox.oneWayCost >= this.channel.queueLimit) {
      packet.discard();
      throw noRoomError();
    }
    this.queued(packet, txid);
    outbox.add(packet);
    outbox.flush();
  }

  /** Tells the loop when the user's code for another method or event is about to run, as it may take far longer. */
  protected noteMethod(method: unknown): void {
    if (method === this.lastMethod) return;
    this.lastMethod = method;
    // A run of new connections that all call one method is no change of work.
    if (method === lastNotedMethod) return;
    lastNotedMethod = method;
    timeSlice.expectLongJob();
  }

  /** A packet is about to enter the outbox. */
  protected queued(_packet: Packet, _txid: number): void {}

  /** Writes what the outbox still holds, and rejects the senders that wait. */
  protected closeOutbox(): void {
    const { outbox } = this;
    this.outbox = undefined;
    outbox?.close();
    outbox?.rejectWaiters(() => this.rejectSender());
  }

  private openOutbox(): Outbox {
    this.outbox ??= new Outbox(this);
    return this.outbox;
  }
}
