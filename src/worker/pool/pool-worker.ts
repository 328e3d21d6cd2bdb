import {
  aborted,
  type CallOptions,
  type EventHub,
  type Failure,
  FidlError,
  failureFrom,
  type MethodEntry,
  type PendingCall,
  type Teardown,
  tap,
  timedOut,
  voluntary,
} from "../../binding/index.js";
import { now, Packet } from "../../channel/index.js";
import { type Codec, HEADER_OFFSETS } from "../../wire/index.js";
import { WorkerConnection } from "../client/worker-connection.js";
import { CallGate } from "../host/call-gate.js";
import type { CallQueue } from "./call-queue.js";
import type { PoolSettings } from "./options.js";
import type { Limits, QueuedCall } from "./queued-call.js";
import { SentAhead } from "./sent-ahead.js";

const KILLED_ON_ABORT = "its worker was killed, because another call on it was aborted and the pool has killOnAbort";

/** The pool, as its workers see it. */
export interface PoolWorkerOwner {
  readonly hub: EventHub;
  readonly queue: CallQueue;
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
  /** Undefined if no call may be sent ahead of its turn. */
  readonly ahead: SentAhead | undefined;
  /** The txids of the calls that were taken back. They stay in use until the worker has dropped the requests. */
  private readonly takenBack: number[] = [];
  /** The call that `sendAhead` is sending. */
  private sending: QueuedCall | undefined;
  /** The two-way calls that it may be working on, which includes those whose callers have given up. */
  private twoWayCalls = 0;
  private readonly settings: PoolSettings;
  private readonly owner: PoolWorkerOwner;

  constructor(settings: PoolSettings, owner: PoolWorkerOwner) {
    // A trace would show a call that is taken back twice.
    const maySendAhead = typeof settings.source !== "function" && settings.concurrency === 1 && tap === undefined;
    const gate = maySendAhead ? new CallGate() : undefined;
    super({ ...settings, gate });
    this.ahead = gate && new SentAhead(gate);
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
    return this.startCall(method, request, options, this.twoWayCallEnded);
  }

  override send(method: MethodEntry, request: unknown): void {
    this.countCall();
    super.send(method, request);
  }

  /** Whether the call may be sent now, although the worker may have others. */
  canTakeAhead(call: QueuedCall): boolean {
    const { ahead } = this;
    if (ahead?.size !== this.load || this.callCount >= this.settings.maxCallsPerWorker) return false;
    return this.isServing && this.teardown === undefined && this.outbox === undefined && ahead.accepts(call);
  }

  /** Sends a copy of the request, and keeps the call in case it has to be taken back. */
  sendAhead(call: QueuedCall): void {
    const { method, resolve } = call;
    this.freeTakenBackTxids();
    this.ahead?.add(call);
    this.sending = call;
    resolve?.(this.startCall(method, call.takePacket(), undefined, this.aheadEnded));
  }

  /** Returns to the queue the calls that were sent ahead and have not started. */
  takeBack(): void {
    const calls = this.ahead?.takeBack() ?? [];
    this.twoWayCalls -= calls.length;
    this.callCount -= calls.length;
    for (const call of calls.reverse()) {
      this.takenBack.push(call.txid);
      this.owner.queue.putBack(call);
      const outcome = new Promise((resolve) => {
        call.resolve = resolve;
      });
      this.settle(this.calls.get(call.txid) as PendingCall, outcome);
    }
  }

  /** Sends a call that had to wait. */
  runQueued(call: QueuedCall): void {
    const { method, resolve, limits } = call;
    const packet = call.takePacket();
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

  override refused(txid: number, error: unknown): void {
    if (this.ahead?.size) this.end(failureFrom("WRITE_FAILURE", "write the request", error));
    else super.refused(txid, error);
  }

  kill(teardown: Teardown): void {
    this.end(teardown);
    this.worker.kill();
  }

  override end(teardown: Teardown): void {
    if (this.teardown !== undefined) return;
    this.isServing = false;
    this.takeBack();
    this.freeTakenBackTxids();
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
    const { sending } = this;
    this.sending = undefined;
    if (sending !== undefined) sending.txid = txid;
    const failure = this.sendPacket(body, txid, what);
    // The gate has counted the call, so no other may follow in its place.
    if (failure !== undefined && sending !== undefined) this.end(failure);
    return failure;
  }

  private startCall(
    method: MethodEntry,
    request: unknown,
    options: CallOptions | undefined,
    onFinished: () => void,
  ): Promise<unknown> {
    this.countCall();
    this.twoWayCalls++;
    return super.call(method, request, options, onFinished);
  }

  private freeTakenBackTxids(): void {
    while (this.takenBack.length > 0) this.calls.remove(this.takenBack.pop() as number);
  }

  private countCall(): void {
    this.callCount++;
    if (this.ahead !== undefined && this.load === 0) this.ahead.lastProgress = now();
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

  private readonly aheadEnded = (): void => {
    this.ahead?.shift();
    this.twoWayCallEnded();
  };

  private callEnded(): void {
    if (this.teardown !== undefined) return;
    this.idleSince = now();
    if (this.callCount > 0) this.ahead?.noteProgress(this.idleSince);
    if (this.load === 0 && this.callCount >= this.settings.maxCallsPerWorker) this.close();
    else this.owner.changed();
  }
}
