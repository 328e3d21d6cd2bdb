import type { Packet } from "./packet.js";

/** The first packets of the lists that are being discarded. Recursion would not do: channels nest deeper than the stack. */
const toDiscard: Packet[] = [];
let isDiscarding = false;

/** A queue of packets, linked through their `next`. It owns them, and knows what they cost together. */
export class PacketList {
  cost = 0;
  count = 0;
  private head: Packet | null = null;
  private tail: Packet | null = null;

  get isEmpty(): boolean {
    return this.head === null;
  }

  /** The oldest packet, which stays in the list. */
  get first(): Packet | null {
    return this.head;
  }

  push(packet: Packet): void {
    if (this.tail === null) this.head = packet;
    else this.tail.next = packet;
    this.tail = packet;
    this.cost += packet.cost;
    this.count++;
  }

  unshift(packet: Packet): void {
    packet.next = this.head;
    this.head = packet;
    this.tail ??= packet;
    this.cost += packet.cost;
    this.count++;
  }

  shift(): Packet | null {
    const packet = this.head;
    if (packet === null) return null;
    this.head = packet.next;
    if (this.head === null) this.tail = null;
    packet.next = null;
    this.cost -= packet.cost;
    this.count--;
    return packet;
  }

  /** Empties the list, and closes the handles in its packets. */
  discardAll(): void {
    if (this.head === null) return;
    toDiscard.push(this.head);
    this.head = this.tail = null;
    this.cost = this.count = 0;
    if (isDiscarding) return;
    isDiscarding = true;
    try {
      for (let packet = toDiscard.pop(); packet !== undefined; packet = toDiscard.pop()) {
        if (packet.next !== null) toDiscard.push(packet.next);
        packet.discard();
      }
    } finally {
      isDiscarding = false;
    }
  }
}
