import {
  aborted,
  type CallOptions,
  type EventHub,
  type Failure,
  FidlError,
  type MethodEntry,
  type PendingCall,
  type Teardown,
  timedOut,
  voluntary,
} from "../../binding/index.js";
import { now, Packet } from "../../channel/index.js";
import { type Codec, HEADER_OFFSETS } from "../../wire/index.js";
import { WorkerConnection } from "../client/worker-connection.js";
import type { Limits, QueuedCall } from "./call-queue.js";
import type { PoolSettings } from "./options.js";

const KILLED_ON_ABORT = "its worker was killed, because another call on it was aborted and the pool has killOnAbort";

/** The pool, as its workers see it. */
export interface PoolWorkerOwner {
  readonly hub: EventHub;
  readonly isClosing: boolean;
  /** A worker may have room for another call, or have none left. */
  changed(): void;
  workerEnded(worker: PoolWorker, teardown: Teardown): void;
}

/** One worker of a pool. */
export class PoolWorker extends WorkerConnection {
  /** A worker gets calls only once it serves, so that none waits for a slow start while another worker is free. */
  isServing = false;
  /** How many calls it has been given. */
  callCount = 0;
  /** When its last call ended. */
  idleSince: number = now();
  /** The two-way calls that it may be working on, which includes those whose callers have given up. */
  private twoWayCalls = 0;
  private readonly settings: PoolSettings;
  private readonly owner: PoolWorkerOwner;

  constructor(settings: PoolSettings, owner: PoolWorkerOwner) {
    super(settings);
    this.settings = settings;
    this.owner = owner;
    this.shareEvents(owner.hub);
    this.worker.onOneWayCallsEnded = (): void => this.callEnded();
    this.worker.onServing = (): void => {
      this.isServing = true;
      this.callEnded();
    };
  }

  get load(): number {
    return this.twoWayCalls + this.worker.oneWayCalls;
  }

  /** Whether it has a call other than those whose callers have given up. */
  get isAwaitedByCallers(): boolean {
    return this.hasPendingCalls || this.worker.oneWayCalls > 0;
  }

  get isFree(): boolean {
    const { concurrency, maxCallsPerWorker } = this.settings;
    return (
      this.isServing && this.load < concurrency && this.callCount < maxCallsPerWorker && this.teardown === undefined
    );
  }

  override call(method: MethodEntry, request: unknown, options: CallOptions | undefined): Promise<unknown> {
    this.callCount++;
    this.twoWayCalls++;
    return super.call(method, request, options, this.twoWayCallEnded);
  }

  override send(method: MethodEntry, request: unknown): void {
    this.callCount++;
    super.send(method, request);
  }

  /** Sends a call that had to wait. */
  runQueued({ method, packet, resolve, limits }: QueuedCall): void {
    if (resolve !== undefined) {
      resolve(limits === undefined ? this.call(method, packet, undefined) : this.callWithin(limits, method, packet));
      return;
    }
    try {
      this.send(method, packet);
    } catch (error) {
      // The caller is long gone.
      (this.settings.onError ?? console.error)(error as FidlError);
    }
  }

  override giveUp(txid: number, call: PendingCall, failure: Failure): void {
    const mustKill = this.settings.killOnAbort && call.resolve !== null && call.unsent === null;
    super.giveUp(txid, call, failure);
    if (mustKill) this.kill(voluntary(KILLED_ON_ABORT));
  }

  kill(teardown: Teardown): void {
    this.end(teardown);
    this.worker.kill();
  }

  override end(teardown: Teardown): void {
    if (this.teardown !== undefined) return;
    super.end(teardown);
    this.owner.workerEnded(this, teardown);
  }

  protected callsSettled(): void {
    // A call that gave up leaves its worker busy, but a closing pool no longer waits for it.
    if (this.twoWayCalls > 0 && this.owner.isClosing) this.owner.changed();
  }

  protected override sendMessage(
    method: MethodEntry,
    txid: number,
    codec: Codec<unknown> | undefined,
    body: unknown,
    what: string,
  ): Teardown | undefined {
    if (!(body instanceof Packet)) return super.sendMessage(method, txid, codec, body, what);
    body.view.setInt32(HEADER_OFFSETS.txid, txid, true);
    return this.sendPacket(body, txid, what);
  }

  private callWithin({ signal, timeout, deadline }: Limits, method: MethodEntry, packet: Packet): Promise<unknown> {
    // One abort can free this worker before it has reached the call in the queue.
    if (signal?.aborted) {
      packet.discard();
      return Promise.reject(new FidlError(method.fullName, aborted(signal)));
    }
    const reply = this.call(method, packet, { signal, timeout: Math.max(0, deadline - this.loop.now()) });
    if (timeout === Infinity) return reply;
    // The error should name the time that the caller gave, and not what was left of it.
    return reply.catch((error: FidlError) => {
      throw error.reason === "TIMED_OUT" ? new FidlError(method.fullName, timedOut("reply", timeout)) : error;
    });
  }

  private readonly twoWayCallEnded = (): void => {
    this.twoWayCalls--;
    this.callEnded();
  };

  private callEnded(): void {
    if (this.teardown !== undefined) return;
    this.idleSince = now();
    if (this.load === 0 && this.callCount >= this.settings.maxCallsPerWorker) this.close();
    else this.owner.changed();
  }
}
