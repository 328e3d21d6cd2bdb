import { checkBytes, toCount } from "../../core/arguments.js";
import { defaultRights } from "../../core/default-rights.js";
import { createPair } from "../../core/local-state.js";
import { ObjectType } from "../../core/object-type.js";
import { Rights } from "../../core/rights.js";
import { Status, ZxError } from "../../core/status.js";
import { PeeredHandle } from "../../handle/handle.js";
import { pipeReadError, pipeWriteError } from "./pipe-errors.js";
import { LocalPipeState, type PipeState } from "./pipe-state.js";

const MAX_FIFO_BYTES = 4096;

/** One end of a small two-way queue of elements of one size. */
export class Fifo extends PeeredHandle {
  /** Makes a FIFO that holds `elementCount` elements in each direction, 4096 bytes at most, and gives its two ends. */
  static create(elementCount: number, elementSize: number): [Fifo, Fifo] {
    const size = toCount(elementSize, "elementSize");
    const capacity = toCount(elementCount, "elementCount") * size;
    if (capacity === 0 || capacity > MAX_FIFO_BYTES) {
      throw new ZxError(Status.OUT_OF_RANGE, `a FIFO holds from 1 to ${MAX_FIFO_BYTES} bytes, not ${capacity}`);
    }
    const shape = { capacity, elementSize: size, isDatagram: false };
    const [first, second] = createPair(ObjectType.FIFO, (object) => new LocalPipeState(object, shape));
    const rights = defaultRights(ObjectType.FIFO);
    return [new Fifo(first, rights), new Fifo(second, rights)];
  }

  /** The bytes in one element. */
  get elementSize(): number {
    return this.state(Rights.NONE, "inspect").shape.elementSize;
  }

  /** Writes those of the elements in `bytes` that fit, and gives their count. SHOULD_WAIT if none does. */
  write(bytes: Uint8Array): number {
    const state = this.state(Rights.WRITE, "write to");
    const { elementSize } = state.shape;
    checkBytes(bytes);
    if (bytes.length === 0 || bytes.length % elementSize !== 0) {
      const message = `a write takes one or more elements of ${elementSize} bytes, not ${bytes.length} bytes`;
      throw new ZxError(Status.OUT_OF_RANGE, message);
    }
    const outcome = state.write(bytes);
    if (outcome < 0) throw pipeWriteError(outcome, "FIFO", state.shape, bytes.length);
    return outcome / elementSize;
  }

  /** Takes the elements that wait, up to `maxElements`. Without any it throws SHOULD_WAIT, or PEER_CLOSED. */
  read(maxElements: number = MAX_FIFO_BYTES): Uint8Array<ArrayBuffer> {
    const state = this.state(Rights.READ, "read from");
    const count = toCount(maxElements, "maxElements");
    if (count === 0) throw new ZxError(Status.OUT_OF_RANGE, "a read takes at least one element");
    const outcome = state.read(count * state.shape.elementSize, false);
    if (typeof outcome === "number") throw pipeReadError(outcome, "FIFO");
    return outcome;
  }

  private state(rights: number, action: string): PipeState {
    return this.access(rights, action).state as PipeState;
  }
}
