// Gathers frames into batches, since the host charges far more for each message than for each byte.
import { now, type Packet } from "../channel/index.js";
import { encode } from "../wire/index.js";
import { Batch, type Frame, RecordKind } from "./gen/zirconia.link.js";
import type { Transport } from "./transport/transport.js";

/** Frames wait for the end of the running code, but no longer than this if it goes on writing: it may be a long loop. */
const MAX_DELAY_MS = 1;
/** A batch of this size is sent as soon as the ends that it introduces have had their turn. */
const FULL_BYTES = 1 << 18;
/** A batch of this size is sent at once. */
const OVERFULL_BYTES = 1 << 23;
/** About what a frame takes besides its bytes. With the limit above, it keeps a batch within its bound on frames. */
const FRAME_OVERHEAD = 160;
const MAX_HURRIES = 4;

const settled: Promise<void> = /* @__PURE__ */ Promise.resolve();

export class Batcher {
  private readonly transport: Transport;
  private readonly failed: (error: unknown) => void;
  private readonly sending: (() => void) | undefined;
  private frames: Frame[] = [];
  private buffers: Uint8Array[] = [];
  /** The packets whose bytes the frames point to. */
  private readonly packets: Packet[] = [];
  private size = 0;
  private sendBy = 0;
  private isScheduled = false;
  private hurries = 0;

  constructor(transport: Transport, failed: (error: unknown) => void, sending?: () => void) {
    this.transport = transport;
    this.failed = failed;
    this.sending = sending;
  }

  /** Takes over the packet that holds the frame's bytes. */
  add(frame: Frame, packet?: Packet): void {
    this.frames.push(frame);
    if (packet !== undefined) this.packets.push(packet);
    this.size += FRAME_OVERHEAD + (frame.kind === "message" ? frame.value.bytes.length : 0);
    if (this.size >= OVERFULL_BYTES) this.flush();
  }

  /** Takes over the bytes of a VMO in the next frame. */
  addBuffer(buffer: Uint8Array): void {
    this.buffers.push(buffer);
    this.size += buffer.length;
  }

  /** A batch has arrived, and the answers to it should leave together. */
  restartDelay(): void {
    if (this.frames.length === 0) this.sendBy = now() + MAX_DELAY_MS;
    this.hurries = 0;
  }

  /** Makes the frames due now, but only a few times for each batch that arrives, so that a flood is batched. */
  hurry(): void {
    if (this.hurries === MAX_HURRIES) return;
    this.hurries++;
    this.sendBy = 0;
  }

  /** Sends the frames now or after the running code, whichever is due. */
  flushSoon(): void {
    if (this.frames.length === 0) return;
    if (this.size >= FULL_BYTES || this.frames.length >= this.transport.framesPerBatch || now() >= this.sendBy) {
      this.flush();
    } else if (!this.isScheduled) {
      this.isScheduled = true;
      settled.then(this.flushScheduled);
    }
  }

  flush(): void {
    const { frames, buffers } = this;
    if (frames.length === 0) return;
    this.frames = [];
    this.buffers = [];
    this.size = 0;
    this.sending?.();
    try {
      this.transport.send(RecordKind.BATCH, encode(Batch, { frames }).bytes, buffers);
    } catch (error) {
      // The link must not end here, on the stack of whoever wrote a message.
      settled.then(() => this.failed(error));
    }
    for (let packet = this.packets.pop(); packet !== undefined; packet = this.packets.pop()) packet.release();
    this.sendBy = now() + MAX_DELAY_MS;
  }

  private readonly flushScheduled = (): void => {
    this.isScheduled = false;
    this.flush();
  };
}
