import { checkBytes, toCount } from "../../core/arguments.js";
import { defaultRights } from "../../core/default-rights.js";
import { allocateKoid, KernelObject } from "../../core/kernel-object.js";
import { ObjectType } from "../../core/object-type.js";
import { Rights } from "../../core/rights.js";
import { Status, ZxError } from "../../core/status.js";
import { Handle } from "../../handle/handle.js";
import { LocalVmoState, MAX_VMO_BYTES, type VmoState } from "./vmo-state.js";

/** Settings for a new VMO. */
export interface VmoOptions {
  /** Allow `resize`, and give the handle the RESIZE right. */
  resizable?: boolean | undefined;
}

/** A block of memory, of up to 1 GiB, that every handle to it shares. */
export class Vmo extends Handle {
  /** Makes a VMO of zeros. `size` becomes its content size; its size is that in whole pages of 4096 bytes. */
  static create(size: number | bigint, { resizable = false }: VmoOptions = {}): Vmo {
    const contentSize = toVmoSize(size);
    const makeState = (made: KernelObject): VmoState => new LocalVmoState(made, contentSize, Boolean(resizable));
    const object = new KernelObject(ObjectType.VMO, allocateKoid(), 0, makeState);
    return new Vmo(object, defaultRights(ObjectType.VMO) | (resizable ? Rights.RESIZE : 0));
  }

  /** Makes a VMO whose content is a copy of `bytes`. */
  static from(bytes: Uint8Array, options?: VmoOptions): Vmo {
    checkBytes(bytes);
    const vmo = Vmo.create(bytes.length, options);
    vmo.write(bytes);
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

function toVmoSize(size: number | bigint): number {
  const count = toCount(size, "size");
  if (count > MAX_VMO_BYTES) throw new ZxError(Status.OUT_OF_RANGE, `a VMO holds at most 1 GiB, not ${size} bytes`);
  return count;
}

function outOfRange(action: string, state: VmoState): ZxError {
  return new ZxError(Status.OUT_OF_RANGE, `cannot ${action}: the VMO's size is ${state.size()}`);
}
