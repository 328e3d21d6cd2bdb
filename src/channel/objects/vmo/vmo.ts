import { checkBytes, toCount } from "../../core/arguments.js";
import { defaultRights } from "../../core/default-rights.js";
import { allocateKoid, KernelObject } from "../../core/kernel-object.js";
import { ObjectType } from "../../core/object-type.js";
import { Rights } from "../../core/rights.js";
import { Status, ZxError } from "../../core/status.js";
import { Handle } from "../../handle/handle.js";
import type { ChannelState } from "../channel/channel-state.js";
import { isShared, MAX_VMO_BYTES } from "./buffers.js";
import { LocalVmoState, type VmoShape, type VmoState, vmoSizeFor } from "./vmo-state.js";

/** Settings for a new VMO. */
export interface VmoOptions {
  /** Allow `resize`, and give the handle the RESIZE right. */
  resizable?: boolean | undefined;
}

/** A block of memory, of up to 1 GiB, that every handle to it shares. */
export class Vmo extends Handle {
  /** Makes a VMO of zeros. `size` becomes its content size; its size is that in whole pages of 4096 bytes. */
  static create(size: number | bigint, { resizable = false }: VmoOptions = {}): Vmo {
    return createVmo(shapeFor(size, Boolean(resizable)), new Uint8Array(0));
  }

  /** Makes a VMO whose content is a copy of `bytes`. */
  static from(bytes: Uint8Array, options?: VmoOptions): Vmo {
    checkBytes(bytes);
    const vmo = Vmo.create(bytes.length, options);
    vmo.write(bytes);
    return vmo;
  }

  /** @internal Makes a VMO that starts with `bytes`, with no copy. The caller must not use them again. */
  static adopt(bytes: Uint8Array<ArrayBuffer>, shape: VmoShape = shapeFor(bytes.length, false)): Vmo {
    const { size, contentSize } = shape;
    if (vmoSizeFor(toVmoSize(size)) !== size || Math.max(toCount(contentSize, "contentSize"), bytes.length) > size) {
      throw new ZxError(Status.INVALID_ARGS, `a VMO's size must be whole pages that hold its bytes, not ${size}`);
    }
    // A view of our own, since the `slice` of a Node Buffer does not copy.
    return createVmo(shape, new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
  }

  /** @internal Makes a VMO to fill and then send through `channel`, in the memory where the peer will read it. */
  static createFor(channel: Handle, size: number): Vmo {
    const vmo = Vmo.create(size);
    const object = vmo.object as KernelObject;
    (channel.object?.state as ChannelState | undefined)?.placeVmo?.(object);
    if (object.state instanceof LocalVmoState) object.state.reserve(size);
    return vmo;
  }

  /** The bytes that can be read and written: a multiple of 4096. */
  get size(): number {
    return this.state(Rights.NONE, "get the size of").size();
  }

  /** How many of the bytes are meant as content. Writes do not change it. */
  get contentSize(): number {
    return this.state(Rights.NONE, "get the size of").contentSize();
  }

  /** A copy of `length` bytes from `offset`; by default, of the content. */
  read(offset: number | bigint = 0, length?: number | bigint): Uint8Array<ArrayBuffer> {
    const state = this.state(Rights.READ, "read from");
    const bytes = state.read(toCount(offset, "offset"), length === undefined ? undefined : toCount(length, "length"));
    if (bytes === null) throw outOfRange(`read ${length ?? 0} bytes at offset ${offset}`, state);
    return bytes;
  }

  /**
   * A view of `length` bytes of the VMO's own memory from `offset`; by default, of the content. Nothing is copied, and
   * every thread that maps the VMO sees the same bytes. The view stays usable after the handle closes or moves.
   *
   * @throws ZxError ACCESS_DENIED unless the handle has MAP, READ and WRITE, since a view cannot be made read-only;
   * OUT_OF_RANGE if the range passes the size.
   * @example
   * using vmo = Vmo.create(4096);
   * vmo.map()[0] = 7;
   * vmo.read(0, 1); // Uint8Array [7]
   */
  map(offset: number | bigint = 0, length?: number | bigint): Uint8Array {
    const state = this.state(Rights.MAP | Rights.READ | Rights.WRITE, "map");
    const view = state.map(toCount(offset, "offset"), length === undefined ? undefined : toCount(length, "length"));
    if (view === null) throw outOfRange(`map ${length ?? 0} bytes at offset ${offset}`, state);
    return view;
  }

  /**
   * @internal The first `length` bytes, which nobody else can change. They may be a view of the shared heap, so they
   * must never reach a user, nor be used after the handle closes.
   */
  borrowBytes(length: number = this.contentSize): Uint8Array {
    const state = this.state(Rights.READ, "read from");
    return (this.isOnlyHandle ? state.peekUnmapped(length) : undefined) ?? this.read(0, length);
  }

  /** @internal Closes the VMO's only handle, whatever its rights, and gives all that `adopt` needs to make it again. */
  takeContents(): VmoShape & { bytes: Uint8Array<ArrayBuffer> } {
    const state = this.state(Rights.NONE, "send");
    const local = state instanceof LocalVmoState ? state.contents() : undefined;
    const bytes = local === undefined || isShared(local) ? state.read(0, state.writtenLength()) : local;
    const shape = { size: state.size(), contentSize: state.contentSize(), resizable: state.isResizable };
    this.close();
    return { ...shape, bytes: bytes as Uint8Array<ArrayBuffer> };
  }

  /** Writes all of `bytes` at `offset`, or none of them. */
  write(bytes: Uint8Array, offset: number | bigint = 0): void {
    const state = this.state(Rights.WRITE, "write to");
    checkBytes(bytes);
    if (!state.write(toCount(offset, "offset"), bytes)) {
      throw outOfRange(`write ${bytes.length} bytes at offset ${offset}`, state);
    }
  }

  /** Changes the size and content size of a resizable VMO, as `create` sets them. All past the content becomes zero. */
  resize(size: number | bigint): void {
    if (!this.state(Rights.WRITE, "resize").isResizable) {
      throw new ZxError(Status.UNAVAILABLE, "cannot resize a VMO that was not made with { resizable: true }");
    }
    this.state(Rights.RESIZE, "resize").resize(toVmoSize(size));
  }

  /** Changes the content size, within the size. All past the old or new content, whichever is shorter, becomes zero. */
  setContentSize(size: number | bigint): void {
    const state = this.state(Rights.WRITE, "set the content size of");
    if (!state.setContentSize(toCount(size, "size"))) throw outOfRange(`set the content size to ${size}`, state);
  }

  private state(rights: number, action: string): VmoState {
    return this.access(rights, action).state as VmoState;
  }
}

function createVmo(shape: VmoShape, bytes: Uint8Array): Vmo {
  const makeState = (made: KernelObject): VmoState => new LocalVmoState(made, shape, bytes);
  const object = new KernelObject(ObjectType.VMO, allocateKoid(), 0, makeState);
  return new Vmo(object, defaultRights(ObjectType.VMO) | (shape.resizable ? Rights.RESIZE : 0));
}

function shapeFor(size: number | bigint, resizable: boolean): VmoShape {
  const contentSize = toVmoSize(size);
  return { size: vmoSizeFor(contentSize), contentSize, resizable };
}

function toVmoSize(size: number | bigint): number {
  const count = toCount(size, "size");
  if (count > MAX_VMO_BYTES) throw new ZxError(Status.OUT_OF_RANGE, `a VMO holds at most 1 GiB, not ${size} bytes`);
  return count;
}

function outOfRange(action: string, state: VmoState): ZxError {
  return new ZxError(Status.OUT_OF_RANGE, `cannot ${action}: the VMO's size is ${state.size()}`);
}
