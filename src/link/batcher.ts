// Gathers messages and frames into batches, since the host charges far more for each message than for each byte.
import { now } from "../channel/index.js";
import { BatchWriter } from "./batch.js";
import { type Frame, RecordKind, type SentHandle } from "./gen/zirconia.link.js";
import type { Transport } from "./transport/transport.js";

/** Entries wait for the end of the running code, but no longer than this if it goes on writing: it may be a long loop. */
const MAX_DELAY_MS = 1;
/** A batch of this size is sent as soon as the ends that it introduces have had their turn. */
const FULL_BYTES = 1 << 18;
/** A batch of this size is sent at once. */
const OVERFULL_BYTES = 1 << 23;
const MAX_HURRIES = 4;

const settled: Promise<void> = /* @__PURE__ */ Promise.resolve();

/** Whoever hears what becomes of the batches. */
export interface BatchListener {
  sent(time: number): void;
  sendFailed(error: unknown): void;
}

export class Batcher {
  private readonly transport: Transport;
  private readonly listener: BatchListener;
  private readonly batch = new BatchWriter();
  private buffers: Uint8Array[] = [];
  private bufferBytes = 0;
  private sendBy = 0;
  private isScheduled = false;
  private hurries = 0;

  constructor(transport: Transport, listener: BatchListener) {
    this.transport = transport;
    this.listener = listener;
  }

  addFrame(frame: Frame): void {
    this.batch.addFrame(frame);
    if (this.size >= OVERFULL_BYTES) this.flush();
  }

  /** Copies the first `length` of the bytes. */
  addMessage(id: number, bytes: Uint8Array, length: number, handles: SentHandle[] | undefined): void {
    if (handles !== undefined) this.batch.addFrame({ kind: "handles", value: handles });
    this.batch.addMessage(id, bytes, length);
    if (this.size >= OVERFULL_BYTES) this.flush();
  }

  /** Takes over the bytes of a VMO in the next message. */
  addBuffer(buffer: Uint8Array): void {
    this.buffers.push(buffer);
    this.bufferBytes += buffer.length;
  }

  /** A batch has arrived, and the answers to it should leave together. */
  restartDelay(): void {
    if (this.batch.count === 0) this.sendBy = now() + MAX_DELAY_MS;
    this.hurries = 0;
  }

  /** Makes the batch due now, but only a few times for each batch that arrives, so that a flood is batched. */
  hurry(): void {
    if (this.hurries === MAX_HURRIES) return;
    this.hurries++;
    this.sendBy = 0;
  }

  /** Sends the batch now or after the running code, whichever is due. */
  flushSoon(): void {
    const { count } = this.batch;
    if (count === 0) return;
    if (this.size >= FULL_BYTES || count >= this.transport.entriesPerBatch || now() >= this.sendBy) {
      this.flush();
    } else if (!this.isScheduled) {
      this.isScheduled = true;
      settled.then(this.flushScheduled);
    }
  }

  flush(): void {
    if (this.batch.count === 0) return;
    const { buffers, listener } = this;
    const packet = this.batch.take();
    this.buffers = [];
    this.bufferBytes = 0;
    try {
      this.transport.send(RecordKind.BATCH, packet.bytes.subarray(0, packet.length), buffers);
    } catch (error) {
      // The link must not end here, on the stack of whoever wrote a message.
      settled.then(() => listener.sendFailed(error));
    }
    packet.release();
    const time = now();
    this.sendBy = time + MAX_DELAY_MS;
    listener.sent(time);
  }

  private get size(): number {
    return this.batch.length + this.bufferBytes;
  }

  private readonly flushScheduled = (): void => {
    this.isScheduled = false;
    this.flush();
  };
}
