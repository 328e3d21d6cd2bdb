import type { KernelObject } from "../core/kernel-object.js";
import { ObjectType, objectTypeName } from "../core/object-type.js";
import { Rights } from "../core/rights.js";
import { Status, ZxError } from "../core/status.js";
import { describeNonHandle, Handle } from "./handle.js";

/** A handle to write, with what the channel must check first. */
export interface HandleDisposition {
  /** The handle to send. */
  readonly handle: Handle;
  /** The type that the object must have. NONE accepts any. */
  readonly objectType: number;
  /** The rights that the handle must have, and all that the receiver gets; or SAME_RIGHTS. */
  readonly rights: number;
  /** "duplicate" sends a copy and leaves the sender its handle. The default is "move". */
  readonly operation?: "move" | "duplicate" | undefined;
}

/** Puts what a user passed to a write in one form. If some item is no handle, it closes the others and throws. */
export function toDispositions(items: readonly (Handle | HandleDisposition)[]): HandleDisposition[] {
  if (!Array.isArray(items)) {
    throw new ZxError(Status.INVALID_ARGS, `handles must come in an array, got ${describeNonHandle(items)}`);
  }
  const dispositions: HandleDisposition[] = [];
  let error: ZxError | undefined;
  for (const [index, item] of items.entries()) {
    const given: Partial<HandleDisposition> = item instanceof Handle ? { handle: item } : (item ?? {});
    const { handle, objectType = ObjectType.NONE, rights = Rights.SAME_RIGHTS, operation } = given;
    if (handle instanceof Handle) dispositions.push({ handle, objectType, rights, operation });
    else error ??= new ZxError(Status.BAD_HANDLE, `handles[${index}] is ${describeNonHandle(handle ?? item)}`);
  }
  if (error === undefined) return dispositions;
  for (const { handle, operation } of dispositions) if (operation !== "duplicate") handle.close();
  throw error;
}

/** Checks one handle that is written to `channel`, and gives the handle that the receiver will get. */
export function transferHandle(disposition: HandleDisposition, channel: KernelObject): Handle {
  const { handle, objectType, rights, operation } = disposition;
  if (operation !== undefined && operation !== "move" && operation !== "duplicate") {
    throw new ZxError(Status.INVALID_ARGS, `a handle's operation is "move" or "duplicate", not ${String(operation)}`);
  }
  const object = handle.access(Rights.TRANSFER, "send");
  // An end inside its own channel could never be reached again, and whoever waited on its peer would hang.
  if (object === channel || object.koid === channel.relatedKoid) {
    throw new ZxError(Status.NOT_SUPPORTED, "cannot send an end of a channel through that same channel");
  }
  if (objectType !== ObjectType.NONE && objectType !== object.type) {
    const expected = objectTypeName(objectType);
    throw new ZxError(Status.WRONG_TYPE, `expected a handle of type ${expected}, got ${describeNonHandle(handle)}`);
  }
  const granted = handle.narrowed(rights, "send");
  return operation === "duplicate" ? handle.duplicate(granted) : handle.move("written to a channel", granted);
}
