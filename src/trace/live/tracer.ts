import type { MethodTable, Tap, Teardown, ThreadTrace } from "../../binding/index.js";
import { type Channel, type Packet, Signals, type WriteTap } from "../../channel/index.js";
import { writeNow } from "../../thread/index.js";
import { oneLine, type TraceEvent } from "../message/event.js";
import { Board, type Owner } from "./board.js";
import { describeMessage, hasEpitaphOrdinal, type Reading } from "./describe-message.js";
import { Output, type OutputSettings, STDERR } from "./output.js";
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

type Passage = Pick<TraceEvent, "time" | "from" | "to" | "role" | "protocol" | "stage" | "problem">;

// Captured at load, so that a test which fakes timers does not stop the clock.
export const hrtime: () => bigint = process.hrtime.bigint;

const JOIN_MODULE = new URL(
  `./join${/\.ts$/.test(new URL(import.meta.url).pathname) ? ".ts" : ".js"}`,
  import.meta.url,
);

/** Turns what happens on one thread's channels into events. */
export class Tracer implements Tap {
  /** Whether another thread may be writing to the spool. */
  isShared = false;
  private readonly settings: ThreadSettings;
  private readonly board: Board;
  private readonly output: Output;
  private readonly ends = new WeakMap<Channel, End>();
  private readonly runtime: Runtime;
  private hasFailed = false;
  readonly stop: () => void;

  constructor(settings: ThreadSettings, runtime: Runtime, stop: () => void) {
    this.settings = settings;
    this.board = new Board(settings.memory);
    this.output = new Output(settings, this.board);
    this.runtime = runtime;
    this.stop = stop;
  }

  readonly write: WriteTap = (channel, object, packet) => {
    // Told before it is written: afterwards the packet is the reader's, and the answer might come first in the trace.
    const passage = this.guard(() => this.writing(channel, object, packet, object.state.signals()));
    try {
      return object.state.write(packet);
    } catch (error) {
      this.guard(() => passage && this.refused(passage, object, packet, error));
      throw error;
    }
  };

  bound(channel: Channel, table: MethodTable, role: Owner["role"]): void {
    const owner = { name: this.actor(), protocol: table.protocol.name, role, hasClosed: false };
    const end = { koid: Number(channel.koid), relatedKoid: Number(channel.relatedKoid), owner, table };
    this.ends.set(channel, end);
    this.board.setOwner(end.koid, owner);

    // The handle is this connection's alone. Wrapping it spares untraced reads a test.
    const { readPacket, callPacket } = channel;
    const seen = (packet: Packet | null): Packet | null => {
      if (packet !== null) this.guard(() => this.reading(end, packet));
      return packet;
    };
    channel.readPacket = () => seen(readPacket.call(channel));
    channel.callPacket = (...call) => seen(callPacket.apply(channel, call));
  }

  ended(channel: Channel, { reason, message }: Teardown): void {
    const end = this.ends.get(channel);
    if (end === undefined) return;
    this.guard(() => {
      const { board } = this;
      const { koid, relatedKoid, owner } = end;
      if (!channel.isValid) return board.setOwner(koid, undefined);
      const peer = board.ownerOf(relatedKoid);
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
      if (!(channel.signals & Signals.PEER_CLOSED)) return board.setOwner(koid, { ...owner, hasClosed: true });
      board.forget(koid);
      board.forget(relatedKoid);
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

  private writing(channel: Channel, koids: Koids, packet: Packet, signals: number): Passage {
    const end = this.ends.get(channel);
    const peer = this.board.ownerOf(koids.relatedKoid);
    const role = end?.owner.role ?? (peer && opposite(peer.role));
    const isLost = (signals & Signals.PEER_CLOSED) !== 0;
    const isKnown = peer !== undefined && (end !== undefined || (role === "server" && hasEpitaphOrdinal(packet)));
    // Behind a queued message the next is queued too, or their lines would come in the wrong order.
    const isQueued = !isLost && (!isKnown || this.board.hasQueued(koids.relatedKoid));
    if (isQueued) this.board.addQueued(koids.relatedKoid, 1);
    // Said again each time, in case the board has forgotten.
    if (end !== undefined) this.board.setOwner(koids.koid, end.owner);
    else this.board.setWriter(koids.koid, this.actor());
    const passage: Passage = {
      time: this.now(),
      from: end?.owner.name ?? this.actor(),
      to: peer?.name,
      role,
      protocol: (end?.owner ?? peer)?.protocol,
      stage: isQueued ? "queued" : undefined,
      problem: isLost ? "not delivered: the peer has closed" : undefined,
    };
    const txid = txidOf(packet);
    if (txid !== 0 && role !== "server") this.board.callMade(koids.koid, txid, passage.time);
    const calledAt =
      txid !== 0 && role === "server" && !isQueued ? this.board.takeCall(koids.relatedKoid, txid) : undefined;
    this.tell(passage, koids, packet, end && { table: end.table, sender: end.owner.role }, calledAt);
    return passage;
  }

  private refused(passage: Passage, koids: Koids, packet: Packet, error: unknown): void {
    if (passage.stage === "queued") this.board.addQueued(koids.relatedKoid, -1);
    const problem = `not delivered: ${error instanceof Error ? error.message : error}`;
    const event = { time: this.now(), channel: idOf(koids), txid: txidOf(packet), text: "the message above" };
    this.output.emit({ ...passage, ...event, kind: "refused", stage: undefined, problem, failed: true });
  }

  private reading(end: End, packet: Packet): void {
    const { koid, relatedKoid, owner, table } = end;
    if (!this.board.hasQueued(koid)) return;
    const role = opposite(owner.role);
    const calledAt = role === "server" ? this.board.takeCall(koid, txidOf(packet)) : undefined;
    this.board.setOwner(koid, owner);
    const from = this.nameOf(relatedKoid);
    const passage: Passage = { time: this.now(), from, to: owner.name, role, protocol: owner.protocol, stage: "read" };
    this.tell(passage, end, packet, { table, sender: role }, calledAt);
    this.board.addReported(koid);
  }

  private tell(passage: Passage, koids: Koids, packet: Packet, reading: Reading | undefined, calledAt?: number): void {
    if (!this.output.wants(passage)) return;
    const description = describeMessage(packet, reading);
    const latency = calledAt === undefined ? undefined : Math.max(0, passage.time - calledAt);
    this.output.emit({ ...passage, ...description, latency, channel: idOf(koids) });
  }

  private nameOf(koid: number): string | undefined {
    return this.board.ownerOf(koid)?.name ?? this.board.writerOf(koid);
  }

  private actor(): string {
    return this.runtime.currentComponent() ?? this.settings.thread;
  }

  private now(): number {
    return Number(hrtime() - this.settings.origin) / 1e6;
  }

  /** Whatever goes wrong in here, the traced program must not feel it. */
  private guard<T>(action: () => T): T | undefined {
    if (this.board.isStopped) return undefined;
    try {
      return action();
    } catch (error) {
      if (!this.hasFailed) writeNow(STDERR, `warning: the trace is incomplete: ${oneLine(String(error))}\n`);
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
