import { describeSendError, encodeFor, FidlError, type MethodEntry, type MethodTable } from "../../binding/index.js";
import { Packet } from "../../channel/index.js";

/** Small requests wait side by side in slabs, since a packet for each would keep the garbage collector busy. */
const MAX_SMALL_BYTES = 2048;
const SLAB_BYTES = 16384;

let slab: Uint8Array | undefined;
let slabUsed = 0;

/** The signal and the timeout of a call. They count from when it was made. */
export interface Limits {
  readonly signal: AbortSignal | undefined;
  readonly timeout: number;
  /** On the loop's clock. */
  readonly deadline: number;
  stopWatching(): void;
}

/** A call that waits for a worker. It owns its encoded request. */
export class QueuedCall {
  readonly method: MethodEntry;
  /** Undefined for a one-way call. */
  resolve: ((outcome: unknown) => void) | undefined = undefined;
  limits: Limits | undefined = undefined;
  /** Its txid on the worker that it was sent ahead to. */
  txid = 0;
  previous: QueuedCall | undefined = undefined;
  next: QueuedCall | undefined = undefined;
  /** The request, or the slab that holds it from `start` to `end`. */
  private readonly request: Packet | Uint8Array;
  private readonly start: number = 0;
  private readonly end: number = 0;

  /** Encodes the request and takes its handles, as sending it would, so the caller may reuse its buffers at once. */
  constructor(table: MethodTable, method: MethodEntry, request: unknown) {
    const packet = encodeRequest(table, method, request);
    const { length } = packet;
    this.method = method;
    if (packet.dispositions !== null || length > MAX_SMALL_BYTES) {
      this.request = packet;
      return;
    }
    if (slab === undefined || slabUsed + length > SLAB_BYTES) {
      slab = new Uint8Array(SLAB_BYTES);
      slabUsed = 0;
    }
    slab.set(packet.bytes.subarray(0, length), slabUsed);
    packet.release();
    this.request = slab;
    this.start = slabUsed;
    slabUsed += length;
    this.end = slabUsed;
  }

  /** Whether `takePacket` may be called more than once. */
  get isRepeatable(): boolean {
    return !(this.request instanceof Packet);
  }

  takePacket(): Packet {
    const { request } = this;
    return request instanceof Packet ? request : Packet.from(request.subarray(this.start, this.end));
  }
}

function encodeRequest(table: MethodTable, method: MethodEntry, request: unknown): Packet {
  let packet: Packet | undefined;
  try {
    packet = encodeFor(table, method, 0, method.payload, request, undefined);
    const { dispositions } = packet;
    dispositions?.forEach((disposition, index) => {
      dispositions[index] = { ...disposition, handle: disposition.handle.move("sent to a pool") };
    });
    return packet;
  } catch (error) {
    packet?.discard();
    const failure = describeSendError("ENCODE_FAILURE", "encode the request", error, table.extension);
    throw new FidlError(method.fullName, failure);
  }
}
