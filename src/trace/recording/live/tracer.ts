import type { MethodTable, Tap, Teardown, ThreadTrace } from "../../../binding/index.js";
import { type Channel, type Packet, Signals, type WriteTap } from "../../../channel/index.js";
import { ownModuleUrl } from "../../../files/index.js";
import { printable } from "../../../text/index.js";
import { writeNow } from "../../../thread/index.js";
import type { TraceEvent } from "../event.js";
import { describeMessage, hasEpitaphOrdinal, type Interpretation } from "./describe-message.js";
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

const JOIN_MODULE = ownModuleUrl("./join", import.meta.url);

/** Turns what happens on one thread's channels into events. */
export class Tracer implements Tap {
  /** Whether another thread may be writing to the spool. */
  isShared = false;
  private readonly settings: ThreadSettings;
  private readonly registry: Registry;
  private readonly output: Output;
  private readonly ends = new WeakMap<Channel, End>();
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
    const delivery = this.guard(() => this.onWrite(channel, object, packet, object.state.signals()));
    try {
      return object.state.write(packet);
    } catch (error) {
      this.guard(() => delivery && this.onRefused(delivery, object, packet, error));
      throw error;
    }
  };

  bound(channel: Channel, table: MethodTable, role: Owner["role"]): void {
    const owner = { name: this.currentName(), protocol: table.protocol.name, role, hasClosed: false };
    const end = { koid: Number(channel.koid), relatedKoid: Number(channel.relatedKoid), owner, table };
    this.ends.set(channel, end);
    this.registry.setOwner(end.koid, owner);

    // The handle is this connection's alone. Wrapping it spares untraced reads a test.
    const { readPacket, callPacket } = channel;
    const seen = (packet: Packet | null): Packet | null => {
      if (packet !== null) this.guard(() => this.onRead(end, packet));
      return packet;
    };
    channel.readPacket = () => seen(readPacket.call(channel));
    channel.callPacket = (...call) => seen(callPacket.apply(channel, call));
  }

  ended(channel: Channel, { reason, message }: Teardown): void {
    const end = this.ends.get(channel);
    if (end === undefined) return;
    this.guard(() => {
      const { registry } = this;
      const { koid, relatedKoid, owner } = end;
      if (!channel.isValid) return registry.setOwner(koid, undefined);
      const peer = registry.ownerOf(relatedKoid);
      const close = { time: this.now(), kind: "close", protocol: owner.protocol, channel: idOf(end) } as const;
      if (reason !== "PEER_CLOSED" && reason !== "EPITAPH") {
        const failed = reason !== "VOLUNTARY_SHUTDOWN";
        const text = failed ? `${reason}: ${message}` : message;
        this.output.emit({ ...close, from: owner.name, to: this.nameOf(relatedKoid), role: owner.role, text, failed });
      } else if (reason === "PEER_CLOSED" && !peer?.hasClosed) {
        const role = opposite(owner.role);
        const text = peer === undefined ? `the ${role} end was closed unbound` : `the ${role} is gone`;
        this.output.emit({ ...close, from: this.nameOf(relatedKoid), to: owner.name, role, text, failed: false });
      }
      if (!(channel.signals & Signals.PEER_CLOSED)) return registry.setOwner(koid, { ...owner, hasClosed: true });
      registry.forget(koid);
      registry.forget(relatedKoid);
    });
  }

  routeFailed(component: string, capability: string, reason: string): void {
    const event = { kind: "route", from: component, to: undefined, protocol: capability, text: reason } as const;
    this.guard(() => this.output.emit({ ...event, time: this.now(), failed: true }));
  }

  forThread(name: string): ThreadTrace {
    this.isShared = true;
    return { module: JOIN_MODULE.href, data: { ...this.settings, thread: name } satisfies ThreadSettings };
  }

  private onWrite(channel: Channel, koids: Koids, packet: Packet, signals: number): Delivery {
    const end = this.ends.get(channel);
    const peer = this.registry.ownerOf(koids.relatedKoid);
    const role = end?.owner.role ?? (peer && opposite(peer.role));
    const isLost = (signals & Signals.PEER_CLOSED) !== 0;
    const isKnown = peer !== undefined && (end !== undefined || (role === "server" && hasEpitaphOrdinal(packet)));
    // Behind a queued message the next is queued too, or their lines would come in the wrong order.
    const isQueued = !isLost && (!isKnown || this.registry.hasQueued(koids.relatedKoid));
    if (isQueued) this.registry.addQueued(koids.relatedKoid, 1);
    // The owner is stored on each write, because a full registry evicts entries.
    if (end !== undefined) this.registry.setOwner(koids.koid, end.owner);
    else this.registry.setWriter(koids.koid, this.currentName());
    const delivery: Delivery = {
      time: this.now(),
      from: end?.owner.name ?? this.currentName(),
      to: peer?.name,
      role,
      protocol: (end?.owner ?? peer)?.protocol,
      stage: isQueued ? "queued" : undefined,
      error: isLost ? "not delivered: the peer has closed" : undefined,
    };
    const txid = txidOf(packet);
    if (txid !== 0 && role !== "server") this.registry.callMade(koids.koid, txid, delivery.time);
    const calledAt =
      txid !== 0 && role === "server" && !isQueued ? this.registry.takeCall(koids.relatedKoid, txid) : undefined;
    this.emitMessage(delivery, koids, packet, end && { table: end.table, sender: end.owner.role }, calledAt);
    return delivery;
  }

  private onRefused(delivery: Delivery, koids: Koids, packet: Packet, thrown: unknown): void {
    if (delivery.stage === "queued") this.registry.addQueued(koids.relatedKoid, -1);
    const error = `not delivered: ${thrown instanceof Error ? thrown.message : thrown}`;
    const event = { time: this.now(), channel: idOf(koids), txid: txidOf(packet), text: "the message above" };
    this.output.emit({ ...delivery, ...event, kind: "refused", stage: undefined, error, failed: true });
  }

  private onRead(end: End, packet: Packet): void {
    const { koid, relatedKoid, owner, table } = end;
    if (!this.registry.hasQueued(koid)) return;
    const role = opposite(owner.role);
    const calledAt = role === "server" ? this.registry.takeCall(koid, txidOf(packet)) : undefined;
    this.registry.setOwner(koid, owner);
    const from = this.nameOf(relatedKoid);
    const delivery: Delivery = {
      time: this.now(),
      from,
      to: owner.name,
      role,
      protocol: owner.protocol,
      stage: "read",
    };
    this.emitMessage(delivery, end, packet, { table, sender: role }, calledAt);
    this.registry.addReported(koid);
  }

  private emitMessage(
    delivery: Delivery,
    koids: Koids,
    packet: Packet,
    interpretation: Interpretation | undefined,
    calledAt?: number,
  ): void {
    if (!this.output.wants(delivery)) return;
    const description = describeMessage(packet, interpretation);
    const latency = calledAt === undefined ? undefined : Math.max(0, delivery.time - calledAt);
    this.output.emit({ ...delivery, ...description, latency, channel: idOf(koids) });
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

function txidOf({ length, view }: Packet): number {
  return length < 4 ? 0 : view.getUint32(0, true);
}
