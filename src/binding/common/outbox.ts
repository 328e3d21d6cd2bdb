import { type Loop, Watcher } from "../../async-loop/index.js";
import { type Channel, type Packet, ROOM, Signals } from "../../channel/index.js";
import { txidOf } from "../../wire/index.js";
import { writePastLimit } from "./message.js";
import { isReady, watchReady, watchRoomFor, writeIfRoom } from "./room.js";

/** The connection that an outbox works for. */
export interface OutboxOwner {
  readonly channel: Channel;
  readonly loop: Loop;
  /** A message that had to wait has now been written. */
  written(txid: number): void;
  /** The channel has refused a message that had to wait, and the message is gone. */
  refused(txid: number, error: unknown): void;
  /** The outbox has had a turn. If it is idle, it has stopped. */
  outboxRan(): void;
}

/** The messages that wait for room in a connection's channel, in order, and the senders that wait behind them. */
export class Outbox extends Watcher {
  /** The cost of the waiting one-way calls or events. Nothing but a limit on this holds their senders back. */
  oneWayCost = 0;
  /** The number of waiting two-way requests or replies. */
  twoWayCount = 0;
  private readonly owner: OutboxOwner;
  private readonly packets = new Set<Packet>();
  private readonly waiters: ((outcome?: Promise<never>) => void)[] = [];

  constructor(owner: OutboxOwner) {
    super(owner.loop, owner.channel, Signals.NONE);
    this.owner = owner;
  }

  get isEmpty(): boolean {
    return this.packets.size === 0;
  }

  get hasWaiters(): boolean {
    return this.waiters.length > 0;
  }

  /** Takes a packet whose handles have been moved into it. */
  add(packet: Packet): void {
    this.packets.add(packet);
    this.count(packet, 1);
    if (this.packets.size === 1) this.watch();
  }

  /** Discards a packet that is still waiting. */
  withdraw(packet: Packet): void {
    this.packets.delete(packet);
    this.count(packet, -1);
    packet.discard();
    // What is next may need less room, so the outbox takes a turn.
    this.want(Signals.WRITABLE | Signals.PEER_CLOSED);
  }

  /** Resolves when the waiting messages have gone and there is room for more. */
  whenReady(): Promise<void> {
    const promise = new Promise<void>((resolve) => this.waiters.push(resolve));
    if (this.isEmpty && this.waiters.length === 1) this.watch();
    return promise;
  }

  /** Rejects the promises of `whenReady`. */
  rejectWaiters(reject: () => Promise<never>): void {
    for (const resolve of this.waiters.splice(0)) resolve(reject());
  }

  /** Writes as many of the waiting messages as there is room for. */
  flush(): void {
    for (const packet of this.packets) {
      const txid = txidOf(packet);
      const { cost } = packet;
      let refusal: { error: unknown } | undefined;
      try {
        if (!writeIfRoom(this.owner.channel, packet)) break;
      } catch (error) {
        refusal = { error };
      }
      this.packets.delete(packet);
      if (txid === 0) this.oneWayCost -= cost;
      else this.twoWayCount--;
      if (refusal === undefined) this.owner.written(txid);
      else this.owner.refused(txid, refusal.error);
    }
  }

  /** Stops, and writes the waiting messages past the queue's limit: what was sent before a close must arrive. */
  close(): void {
    this.stop();
    let isIntact = true;
    for (const packet of this.packets) {
      if (isIntact) isIntact = writePastLimit(this.owner.channel, packet);
      else packet.discard();
    }
    this.packets.clear();
  }

  protected ready(signals: number): void {
    this.flush();
    if (!this.isWatching) return;
    const isPeerClosed = (signals & Signals.PEER_CLOSED) !== 0;
    if (this.isEmpty && !isPeerClosed && isReady(this.owner.channel)) {
      for (const resolve of this.waiters.splice(0)) resolve();
    }
    if (this.isEmpty && (isPeerClosed || !this.hasWaiters)) this.stop();
    else this.watch();
    this.owner.outboxRan();
  }

  protected interrupted(): void {
    // The connection is interrupted too, and closes its outbox.
  }

  private watch(): void {
    const [first] = this.packets;
    if (first === undefined) watchReady(this.owner.channel);
    else watchRoomFor(this.owner.channel, first);
    this.want(ROOM | Signals.PEER_CLOSED);
  }

  private count(packet: Packet, sign: 1 | -1): void {
    if (txidOf(packet) === 0) this.oneWayCost += sign * packet.cost;
    else this.twoWayCount += sign;
  }
}
