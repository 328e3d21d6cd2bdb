import type { MethodTable, Tap, Teardown, ThreadTrace } from "../../../binding/index.js";
import { type Channel, type KernelObject, type Packet, Signals, type WriteTap } from "../../../channel/index.js";
import { ownModuleUrl } from "../../../files/index.js";
import { printable } from "../../../text/index.js";
import { writeNow } from "../../../thread/index.js";
import { MESSAGE_HEADER_SIZE, ordinalLowOf, txidOf } from "../../../wire/index.js";
import { toHex } from "../../reading/inspect/field.js";
import type { TraceEvent } from "../event.js";
import { describeOwnClose, describePeerClose } from "./describe-close.js";
import { describeMessage, hasEpitaphOrdinal } from "./describe-message.js";
import { Output, type OutputSettings, STDERR } from "./output.js";
import { type Owner, Registry } from "./registry.js";
import type { Runtime } from "./runtime.js";

/** All that a thread needs to take part in a trace. It can be cloned. */
export interface ThreadSettings extends OutputSettings {
  readonly thread: string;
  readonly memory: SharedArrayBuffer;
  /** The `process.hrtime` at which the trace began. */
  readonly origin: bigint;
}

interface Koids {
  readonly koid: number;
  readonly relatedKoid: number;
}

/** A bound channel end on this thread. */
interface End extends Koids {
  readonly owner: Owner;
  readonly table: MethodTable;
}

type Delivery = Pick<TraceEvent, "time" | "from" | "to" | "role" | "protocol" | "stage" | "error">;

// Captured at load, so that a test which fakes timers does not stop the clock.
export const hrtime: () => bigint = process.hrtime.bigint;

/** The name of whoever is on the other side of a link. */
const REMOTE = "remote";

const JOIN_MODULE = ownModuleUrl("./join", import.meta.url);

/** Turns what happens on one thread's channels into events. */
export class Tracer implements Tap {
  /** Whether another thread may be writing to the spool. */
  isShared = false;
  private readonly settings: ThreadSettings;
  private readonly registry: Registry;
  private readonly output: Output;
  private readonly ends = new WeakMap<Channel, End>();
  /** The message that each end could not write for lack of memory. Its event is out, so its next try has none. */
  private readonly retries = new WeakMap<Channel, string>();
  private readonly runtime: Runtime;
  private hasFailed = false;
  readonly stop: () => void;

  constructor(settings: ThreadSettings, runtime: Runtime, stop: () => void) {
    this.settings = settings;
    this.registry = new Registry(settings.memory);
    this.output = new Output(settings, this.registry);
    this.runtime = runtime;
    this.stop = stop;
  }

  readonly write: WriteTap = (channel, object, packet) => {
    // The event comes before the write. Afterwards the packet is the reader's, and the reply might come first in the trace.
    const delivery = this.guard(() => this.onWrite(channel, object, packet));
    try {
      return object.state.write(packet);
    } catch (error) {
      this.guard(() => delivery && this.onRefused(channel, delivery, object, packet, error));
      throw error;
    }
  };

  bound(channel: Channel, table: MethodTable, role: Owner["role"]): void {
    const owner = { name: this.currentName(), protocol: table.protocol.name, role };
    const end = { koid: Number(channel.koid), relatedKoid: Number(channel.relatedKoid), owner, table };
    if (!this.ends.has(channel)) this.watchReads(channel);
    this.ends.set(channel, end);
    this.registry.setOwner(end.koid, owner);
    if (channel.hasRemotePeer) this.registry.setWriter(end.relatedKoid, REMOTE);
  }

  ended(channel: Channel, teardown: Teardown): void {
    const end = this.ends.get(channel);
    if (end !== undefined) this.guard(() => this.onEnded(channel, end, teardown));
  }

  routeFailed(component: string, capability: string, reason: string): void {
    const event = { kind: "route", from: component, to: undefined, protocol: capability, text: reason } as const;
    this.guard(() => this.output.emit({ ...event, time: this.now(), failed: true }));
  }

  forThread(name: string): ThreadTrace {
    this.isShared = true;
    return { module: JOIN_MODULE.href, data: { ...this.settings, thread: name } satisfies ThreadSettings };
  }

  /** The handle is one connection's alone, so wrapping its methods spares untraced reads a test. */
  private watchReads(channel: Channel): void {
    const { readPacket, callPacket, putBack } = channel;
    const withEnd = (action: (end: End) => void): void => this.guard(() => action(this.ends.get(channel) as End));
    channel.readPacket = () => {
      const packet = readPacket.call(channel);
      if (packet !== null) withEnd((end) => this.registry.takePutBack(end.koid) || this.onRead(end, packet));
      return packet;
    };
    channel.callPacket = (...call) => {
      const packet = callPacket.apply(channel, call);
      if (packet !== null) withEnd((end) => this.onRead(end, packet));
      return packet;
    };
    channel.putBack = (packet) => {
      withEnd((end) => this.registry.addPutBack(end.koid));
      putBack.call(channel, packet);
    };
  }

  private onWrite(channel: Channel, object: KernelObject, packet: Packet): Delivery {
    const { registry } = this;
    const { koid, relatedKoid } = object;
    const end = this.ends.get(channel);
    const isFromLink = object.remote !== undefined;
    const peer = registry.ownerOf(relatedKoid);
    if (channel.hasRemotePeer) registry.setWriter(relatedKoid, REMOTE);
    const isToLink = peer === undefined && registry.writerOf(relatedKoid) === REMOTE;
    const role = end?.owner.role ?? (peer && opposite(peer.role));
    const isLost = (object.state.signals() & Signals.PEER_CLOSED) !== 0;
    const isKnown = peer !== undefined && (end !== undefined || (role === "server" && hasEpitaphOrdinal(packet)));
    // Behind a queued message the next is queued too, or their lines would come in the wrong order. No binding in this
    // trace will read what goes to a link.
    const isQueued = !isLost && !isToLink && (!isKnown || registry.hasQueued(relatedKoid));
    if (isQueued) registry.addQueued(relatedKoid, 1);
    const from = end?.owner.name ?? (isFromLink ? REMOTE : this.currentName());
    // The owner is stored on each write, because a full registry evicts entries.
    if (end !== undefined) registry.setOwner(koid, end.owner);
    else registry.setWriter(koid, from);
    const delivery: Delivery = {
      time: this.now(),
      from,
      to: isToLink ? REMOTE : peer?.name,
      role,
      protocol: (end?.owner ?? peer)?.protocol,
      stage: isQueued ? "queued" : undefined,
      error: isLost ? "not delivered: the peer has closed" : undefined,
    };
    const txid = txidIn(packet);
    if (txid !== 0 && role !== "server") {
      const mayBeExtended = end === undefined || end.table.extension !== undefined;
      registry.addCall(koid, txid, {
        time: delivery.time,
        ordinalLow: mayBeExtended ? ordinalLowOf(packet) : undefined,
      });
    }
    const isRetry = this.retries.has(channel) && this.retries.get(channel) === identityOf(packet);
    if (isRetry) this.retries.delete(channel);
    // A link does not know the types of what it writes, so its messages are shown when they are read.
    else if (!isFromLink || (isKnown && !isQueued)) this.emitMessage(delivery, object, packet, end?.table);
    return delivery;
  }

  private onRefused(channel: Channel, delivery: Delivery, koids: Koids, packet: Packet, thrown: unknown): void {
    if (delivery.stage === "queued") this.registry.addQueued(koids.relatedKoid, -1);
    if (packet.ignoresLimit && thrown instanceof this.runtime.NoRoomError) {
      this.retries.set(channel, identityOf(packet));
      return;
    }
    const error = `not delivered: ${thrown instanceof Error ? thrown.message : thrown}`;
    const event = { time: this.now(), channel: idOf(koids), txid: txidIn(packet), text: "the message above" };
    this.output.emit({ ...delivery, ...event, kind: "refused", stage: undefined, error, failed: true });
  }

  private onRead(end: End, packet: Packet): void {
    const { koid, relatedKoid, owner, table } = end;
    if (!this.registry.hasQueued(koid)) return;
    this.registry.setOwner(koid, owner);
    const parties = { from: this.nameOf(relatedKoid), to: owner.name, role: opposite(owner.role) };
    const delivery: Delivery = { ...parties, time: this.now(), protocol: owner.protocol, stage: "read" };
    this.emitMessage(delivery, { koid: relatedKoid, relatedKoid: koid }, packet, table);
    this.registry.addReported(koid);
  }

  private onEnded(channel: Channel, end: End, teardown: Teardown): void {
    const { registry } = this;
    const { koid, relatedKoid, owner } = end;
    if (!channel.isValid) {
      registry.setOwner(koid, undefined);
      return;
    }
    const peerName = this.nameOf(relatedKoid);
    const close = { time: this.now(), kind: "close", protocol: owner.protocol, channel: idOf(end) } as const;
    let closed: Owner["closed"] = "voluntarily";
    if (teardown.reason === "PEER_CLOSED" || teardown.reason === "EPITAPH") {
      const role = opposite(owner.role);
      const peer = {
        role,
        owner: registry.ownerOf(relatedKoid),
        isRemote: peerName === REMOTE,
        cause: channel.peerCloseCause,
      };
      const description = describePeerClose(teardown, peer);
      if (description !== undefined)
        this.output.emit({ ...close, ...description, from: peerName, to: owner.name, role });
    } else {
      const description = describeOwnClose(teardown);
      if (description.failed) closed = "failed";
      this.output.emit({ ...close, ...description, from: owner.name, to: peerName, role: owner.role });
    }
    if (channel.signals & Signals.PEER_CLOSED) for (const each of [koid, relatedKoid]) registry.forget(each);
    else registry.setOwner(koid, { ...owner, closed });
  }

  /** `writer` is the end that wrote the packet, and `table` describes the protocol if that is known. */
  private emitMessage(delivery: Delivery, writer: Koids, packet: Packet, table: MethodTable | undefined): void {
    const { registry } = this;
    const { role: sender, stage, time } = delivery;
    const clientKoid = sender === "server" ? writer.relatedKoid : writer.koid;
    const txid = txidIn(packet);
    const answered =
      txid !== 0 && sender === "server" && stage !== "queued" ? registry.callOf(clientKoid, txid) : undefined;
    if (this.output.wants(delivery)) {
      const ordinalOfCall = (id: number): number | undefined => registry.callOf(clientKoid, id)?.ordinalLow;
      const description = describeMessage(packet, table && sender && { table, sender, ordinalOfCall });
      const latency = answered && Math.max(0, time - answered.time);
      this.output.emit({ ...delivery, ...description, latency, channel: idOf(writer) });
    }
    if (answered !== undefined) registry.deleteCall(clientKoid, txid);
  }

  private nameOf(koid: number): string | undefined {
    return this.registry.ownerOf(koid)?.name ?? this.registry.writerOf(koid);
  }

  private currentName(): string {
    return this.runtime.currentComponent() ?? this.settings.thread;
  }

  private now(): number {
    return Number(hrtime() - this.settings.origin) / 1e6;
  }

  /** An error in the tracer must never reach the traced program. */
  private guard<T>(action: () => T): T | undefined {
    if (this.registry.isStopped) return undefined;
    try {
      return action();
    } catch (error) {
      if (!this.hasFailed) writeNow(STDERR, `warning: the trace is incomplete: ${printable(String(error))}\n`);
      this.hasFailed = true;
      return undefined;
    }
  }
}

function opposite(role: Owner["role"]): Owner["role"] {
  return role === "client" ? "server" : "client";
}

function idOf({ koid, relatedKoid }: Koids): number {
  return Math.max(koid, relatedKoid);
}

/** The txid as a uint32, or 0 if the packet is too short to be a FIDL message. */
function txidIn(packet: Packet): number {
  return packet.length < MESSAGE_HEADER_SIZE ? 0 : txidOf(packet) >>> 0;
}

function identityOf({ bytes, length }: Packet): string {
  return `${length} ${toHex(bytes.subarray(0, Math.min(length, MESSAGE_HEADER_SIZE)))}`;
}
