// The ends that cross one link, by their ids.
import { Channel, type CloseCause, EventPair, type Handle, type Packet, Status, ZxError } from "../../channel/index.js";
import type { Batcher } from "../batcher.js";
import { decodeCause, protocolError } from "../errors.js";
import { type Frame, MAX_ENDS, MAX_RECORD_SIZE, type SentHandle } from "../gen/zirconia.link.js";
import { ChannelRelay } from "./channel-relay.js";
import { EventPairRelay } from "./eventpair-relay.js";
import { arrive, checkCanCross, depart } from "./handles.js";
import { PipeRelay } from "./pipe-relay.js";
import type { Relay, RelayHost } from "./relay.js";

const MAX_ID = 0x7fffffff;
const TOO_MANY_ENDS = `a link carries at most ${MAX_ENDS} open ends from each side; close those that are no longer used`;

/** The part of a link that its table uses. */
export interface TableOwner {
  readonly maySend: boolean;
  /** The last end has closed. */
  emptied(): void;
}

/** The frames that concern one end. */
export type EndFrame = Exclude<Frame, { kind: "handles" | "shutdown" }>;

export class RelayTable implements RelayHost {
  readonly blockingReason: string =
    "the other end is across a link, whose messages cannot arrive while this thread is blocked. " +
    "Use an asynchronous client, or start the worker from a URL, which gives a thread over shared memory";
  private readonly owner: TableOwner;
  private readonly batcher: Batcher;
  /** By their ids as this side writes them. A relay leaves when either side closes it. */
  private readonly open = new Map<number, Relay>();
  /** The relays that the other side has closed, and that still pass on what it sent. */
  private readonly closing = new Set<Relay>();
  private readonly scheduled: Relay[] = [];
  private isRunning = false;
  private readonly sent = { lastId: 0, open: 0 };
  private readonly received = { lastId: 0, open: 0 };
  /** Ends that were sent past the limit, which close as soon as the other side knows of them. */
  private readonly excess: Relay[] = [];

  constructor(owner: TableOwner, batcher: Batcher) {
    this.owner = owner;
    this.batcher = batcher;
  }

  get maySend(): boolean {
    return this.owner.maySend;
  }

  /** The cost of all that the other side has sent and nobody has read. */
  get unreadCost(): number {
    let cost = 0;
    for (const relay of [...this.open.values(), ...this.closing]) cost += relay.unreadCost;
    return cost;
  }

  get hasWaits(): boolean {
    return [...this.open.values()].some((relay) => relay.isPeerWaitedOn);
  }

  /** Makes the link's first channel, and gives the user's end. */
  openFirstChannel(): Channel {
    const [user, held] = Channel.create();
    this.add(0, held);
    return user;
  }

  readonly checkIncoming = ({ handles }: Packet): void => {
    checkCanCross(handles ?? []);
    if (this.sent.open >= MAX_ENDS && handles?.some((handle) => handle.relatedKoid !== 0n)) {
      throw new ZxError(Status.NO_RESOURCES, TOO_MANY_ENDS);
    }
  };

  schedule(relay: Relay): void {
    if (!relay.isScheduled) this.scheduled.push(relay);
    relay.isScheduled = true;
    if (!this.isRunning) this.runScheduled();
  }

  /** Gives every end a turn, once the link can send again. */
  scheduleAll(): void {
    this.deferring(() => {
      for (const relay of this.open.values()) this.schedule(relay);
    });
  }

  /** Runs `action`, and only then the relays that it gave work. */
  deferring(action: () => void): void {
    const wasRunning = this.isRunning;
    this.isRunning = true;
    try {
      action();
    } finally {
      if (!wasRunning) this.runScheduled();
    }
  }

  sendFrame(frame: Frame): void {
    this.batcher.addFrame(frame);
  }

  sendMessage(id: number, bytes: Uint8Array, length: number, handles?: SentHandle[]): void {
    this.batcher.addMessage(id, bytes, length, handles);
    while (this.excess.length > 0) this.excess.pop()?.closeBothSides({ message: TOO_MANY_ENDS });
  }

  hurry(): void {
    this.batcher.hurry();
  }

  sendHandles(handles: readonly Handle[]): { sent: SentHandle[]; vmoBytes: number } {
    let vmoBytes = 0;
    const sent = handles.map((handle) => {
      const { sent, end, buffer } = depart(handle);
      if (buffer !== undefined) {
        vmoBytes += buffer.length;
        this.batcher.addBuffer(buffer);
      }
      if (end !== undefined) {
        const relay = this.add(++this.sent.lastId, end);
        if (++this.sent.open > MAX_ENDS) this.excess.push(relay);
      }
      return sent;
    });
    return { sent, vmoBytes };
  }

  remove(relay: Relay): void {
    if (!this.closing.delete(relay)) this.unlist(relay);
  }

  /** Takes the buffers of the message's VMOs off the end of `buffers`. Throws if the other side may not send it. */
  receiveMessage(id: number, bytes: Uint8Array, sent: readonly SentHandle[], buffers: Uint8Array[]): void {
    const relay = this.find(id);
    const handles: Handle[] = [];
    try {
      const vmoBytes = sent.length === 0 ? 0 : this.receiveHandles(sent, buffers, handles);
      relay?.receive(bytes, handles, vmoBytes);
    } catch (error) {
      for (const handle of handles) handle.close();
      throw error;
    }
    if (relay === undefined) for (const handle of handles) handle.close();
    else this.schedule(relay);
  }

  /** Throws if the other side may not send the frame. */
  receiveFrame(frame: EndFrame): void {
    const relay = this.find(frame.value.id);
    if (relay === undefined) return;
    if (frame.kind === "credit") relay.receiveCredit(frame.value.cost);
    else if (frame.kind === "signal") relay.receiveSignals(frame.value.clear, frame.value.set);
    else if (frame.kind === "disposition") relay.receiveDisposition(frame.value.isOutgoing, frame.value.isDisabled);
    else this.startClosing(relay, decodeCause(frame.value.cause));
    this.schedule(relay);
  }

  /** Closes every end, once it has passed on what has arrived for it. */
  closeAll(cause: CloseCause | undefined): void {
    this.deferring(() => {
      for (const relay of this.open.values()) {
        this.startClosing(relay, cause);
        this.schedule(relay);
      }
    });
  }

  /** The end that the other side calls `theirId`. Undefined if it has closed here while the entry was on its way. */
  private find(theirId: number): Relay | undefined {
    const id = 0 - theirId;
    if (id > this.sent.lastId || theirId > this.received.lastId)
      throw protocolError("named an end that was never sent");
    return this.open.get(id);
  }

  /** Adds the handles to `handles`, and gives the size of their VMOs' buffers. */
  private receiveHandles(sent: readonly SentHandle[], buffers: Uint8Array[], handles: Handle[]): number {
    let vmoBytes = 0;
    const nextBuffer = (): Uint8Array => {
      const buffer = buffers.pop();
      if (buffer === undefined) throw protocolError("sent a VMO without its bytes");
      vmoBytes += buffer.length;
      if (vmoBytes > MAX_RECORD_SIZE) throw protocolError("sent over 1 GiB of VMOs in one message");
      return buffer;
    };
    for (const each of sent) {
      const [handle, peer] = arrive(each, nextBuffer);
      handles.push(handle);
      if (peer !== undefined) this.addReceived(peer);
    }
    return vmoBytes;
  }

  private addReceived(end: Handle): void {
    this.add(-++this.received.lastId, end);
    // An honest sender passes the limit by at most the handles of one message, and closes those at once.
    if (++this.received.open > MAX_ENDS + 64 || this.received.lastId === MAX_ID) {
      throw protocolError(`sent more than ${MAX_ENDS} open ends`);
    }
  }

  private add(id: number, end: Handle): Relay {
    const Kind = end instanceof Channel ? ChannelRelay : end instanceof EventPair ? EventPairRelay : PipeRelay;
    const relay = new Kind(this, id, end);
    this.open.set(id, relay);
    this.schedule(relay);
    return relay;
  }

  private startClosing(relay: Relay, cause: CloseCause | undefined): void {
    this.unlist(relay);
    this.closing.add(relay);
    relay.receiveClose(cause);
  }

  private unlist({ id }: Relay): void {
    this.open.delete(id);
    if (id !== 0) (id > 0 ? this.sent : this.received).open--;
  }

  /** The list grows during the loop, since channels can nest deeper than the stack. */
  private runScheduled(): void {
    const { scheduled } = this;
    this.isRunning = true;
    try {
      for (let index = 0; index < scheduled.length; index++) {
        const relay = scheduled[index] as Relay;
        relay.isScheduled = false;
        relay.run();
      }
    } finally {
      scheduled.length = 0;
      this.isRunning = false;
    }
    if (this.open.size === 0) this.owner.emptied();
    else this.batcher.flushSoon();
  }
}
