import type { Blocker, KernelObject, WaitingCall } from "../../core/kernel-object.js";
import { Rights } from "../../core/rights.js";
import { Signals } from "../../core/signals.js";
import type { Handle } from "../../handle/handle.js";
import type { ChannelState } from "./channel-state.js";
import type { Packet } from "./packet.js";

/** A `Channel.call` that waits for its reply. */
export class BlockingCall implements WaitingCall, Blocker {
  readonly txid: number;
  reply: Packet | null = null;
  readonly outer: WaitingCall | null;
  readonly object: KernelObject<ChannelState>;
  private readonly channel: Handle;

  constructor(channel: Handle, txid: number) {
    this.txid = txid;
    this.object = channel.access(Rights.READ | Rights.WRITE, "call on") as KernelObject<ChannelState>;
    this.outer = this.object.calls;
    this.channel = channel;
  }

  isDone(): boolean {
    if (this.reply !== null || !this.channel.isValid) return true;
    const { state } = this.object;
    // The signals are read first, so that a reply written just before the close is not missed.
    const peerHasClosed = (state.signals() & Signals.PEER_CLOSED) !== 0;
    state.collectMessages();
    return peerHasClosed || this.reply !== null;
  }
}

let callCount = 0;

/** Starts this thread's txids far from those of other threads. */
export function setNextCallTxid(count: number): void {
  callCount = count & 0x7fffffff;
}

/** Txids with the top bit set belong to `call`. As an int32 they are negative. */
export function nextCallTxid(): number {
  callCount = (callCount + 1) & 0x7fffffff;
  return callCount | 0x80000000;
}
